"""Reading and baking, against Blender's own evaluation of awkward rigs."""

import bpy
import numpy as np
import pytest
from in_blender import evaluated

from truetake.core.impact.basis import Basis
from truetake.core.motion.kinematics import DegreeOfFreedom, Move
from truetake.core.motion.motion import Patch
from truetake.core.progress import finish
from truetake.scene.animation.building import activate
from truetake.scene.animation.channels import rotation_property
from truetake.scene.take.baking import Bake
from truetake.scene.take.reading import open_take
from truetake.scene.take.results import keep_result, show_source

MODES = ["QUATERNION", "AXIS_ANGLE", "XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"]
BONES = ["root", 'odd "name"].\\', "tip"]


def awkward_rig(scene, mode, seed):
    """Rolled, scaled and parented, with motion on the object and on the bones."""
    random = np.random.default_rng(seed)
    holder, armature = bpy.data.objects.new("Holder", None), bpy.data.objects.new("Rig", bpy.data.armatures.new("Rig"))
    for each in (holder, armature):
        scene.collection.objects.link(each)
    holder.location, holder.rotation_euler, holder.scale = random.normal(size=3), random.normal(size=3), (2, 2, 2)
    armature.parent, armature.scale, armature.delta_location = holder, (0.005,) * 3, (0.1, 0, 0)
    armature.delta_rotation_euler = (0.2, 0, 0.1)
    activate(armature)
    bpy.ops.object.mode_set(mode="EDIT")
    parent = None
    for name in BONES:
        bone = armature.data.edit_bones.new(name)
        bone.head, bone.tail, bone.roll, bone.parent = *random.normal(0, 20, (2, 3)), random.uniform(-3, 3), parent
        bone.use_connect, bone.use_local_location, parent = name == "tip", bool(seed % 2), bone
    bpy.ops.object.mode_set(mode="OBJECT")
    armature.pose.bones["root"].scale = (1.5,) * 3
    for owner in (armature, *armature.pose.bones):
        owner.rotation_mode = mode
        for name in ("location", rotation_property(owner))[owner.name == "root" :]:
            start, swing = random.normal(0, 0.25, (2, len(getattr(owner, name)))) * (
                20 if name == "location" and owner != armature else 1
            )
            for frame in range(1, 26):
                setattr(owner, name, start + swing * np.sin(frame / 8) + (len(start) == 4))
                owner.keyframe_insert(name, frame=frame)
    bpy.context.view_layer.update()
    return armature


def assert_blender_agrees(armature, take, motion, frames, atol):
    for name in BONES:
        joint, posed = motion.skeleton.names.index(name), evaluated(armature, name, frames)
        track = motion.world([joint], take.timeline.times_s(frames))[joint]
        assert np.allclose(track.positions_m, posed[:, :3, 3], atol=atol)
        turns = np.swapaxes(track.rotations, 1, 2) @ (
            posed[:, :3, :3] / np.linalg.norm(posed[:, :3, :1], axis=1, keepdims=True)
        )
        assert np.allclose(turns, turns[0], atol=10 * atol)


@pytest.mark.parametrize(("seed", "mode"), list(enumerate(MODES)))
def test_a_take_is_read_and_baked_as_blender_plays_it(scene, mode, seed):
    armature = awkward_rig(scene, mode, seed)
    take = open_take(armature, scene)
    source, whole_frames = take.read_motion(), np.arange(1.0, 26.0)
    assert_blender_agrees(armature, take, source, whole_frames, 2e-5)

    coefficients = np.pad(np.random.default_rng(seed).normal(0, 0.01, (9, 9)), ((3, 3), (0, 0)))
    dofs = (
        DegreeOfFreedom(1, Move.SHIFT, np.eye(3)),
        DegreeOfFreedom(2, Move.SWING, np.eye(3)),
        DegreeOfFreedom(3, Move.TWIST, np.eye(3)),
    )
    result = source.patched([Patch(0.3, 0.6, dofs, Basis(0.3, 0.025, 12).curve(coefficients))])
    bake, clip = Bake(take), take.source.copy("Result")
    finish(bake.prepare(source, result, 60))
    bake.write(clip)
    keep_result(armature, clip, take.source, bake.unkeyed, "{}")
    assert_blender_agrees(armature, take, result, np.arange(1, 25, 0.13), 5e-5)
    assert {owner.rotation_mode for owner in (armature, *armature.pose.bones)} == {mode}

    scene.frame_set(11)  # within the window, where the result moves a channel that the source does not key
    assert np.allclose(open_take(armature, scene).read_motion().offsets_m, source.offsets_m, atol=1e-6)
    show_source(armature)
    assert_blender_agrees(armature, take, source, whole_frames, 2e-5)
