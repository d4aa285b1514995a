"""Writes a motion as BVH."""

from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..motion.angles import to_channels
from ..motion.motion import Motion
from ..motion.rotations import from_matrices, inverse, sandwich
from ..motion.skeleton import CARRIER
from .bvh import to_z_up

_TURNS = "Zrotation Xrotation Yrotation"
_STILL_M = 1e-5


def write_bvh(motion: Motion, path: Path, unit_m: float, up: str) -> None:
    """The motion of an armature's object goes into its root bones."""
    skeleton, axes, columns = motion.skeleton, to_z_up(up), []
    roots = [
        joint for joint, name in enumerate(skeleton.names) if name != CARRIER and skeleton.top_bone(joint) == joint
    ]
    world, rest_m, turn = motion.world_at_frames(roots), skeleton.rest_offsets_m(), from_matrices(axes)

    def offset(vector_m: Floats) -> str:
        return "OFFSET " + " ".join(f"{each:.6f}" for each in vector_m @ axes / unit_m)

    def block(joint: int) -> list[str]:
        is_root = joint in roots
        quats = from_matrices(world[joint].rotations) if is_root else motion.quats[:, joint]
        offsets_m = world[joint].positions_m if is_root else motion.offsets_m[:, joint]
        shifts = is_root or np.abs(offsets_m - rest_m[joint]).max() > _STILL_M
        angles_rad = to_channels(sandwich(inverse(turn), quats, turn), "YXZ", np.zeros(3))[:, [2, 0, 1]]
        columns.extend([offsets_m @ axes / unit_m] * bool(shifts) + [np.degrees(angles_rad)])
        inside = [
            offset(skeleton.heads_m[joint] if is_root else rest_m[joint]),
            f"CHANNELS 6 Xposition Yposition Zposition {_TURNS}" if shifts else f"CHANNELS 3 {_TURNS}",
        ]
        below = [line for child, parent in enumerate(skeleton.parents) if parent == joint for line in block(child)]
        inside += below or ["End Site", "{", "\t" + offset(skeleton.tips_m[joint] - skeleton.heads_m[joint]), "}"]
        name = " ".join(skeleton.names[joint].replace("{", "(").split())
        return [f"{'ROOT' if is_root else 'JOINT'} {name}", "{", *("\t" + line for line in inside), "}"]

    header = ["HIERARCHY", *(line for root in roots for line in block(root)), "MOTION"]
    header += [f"Frames: {len(motion.quats)}", f"Frame Time: {1 / motion.rate_hz:.10f}"]
    # Accelerations magnify rounding, so the digits resolve a tenth of a micrometre.
    digits = max(6, round(7 + np.log10(unit_m)))
    np.savetxt(path, np.hstack(columns), f"%.{digits}f", header="\n".join(header), comments="", encoding="utf-8")
