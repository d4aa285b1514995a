"""Lays the sensed bones over a base pose or action."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..arrays import Floats
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.posing import rotated
from ..motion.rotations import exponential, from_matrices, to_rotvecs, transposed


def repeated(base: Motion, count: int, rate_hz: float) -> Motion:
    """A pose is held, and an action loops."""
    if len(base.quats) < 2:
        return Motion(base.skeleton, rate_hz, base.quats.repeat(count, axis=0), base.offsets_m.repeat(count, axis=0))
    tracks = base.own_tracks(range(len(base.skeleton.names)), np.arange(count) / rate_hz % base.duration_s).values()
    quats = np.stack([from_matrices(each.rotations) for each in tracks], axis=1)
    return replace(
        base, rate_hz=rate_hz, quats=quats, offsets_m=np.stack([each.positions_m for each in tracks], axis=1)
    )


def with_sensed(base: Motion, parts: Parts, sensed: Mapping[int, Floats]) -> Motion:
    """`sensed` has turns in the world. The spine and the neck share the bend between two sensors."""
    motion, skeleton = rotated(base, sensed), base.skeleton
    trunk = [parts[name] for name in ("pelvis", "chest", "head") if parts.get(name) in sensed]
    legs = skeleton.with_ancestors(joint for name, joint in parts.items() if name.startswith("thigh"))
    shared = {}
    for top, end in pairwise(trunk):
        lineage = skeleton.lineage(end)
        between = [bone for bone in lineage if bone > top and bone != end and bone not in (*legs, *sensed)]
        if top not in lineage or not between:
            continue
        world = rotated(base, {top: sensed[top]}).world_at_frames([end])
        bend = to_rotvecs(from_matrices(sensed[end] @ transposed(world[end].rotations)))
        for place, bone in enumerate(between, 1):
            shared[bone] = exponential(bend * place / (len(between) + 1)) @ world[bone].rotations
    return rotated(base, {**sensed, **shared}) if shared else motion
