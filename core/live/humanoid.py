"""Unity's humanoid skeleton, whose bones VMC names, in the T-pose that its rotations count from."""

from functools import cache

import numpy as np

from ..motion.skeleton import CARRIER, Skeleton

_Step = tuple[float, float, float]

# Each bone's parent, and the way from that one in metres: to the left, backwards and up. Senders need not tell
# their own lengths, so these are an adult's.
_TRUNK: dict[str, tuple[str, _Step]] = {
    "Hips": (CARRIER, (0, 0, 0.97)),
    "Spine": ("Hips", (0, 0, 0.09)),
    "Chest": ("Spine", (0, 0, 0.13)),
    "UpperChest": ("Chest", (0, 0, 0.13)),
    "Neck": ("UpperChest", (0, 0, 0.14)),
    "Head": ("Neck", (0, 0, 0.09)),
}
_SIDE: dict[str, tuple[str, _Step]] = {
    "UpperLeg": ("Hips", (0.09, 0, -0.05)),
    "LowerLeg": ("UpperLeg", (0, 0, -0.42)),
    "Foot": ("LowerLeg", (0, 0, -0.42)),
    "Toes": ("Foot", (0, -0.13, -0.06)),
    "Shoulder": ("UpperChest", (0.03, 0, 0.09)),
    "UpperArm": ("Shoulder", (0.14, 0, 0)),
    "LowerArm": ("UpperArm", (0.3, 0, 0)),
    "Hand": ("LowerArm", (0.26, 0, 0)),
}
_KNUCKLES: dict[str, _Step] = {"Thumb": (0.02, -0.02, 0), "Index": (0.09, -0.03, 0), "Middle": (0.09, -0.01, 0)}
_KNUCKLES |= {"Ring": (0.09, 0.01, 0), "Little": (0.08, 0.03, 0)}
_TIPS: dict[str, _Step] = {"Head": (0, 0, 0.17), "Toes": (0, -0.06, 0), "Hand": (0.09, 0, 0)}


@cache
def humanoid() -> Skeleton:
    """It faces -Y, with its palms down."""
    side = dict(_SIDE)
    for finger, knuckle_m in _KNUCKLES.items():
        step_m: _Step = (0.025, -0.025, 0) if finger == "Thumb" else (0.03, 0, 0)
        side[f"{finger}Proximal"] = ("Hand", knuckle_m)
        side[f"{finger}Intermediate"] = (f"{finger}Proximal", step_m)
        side[f"{finger}Distal"] = (f"{finger}Intermediate", step_m)
    names, parents, heads_m, tips_m = [CARRIER], [-1], [np.zeros(3)], [np.zeros(3)]
    for prefix, bones, sign in (("", _TRUNK, 1), ("Left", side, 1), ("Right", side, -1)):
        for name, (parent, step_m) in bones.items():
            onward_m = _TIPS.get(name) or next((way for above, way in bones.values() if above == name), step_m)
            parents.append(names.index(prefix + parent if parent in bones else parent))
            names.append(prefix + name)
            heads_m.append(heads_m[parents[-1]] + np.multiply(step_m, [sign, 1, 1]))
            tips_m.append(heads_m[-1] + np.multiply(onward_m, [sign, 1, 1]))
    return Skeleton(tuple(names), tuple(parents), np.array(heads_m), np.array(tips_m))
