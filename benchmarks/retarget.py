"""Five minutes onto a generated Rigify rig, beside Copy Rotation constraints and Blender's Bake Action."""

import os
import time

import bpy

import truetake
from truetake.core.demo.performance import performance
from truetake.core.demo.recording import captured, looped
from truetake.core.motion.keys import Timeline
from truetake.core.progress import finish
from truetake.scene.animation.building import activate, build_take
from truetake.scene.character.onto import put_onto
from truetake.scene.exchange.files import empty_scene

FPS, BAKED_S = 60, 30
LIMBS = {"UpLeg": "thigh", "Leg": "shin", "Foot": "foot", "Arm": "upper_arm", "ForeArm": "forearm", "Hand": "hand"}
PAIRS = {f"{side}{own}": f"{control}_fk.{side[0]}" for side in ("Left", "Right") for own, control in LIMBS.items()}
PAIRS |= {"Hips": "torso", "Chest": "chest", "Neck": "neck", "Head": "head"}

if __name__ == "__main__":
    truetake.register()
    (scene := empty_scene()).render.fps = FPS
    bpy.ops.preferences.addon_enable(module="rigify")
    bpy.ops.object.armature_basic_human_metarig_add()
    bpy.ops.pose.rigify_generate()
    rig, armature = (
        bpy.data.objects["rig"],
        build_take("Runner", looped(captured(performance(), FPS), 300), Timeline(1, FPS)),
    )
    armature.truetake.character.rig, start_s = rig, time.perf_counter()
    finish(put_onto(armature, scene))
    print(f"TrueTake, 300 s, FK and IK: {time.perf_counter() - start_s:.1f} s", flush=True)
    rig.animation_data.action = None
    activate(rig)
    bpy.ops.object.mode_set(mode="POSE")
    bpy.ops.pose.select_all(action="DESELECT")
    for own, control in PAIRS.items():
        copying = (bone := rig.pose.bones[control]).constraints.new("COPY_ROTATION")
        copying.target, copying.subtarget = armature, own
        (bone if hasattr(bone, "select") else bone.bone).select = True
    start_s = time.perf_counter()
    bpy.ops.nla.bake(
        frame_start=1, frame_end=BAKED_S * FPS, only_selected=True, visual_keying=True, bake_types={"POSE"}
    )
    print(f"Bake Action, only {BAKED_S} s, FK alone: {time.perf_counter() - start_s:.1f} s", flush=True)
    os._exit(0)
