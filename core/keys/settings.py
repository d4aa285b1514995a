"""The settings of a result's keys. Importing this needs no numpy."""

from dataclasses import dataclass

from ..setting import Checked, setting


@dataclass(frozen=True)
class KeySettings(Checked):
    tolerance_mm: float = setting(
        1.0,
        "Tolerance (mm)",
        "How far leaving keys out may move a hand, a foot or the head. 0 keeps a key on every frame",
        "--tolerance",
        limits=(0.0, 10.0),
    )
    editable: bool = setting(
        False,
        "Editable",
        "Few keys on every curve, at contacts and extremes, and on the same frames for a whole limb",
    )
    editable_tolerance_mm: float = setting(
        20.0,
        "Editable Tolerance (mm)",
        "The tolerance of editable keys",
        "--editable-tolerance",
        limits=(1.0, 200.0),
    )
