"""What an action makes the bones do between its frames, for the tissue to feel."""

from dataclasses import replace

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import TrueTakeError
from ...core.motion.keys import Timeline
from ...core.motion.kinematics import Track, Tracks, to_world
from ...core.motion.rotations import nearest_rotation, to_matrices
from ...core.tissue.response import Drive, teleports_s
from ..animation.curves import is_fitted
from ..animation.evaluating import evaluated, evaluating
from ..animation.obstacles import is_carried
from ..animation.rigs import owners
from ..take.reading import RigTake
from ..take.results import showing, source_clip


def drive_of(take: RigTake, scene: bpy.types.Scene, joints: list[int]) -> Drive:
    motion = take.read_motion(joints)
    if _needs_blender(take, joints):
        return Drive(lambda wanted, times_s: _evaluated(take, scene, wanted, times_s), teleports_s(motion, joints))
    finer = {
        path.rpartition(".")[0]
        for (path, _), each in take.keys.curves.items()
        if len(each.keyframe_points) > take.count + 1 or is_fitted(each)
    }
    fine_joints = {joint for joint, each in enumerate(take.rig.channels) if each.prefix.removesuffix(".") in finer}

    def world(wanted: list[int], times_s: Floats) -> Tracks:
        """Straight-line keys would jerk at every frame, so only keys between the frames are taken at their word."""
        involved, whole = set(motion.skeleton.with_ancestors(wanted)), take.timeline
        local = motion.own_tracks(involved - fine_joints, times_s)
        timeline = Timeline(float(whole.frames(times_s[0])), whole.fps, (times_s[1] - times_s[0]) * whole.fps)
        fine = replace(take, timeline=timeline, count=len(times_s)).read_motion(involved & fine_joints)
        local |= {j: Track(to_matrices(fine.quats[:, j]), fine.offsets_m[:, j]) for j in involved & fine_joints}
        return to_world(motion.skeleton, local)

    return Drive(world, teleports_s(motion, joints))


def _needs_blender(take: RigTake, joints: list[int]) -> bool:
    """Whether constraints, drivers, parents or scales have a say, which only Blender can work out."""
    try:
        take.check_movable(joints)
    except TrueTakeError:
        return True
    return is_carried(take.armature)


def _evaluated(take: RigTake, scene: bpy.types.Scene, joints: list[int], times_s: Floats) -> Tracks:
    armature, bones = take.armature, [owners(take.armature)[joint] for joint in joints]
    with evaluating(armature, scene), showing(armature, result=take.source != source_clip(armature)):
        posed = evaluated(armature, scene, take.timeline.frames(times_s), (), [each.name for each in bones]).matrices
    matrices = posed[:, 1:] @ np.linalg.inv([bone.bone.matrix_local for bone in bones])
    to_rest = to_matrices(take.rig.rest_quat).T
    turns = nearest_rotation(matrices[..., :3, :3]) @ to_rest
    heads = np.einsum("tbij,bj->tbi", matrices[..., :3, :], [[*bone.bone.head_local, 1] for bone in bones])
    return {joint: Track(turns[:, k], heads[:, k] * take.unit.length_m) for k, joint in enumerate(joints)}
