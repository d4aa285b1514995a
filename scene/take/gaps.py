"""Remembers where an imported take had no values. Its keys hold the last pose there, as Blender cannot play NaN."""

import json
from collections.abc import Sequence

import bpy
import numpy as np

from ...core.arrays import Bools
from ...core.motion.motion import Motion
from ...core.motion.signals import stretches

_GAPS = "truetake_gaps"


def keep_gaps(action: bpy.types.Action, bones: Sequence[str], missing: Bools) -> None:
    """Stores the (frames, bones) that are missing, as spans of samples."""
    spans = {bone: stretches(own).tolist() for bone, own in zip(bones, missing.T, strict=True) if own.any()}
    action[_GAPS] = json.dumps({"samples": len(missing), "spans": spans})


def kept_gaps(action: bpy.types.Action, motion: Motion) -> Bools:
    """(frames, joints): the stored gaps in which the pose is still held. The animator may have keyed some."""
    missing, kept = np.zeros(motion.quats.shape[:2], dtype=bool), json.loads(action.get(_GAPS, "{}"))
    for joint, bone in enumerate(motion.skeleton.names if kept.get("samples") == len(missing) else ()):
        for first, past in kept["spans"].get(bone, ()):
            held = slice(max(first - 1, 0), past + (first == 0))
            changes = (np.ptp(each[held, joint], axis=0).max() for each in (motion.quats, motion.offsets_m))
            missing[first:past, joint] = max(changes) < 1e-6
    return missing
