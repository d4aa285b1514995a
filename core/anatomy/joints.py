"""The twelve joints, and what their three angles mean. Importing this needs no numpy."""

from dataclasses import dataclass

from ..errors import TrueTakeError, one_of

AXES = ("flexion", "sideways", "twist")


@dataclass(frozen=True)
class Joint:
    kind: str
    side: str  # "L", "R", or "" on the midline
    parent: str  # the parts on either side of it
    child: str
    end: str  # the part at the far end of the child, if its direction is needed
    signs: tuple[int, int, int]  # on the left, from rotations about left, back and up to the three angles
    labels: tuple[str, str, str]  # what a positive angle is

    @property
    def name(self) -> str:
        return f"{self.kind}.{self.side}" if self.side else self.kind

    @property
    def label(self) -> str:
        return f"{self.kind.title()} {self.side}".strip()

    @property
    def is_hinge(self) -> bool:
        return self.kind in ("knee", "elbow")

    @property
    def mirror(self) -> str:
        return f"{self.kind}.{'R' if self.side == 'L' else 'L'}" if self.side else self.name


def _limbs(side: str) -> list[Joint]:
    arm, forearm, hand, thigh, shin, foot = (
        f"{part}.{side}" for part in ("upper_arm", "forearm", "hand", "thigh", "shin", "foot")
    )
    return [
        Joint("shoulder", side, "chest", arm, forearm, (-1, -1, 1), ("Forward", "Up", "Turn Out")),
        Joint("elbow", side, arm, forearm, hand, (-1, -1, -1), ("Bend", "Outward", "Pronate")),
        Joint("hip", side, "pelvis", thigh, shin, (-1, -1, 1), ("Forward", "Outward", "Turn Out")),
        Joint("knee", side, thigh, shin, foot, (1, -1, 1), ("Bend", "Outward", "Turn Out")),
        Joint("ankle", side, shin, foot, "", (1, 1, 1), ("Point", "Sole In", "Turn Out")),
    ]


_TRUNK_LABELS = ("Forward", "Lean Left", "Turn Left")
JOINTS = {  # from the pelvis outwards
    joint.name: joint
    for joint in (
        Joint("spine", "", "pelvis", "chest", "", (1, 1, 1), _TRUNK_LABELS),
        Joint("neck", "", "chest", "head", "", (1, 1, 1), _TRUNK_LABELS),
        *_limbs("L"),
        *_limbs("R"),
    )
}
JOINT_CHOICES = (*dict.fromkeys(joint.kind for joint in JOINTS.values()), *(name for name in JOINTS if "." in name))


def parse_joints(names: list[str]) -> frozenset[str]:
    """A name with no side, such as "knee", means both."""
    for name in names:
        if name not in JOINT_CHOICES:
            raise TrueTakeError(f"'{name}' is no joint: {one_of(name, JOINT_CHOICES)}")
    return frozenset(joint.name for joint in JOINTS.values() if joint.kind in names or joint.name in names)
