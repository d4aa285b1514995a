"""The `jitter` step."""

from dataclasses import dataclass

from ...setting import Checked, setting
from ...step import Step


@dataclass(frozen=True)
class JitterSettings(Checked):
    smoothing: float = setting(
        1.0,
        "Smoothing",
        "How much to smooth: 1 as much as each joint's own noise calls for, 0 not at all, more for a calmer take",
        limits=(0.0, 3.0),
    )


STEP = Step(
    __name__,
    "Smooths each joint as far as it is noisy, and keeps jumps, swings and landings.",
    JitterSettings,
    needs_joints=False,
    may_move_supports=True,
)
