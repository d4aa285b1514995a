"""Why an impact deserves a reviewer's look. Importing this needs no numpy."""

from collections.abc import Collection
from typing import NamedTuple

POOR_FIT = 0.7  # the share of what was asked for that is still missing
LARGE_MOVE_M = 0.03  # Kuo et al. moved the pelvis by 1.9 ± 1.3 cm in a landing


class Doubt(NamedTuple):
    label: str
    advice: str


DOUBTS = {
    "poor_fit": Doubt("poor fit", "The result is still far from what the sensor felt: check its sync and its bone."),
    "clipped": Doubt("clipped", "The sensor hit the end of its range, so the real impact was harder."),
    "gap": Doubt("gap", "The log has a gap here, where nothing could be restored."),
    "large_move": Doubt("large move", f"The bone moved by more than {100 * LARGE_MOVE_M:g} cm, which may show."),
}


def needs_look(doubts: Collection[str], *, mute: bool, accepted: bool) -> bool:
    """Whether an impact is in doubt and undecided. Accepting or rejecting it settles a doubt."""
    return bool(doubts) and not (mute or accepted)
