"""The `align` step, by the Anatomical Constraint Method and by the hinges of knees and elbows."""

from dataclasses import dataclass

from ...setting import Checked, setting
from ...step import Step


@dataclass(frozen=True)
class AlignSettings(Checked):
    align_window_s: float = setting(
        60.0,
        "Window (s)",
        "Each sensor's alignment is found afresh over this many seconds, to follow drift",
        "--align-window",
        limits=(5.0, 3600.0),
    )
    align_stride_s: float = setting(
        30.0, "Stride (s)", "How many seconds apart the alignment windows lie", "--align-stride", limits=(2.0, 3600.0)
    )
    caution: float = setting(
        0.25,
        "Caution",
        "A segment is turned only while more than this share of its samples lies beyond a limit",
        "--caution",
        limits=(0.01, 1.0),
    )
    mean_pull: float = setting(
        0.0,
        "Pull to Mean Pose",
        "Also turn segments towards the mean pose in the limits, which is learned from good takes. 0 is off",
        "--mean-pull",
        limits=(0.0, 3.0),
    )
    knee_method: str = setting(
        "hinge",
        "Knees",
        "How the sensors on thigh and shin are aligned",
        "--knee-method",
        choices=(
            ("hinge", "Hinge", "Find the axis that the knee really bends about, and put it where it belongs"),
            ("limits", "Limits Only", "Turn them just until the knee is within its limits, as the thesis does"),
            ("rivest", "Rivest", "Rivest's closed form, for small errors"),
        ),
    )
    elbow_method: str = setting(
        "hinge",
        "Elbows",
        "How the sensor on the forearm is aligned",
        "--elbow-method",
        choices=(
            ("hinge", "Hinge", "Make the forearm sweep a plane"),
            ("limits", "Limits Only", "Turn it just until the elbow is within its limits, as the thesis does"),
            ("mueller", "Müller", "Müller's fit of the two axes of rotation, which needs pronation in the take"),
        ),
    )


STEP = Step(
    __name__,
    "Turns back a suit's sensors that sit askew or drift.",
    AlignSettings,
    realigns=True,
    may_move_supports=True,
)
