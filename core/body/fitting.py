"""Fits the modelled body to a rig: each segment goes from joint to joint, and the skin blends between them."""

import numpy as np

from ..arrays import Floats
from ..errors import TrueTakeError
from ..motion.parts import Parts, find_parts, limb
from ..motion.skeleton import Skeleton
from . import landmarks as at
from .bones import bone_weights, toe_joint
from .build import SIGNS, Build, measure
from .limbs import hanging_arm_m, placed_arm, placed_leg
from .mannequin import mannequin, ramp
from .skin import Skin


def fitted_skin(
    skeleton: Skeleton,
    parts: Parts,
    plumpness: float = 0.3,
    *,
    height_m: float | None = None,
    sole_m: float | None = None,
) -> Skin:
    """`plumpness` runs from lean to heavy. From the soles, `height_m` is up to the crown and `sole_m` to the ankle."""
    if not 0 <= plumpness <= 1:
        raise TrueTakeError(f"A plumpness of {plumpness:g} is out of range: give one from 0 to 1.")
    if not all(each is None or 0 < each < np.inf for each in (height_m, sole_m)):
        raise TrueTakeError("A body's height and its ankle's height must be positive: give them in metres.")
    build, model = measure(skeleton, parts, height_m, sole_m), mannequin()
    modelled_m = model.vertices_m(plumpness)
    trunk_m = _placed_trunk(modelled_m, build, build.joints_m[parts["thigh.L"], 0])
    head_m = build.head_m + build.head_size * (modelled_m - at.HEAD_M)
    up_the_neck = ramp(modelled_m[:, 2:], 1.46, 1.58)
    placed_m = {"trunk": trunk_m, "neck": trunk_m + up_the_neck * (head_m - trunk_m), "head": head_m}
    for side, sign in SIGNS.items():
        mirror = np.array([sign, 1.0, 1.0])
        limbs_m = _placed_limbs(modelled_m * mirror, skeleton, parts, build, side, plumpness)
        placed_m |= {f"{name}.{side}": each_m * mirror for name, each_m in limbs_m.items()} | {
            f"collar.{side}": trunk_m
        }
    vertices_m = np.sum([share[:, None] * placed_m[name] for name, share in model.shares.items()], axis=0)
    weights = bone_weights(skeleton, parts, build, model.shares, vertices_m)
    return Skin(build.origin_m + vertices_m @ build.axes.T, model.quads.copy(), weights)


def _placed_trunk(vertices_m: Floats, build: Build, hip_out_m: float) -> Floats:
    x_m, y_m, z_m = vertices_m.T
    left_m, right_m, size = build.shoulders_m["L"], build.shoulders_m["R"], build.size
    middle_m, half_m = (left_m + right_m) / 2, (left_m - right_m) / 2
    # Rigs differ more in where they put these joints than people do in width, so go only part of the way.
    hips = size * np.clip(hip_out_m / at.HIP_M[0] / size, 0.75, 1.5) ** 0.4
    shoulders = size * np.clip(half_m[0] / at.SHOULDER_M[0] / size, 0.8, 1.6) ** 0.7
    trunk_m = at.SHOULDER_M[2] - at.HIP_M[2]
    up = np.clip((z_m - at.HIP_M[2]) / trunk_m, 0, 1)
    upper = ramp(up, 0.1, 0.9)
    widths = hips + upper * (shoulders - hips)
    placed_m = np.column_stack([x_m * widths, y_m * size, (z_m - at.HIP_M[2]) * size])
    placed_m += np.outer(up, middle_m - size * np.array([0, at.SHOULDER_M[1], trunk_m]))
    return placed_m + np.outer(upper * x_m / at.SHOULDER_M[0], half_m * [0, 1, 1])


def _placed_limbs(
    vertices_m: Floats, skeleton: Skeleton, parts: Parts, build: Build, side: str, plumpness: float
) -> dict[str, Floats]:
    """Both the vertices and the result are mirrored to the left."""
    mirror = np.array([SIGNS[side], 1.0, 1.0])
    joints_m, leg, arm = build.joints_m * mirror, limb(parts, "legs", side), limb(parts, "arms", side)
    toe = toe_joint(skeleton, build, leg[2])
    placed_m = placed_leg(vertices_m, joints_m[list(leg)], None if toe is None else joints_m[toe], build)
    arm_m = joints_m[list(arm)] if arm else hanging_arm_m(build.shoulders_m[side] * mirror, build.size, plumpness)
    if np.linalg.norm(np.diff(arm_m, axis=0), axis=1).min() < 1e-3 * build.size:
        raise TrueTakeError("An arm of the rig has a bone of no length: choose its upper arm, forearm and hand anew.")
    fingers = skeleton.subtree(arm[2])[1:] if arm else []
    # A thumb or a prop's bone alone says nothing of where the hand points.
    knuckles_m = np.median(joints_m[fingers], axis=0) if len(fingers) >= 10 else None
    if knuckles_m is not None and np.linalg.norm(knuckles_m - arm_m[2]) < 0.02 * build.size:
        knuckles_m = None
    return placed_m | placed_arm(vertices_m, arm_m, knuckles_m, build.size)


def figure_skin(skeleton: Skeleton, cell_m: float = 0.0125) -> Skin:
    """The body of usual build, on parts found by name. It has one density, so `cell_m` changes nothing."""
    return fitted_skin(skeleton, find_parts(skeleton))
