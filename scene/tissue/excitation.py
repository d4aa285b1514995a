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
from ..animation.actions import assign, assigned_clip
from ..animation.curves import is_fitted
from ..animation.rigs import owners
from ..body.skins import skinned_objects
from ..take.reading import RigTake


def drive_of(take: RigTake, scene: bpy.types.Scene, joints: list[int]) -> Drive:
    motion = take.read_motion(joints)
    try:
        take.check_movable(joints)
    except TrueTakeError:  # constraints or drivers have a say, which only Blender can work out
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


def _evaluated(take: RigTake, scene: bpy.types.Scene, joints: list[int], times_s: Floats) -> Tracks:
    armature, bones = take.armature, [owners(take.armature)[joint] for joint in joints]
    playing, now = assigned_clip(armature), (scene.frame_current, scene.frame_subframe)
    assert playing is not None, "the take was opened from it"
    shown = [each for each in skinned_objects(armature, scene) if not each.hide_viewport]
    try:
        assign(armature, take.source)
        for each in shown:
            each.hide_viewport = True  # skinning would only slow it down
        posed = []
        for frame in take.timeline.frames(times_s).tolist():
            scene.frame_set(int(frame // 1), subframe=frame % 1)
            posed.append([armature.matrix_world @ bone.matrix @ bone.bone.matrix_local.inverted() for bone in bones])
    finally:
        assign(armature, playing)
        for each in shown:
            each.hide_viewport = False
        scene.frame_set(now[0], subframe=now[1])
    matrices, to_rest = np.array(posed), to_matrices(take.rig.rest_quat).T
    turns = nearest_rotation(matrices[..., :3, :3]) @ to_rest
    heads = np.einsum("tbij,bj->tbi", matrices[..., :3, :], [[*bone.bone.head_local, 1] for bone in bones])
    return {joint: Track(turns[:, k], heads[:, k] * take.unit.length_m) for k, joint in enumerate(joints)}
