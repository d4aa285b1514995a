"""How a finding is put into words, in the sidebar, the report and the terminal alike. Importing this needs no numpy."""

from .step import SURE

MENDED, LEFT_ALONE, NEEDS_A_LOOK = "mended", "left alone", "needs a look"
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
