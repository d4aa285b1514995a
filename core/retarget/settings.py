"""The settings of putting a take on a character. Importing this needs no numpy."""

from dataclasses import dataclass

from ..setting import Checked, setting


@dataclass(frozen=True)
class RetargetSettings(Checked):
    root_motion: str = setting(
        "hips",
        "Root Motion",
        "What carries the character's travel",
        choices=(
            ("hips", "Hips", "The hips travel, and all above them stays"),
            ("root", "Root Bone", "The bone above the hips travels over the floor, as game engines expect"),
            ("object", "Object", "The armature's object travels over the floor"),
            ("none", "In Place", "The travel is removed"),
        ),
    )
