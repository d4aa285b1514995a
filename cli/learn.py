"""`truetake learn`."""

from argparse import Namespace

from .. import api
from ..core.anatomy.means import with_mean_of
from ..core.anatomy.tables import load_limits, save_limits
from ..core.errors import TrueTakeError
from .outputs import say


def run(options: Namespace) -> None:
    table = load_limits(options.limits)
    for path in options.takes:
        take = api.load(path)
        try:
            table = with_mean_of(table, take.motion, take.parts)
        except TrueTakeError as error:
            raise TrueTakeError(f"{path.name}: {error}") from None
    save_limits(table, options.output)
    say(f"Wrote {options.output}. Use it with --limits and --mean-pull.")
