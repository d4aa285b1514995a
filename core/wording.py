"""How a finding is put into words, in the sidebar, the report and the terminal alike. Importing this needs no numpy."""

from collections import Counter
from collections.abc import Iterable

from .step import SURE

MENDED, LEFT_ALONE, NEEDS_A_LOOK = "mended", "left alone", "needs a look"
MENDABLE = "can be mended"  # what a check says in place of the first
_LIKELY = 0.4


def part_label(part: str) -> str:
    """A joint or a part of the body as people read it, such as "Upper Arm L"."""
    return part.replace("_", " ").replace(".", " ").title()


def size_text(size: float, unit: str) -> str:
    """Such as "14°", "6.5 cm" or "3 frames"."""
    number = f"{size:.0f}" if size >= 10 or size == round(size) else f"{size:.1f}"
    return number + (
        unit if unit == "°" else f" {unit.removesuffix('s') if number == '1' and unit == 'frames' else unit}"
    )


def frames_text(first: float, last: float) -> str:
    """Such as "12" or "12 to 30"."""
    return f"{first:.0f}" if round(first) == round(last) else f"{first:.0f} to {last:.0f}"


def certainty_word(certainty: float) -> str:
    """How sure it is that a finding is a fault of the capture."""
    return "surely" if certainty >= SURE else "perhaps" if certainty >= _LIKELY else "unlikely"


def statuses_text(statuses: Iterable[str]) -> str:
    """Such as "1 needs a look, 3 mended"."""
    counts = Counter(statuses)
    return ", ".join(
        f"{counts[each]:,} {each.replace('needs', 'need') if counts[each] > 1 else each}"
        for each in (NEEDS_A_LOOK, MENDED, MENDABLE, LEFT_ALONE)
        if counts[each]
    )


def impact_move_text(moved_m: float, *, is_rejected: bool) -> str:
    """How far an impact moved its bone, as a sentence without its full stop."""
    moved = f"{1000 * moved_m:.1f} mm"
    if not is_rejected:
        return f"Moved {moved}"
    return "Left as it was" if moved == "0.0 mm" else f"Left as it was, but for {moved} at the impact beside it"
