"""What the commands that use the network share."""

import signal
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from ..core.errors import TrueTakeError
from ..core.live.clock import clock_s
from ..core.live.udp import Address, Inbox, check_reach, drops_text


def tell(line: str) -> None:
    if line:
        print(f"truetake: {line}", file=sys.stderr, flush=True)


def check_allowed(addresses: Sequence[Address]) -> None:
    """Within Blender its online access decides. On its own the command has no such setting, and the flag is consent."""
    bpy = sys.modules.get("bpy")
    check_reach(addresses, is_online=bpy is None or not bpy.app.binary_path or bpy.app.online_access)


def wait_until(due_s: float) -> None:
    time.sleep(max(due_s - clock_s(), 0.0))


def listen(options: Namespace, inbox: Inbox, step_s: float, poll: Callable[[float], float | None]) -> None:
    """Until the duration is over, all is silent, or Ctrl+C. `poll` takes the time and says when it last heard."""
    tell(f"Listening on {inbox.address}")
    opened_s = due_s = clock_s()
    first_s = None
    with _interruptions() as interrupted:
        while not interrupted:
            wait_until(due_s := due_s + step_s)
            if (heard_s := poll(now_s := clock_s())) is None:
                if now_s - opened_s > options.wait:
                    break
                continue
            first_s = first_s or now_s
            if now_s - heard_s > options.silence or now_s - first_s > options.duration:
                break
    tell(drops_text(inbox.drops))
    if first_s is None:
        raise TrueTakeError(f"Nothing of use came in on {inbox.address}: check the sender's address, port and name.")


@contextmanager
def _interruptions() -> Iterator[list[int]]:
    """Ctrl+C is noted, not raised, as it could tear a sample in two."""
    noted: list[int] = []
    before = signal.signal(signal.SIGINT, lambda number, _frame: noted.append(number))
    try:
        yield noted
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if before is None else before)
