"""The `glitches` step."""

from dataclasses import dataclass

from ...setting import Checked, setting
from ...step import Step


@dataclass(frozen=True)
class GlitchSettings(Checked):
    longest_gap_s: float = setting(
        0.5,
        "Longest Gap (s)",
        "A gap or a freeze is filled from the motion around it up to this many seconds. A longer one is held",
        "--longest-gap",
        limits=(0.05, 5.0),
    )


STEP = Step(
    __name__,
    "Fills gaps and frozen frames, and takes out flips, pops and swapped sides.",
    GlitchSettings,
    needs_joints=False,
    may_move_supports=True,
)
