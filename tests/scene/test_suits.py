"""A whole body over VMC on loopback, by Blender's own evaluation of the rig that it moves."""

import bpy
import numpy as np
import pytest
import synthetic
import vmc_sender
from in_blender import evaluated
from pythonosc.udp_client import UDPClient

from truetake.core.motion.keys import Timeline
from truetake.core.motion.posing import excerpt
from truetake.scene.animation.building import build_take
from truetake.scene.live import sessions as live

OPS, WALK = bpy.ops.truetake, synthetic.walk(steps=8, fps=60)
LIMBS = [(f"{a}.{s}", f"{b}.{s}") for s in "LR" for a, b in (("thigh", "shin"), ("shin", "foot"), ("forearm", "hand"))]


@pytest.fixture(params=["plain", "rigify"])
def rig(scene, request):
    if request.param == "plain":
        rig = build_take("Rig", excerpt(synthetic.take(), slice(200, 210)), Timeline(1, 60))
    else:
        bpy.ops.preferences.addon_enable(module="rigify")
        bpy.ops.object.armature_basic_human_metarig_add()
        bpy.ops.pose.rigify_generate()
        bpy.ops.preferences.addon_disable(module="rigify")
        rig = bpy.context.object
    rig.truetake.live.vmc_port = 0
    OPS.listen_vmc()
    yield rig
    live.stop_all()


def bone(rig, part):
    if "DEF-spine" in rig.data.bones:
        return "DEF-spine" if part == "pelvis" else f"DEF-{part}"
    return WALK.skeleton.names[synthetic.parts()[part]]


def send(rig, motion, **how):
    client = UDPClient(*live.session_of(rig, "listen").inbox.address)
    for place, packet in enumerate(vmc_sender.packets(motion, **how)):
        client.send(packet)
        if place % 20 == 0:
            live.tick()
    live.tick()


def worst_deg(heads_m, motion):
    found = []
    for top, end in LIMBS:
        ours, real = (
            heads_m(end) - heads_m(top),
            np.subtract(*(synthetic.track(motion, e).positions_m for e in (end, top))),
        )
        found.append(np.sum(ours * real, axis=-1) / np.linalg.norm(ours, axis=-1) / np.linalg.norm(real, axis=-1))
    return np.degrees(np.arccos(np.min(found)))


def test_the_rig_follows_with_no_calibration(rig):
    send(rig, pose := excerpt(synthetic.take(), [150]), root_turn_rad=1.0)
    bpy.context.view_layer.update()
    assert worst_deg(lambda part: np.array(rig.pose.bones[bone(rig, part)].head), pose) < 8


@pytest.mark.parametrize("is_anchored", [True, False])
def test_a_recording_is_a_take_that_travels_and_can_be_corrected(rig, is_anchored):
    OPS.record()
    send(rig, WALK, is_anchored=is_anchored, root_turn_rad=2.0)
    OPS.finish_recording()
    OPS.stop_live(kind="listen")
    frames, scene = 1 + np.arange(len(WALK.quats)), bpy.context.scene
    assert (scene.render.fps, scene.frame_end, rig.animation_data.action.use_fake_user) == (60, len(frames), True)
    assert (
        worst_deg(lambda part: evaluated(rig, bone(rig, part), frames[::9])[:, :3, 3], excerpt(WALK, slice(0, None, 9)))
        < 8
    )
    hips_m = evaluated(rig, bone(rig, "pelvis"), frames[[0, -1]])[:, :3, 3]
    heads = [rig.data.bones[bone(rig, each)].head_local for each in ("thigh.L", "foot.L")]
    legs_m = (
        (heads[0] - heads[1]).length,
        np.ptp(WALK.skeleton.heads_m[[synthetic.parts()[e] for e in ("thigh.L", "foot.L")], 2]),
    )
    real_m = synthetic.track(WALK, "pelvis").positions_m[-1, 1] - synthetic.track(WALK, "pelvis").positions_m[0, 1]
    assert (hips_m[1, 1] - hips_m[0, 1]) / real_m == pytest.approx(legs_m[0] / legs_m[1], abs=0.1)
    assert ("from the feet" in rig.truetake.drive.notes) == is_anchored
    assert OPS.correct() == {"FINISHED"}


def test_stopping_keeps_what_was_being_recorded(rig):
    OPS.record()
    send(rig, excerpt(WALK, slice(60)))
    OPS.stop_live(kind="listen")
    assert np.ptp(rig.animation_data.action.frame_range) == 59
