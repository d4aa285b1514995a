"""A take on other skeletons and on Rigify, by Blender's own evaluation of both."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
import synthetic
from in_blender import evaluated, keys_of, runner, snapshot

from truetake.cli.main import main
from truetake.core.demo.choreography import JUMP_S, LANDING_S, SECOND_LANDING_S
from truetake.core.motion.keys import Timeline
from truetake.core.motion.posing import excerpt
from truetake.core.motion.rotations import about
from truetake.core.retarget.directions import at_rest
from truetake.scene.animation.building import activate, build_take
from truetake.scene.exchange.files import empty_scene, load_take, save_copy
from truetake.scene.exchange.importing import set_fps
from truetake.scene.take.results import playing_clip

OPS, FRAMES = bpy.ops.truetake, np.arange(1.0, 480.0, 4)
STANCE = np.arange(round(60 * (LANDING_S + 0.3)), round(60 * (JUMP_S - 0.3)), 1.0)
LIMBS = [
    (f"{s}{a}", f"{s}{b}")
    for s in ("Left", "Right")
    for a, b in (("UpLeg", "Leg"), ("Leg", "Foot"), ("Arm", "ForeArm"), ("ForeArm", "Hand"))
]
RIGIFY = {
    "UpLeg": "thigh",
    "Leg": "shin",
    "Foot": "foot",
    "ToeBase": "toe",
    "Arm": "upper_arm",
    "ForeArm": "forearm",
    "Hand": "hand",
}


def figure(legs=1.0, shoulders=1.0, seed=0):
    """The runner's skeleton with other proportions, its arms raised, a root bone, random rolls, and in centimetres."""
    old = synthetic.take().skeleton
    ends_m = np.stack([old.heads_m, old.tips_m])
    for side, sign in (("Left", -1), ("Right", 1)):
        arm = old.subtree(top := old.names.index(f"{side}Arm"))
        turn = about(np.array([0, 1.0, 0]), np.array(sign * 0.7))
        ends_m[:, arm] = (ends_m[:, arm] - old.heads_m[top]) @ turn.T + old.heads_m[top] * [shoulders, 1, 1]
    ends_m[..., 2] += (legs - 1) * np.clip(ends_m[..., 2] - 0.1, 0, 0.8)
    heads_m, tips_m = (
        100 * np.vstack([root, each]) for root, each in zip(([0, 0, 0], [0, 0.3, 0]), ends_m, strict=True)
    )
    skeleton = replace(
        old, names=("Root", *old.names), parents=(-1, *(p + 1 for p in old.parents)), heads_m=heads_m, tips_m=tips_m
    )
    character = build_take("Character", at_rest(skeleton, 1, 60), Timeline(1, 60))
    bpy.data.actions.remove(character.animation_data.action)
    character.scale = (0.01,) * 3
    bpy.ops.object.mode_set(mode="EDIT")
    for bone, roll in zip(character.data.edit_bones, np.random.default_rng(seed).uniform(-3, 3, 99), strict=False):
        bone.roll = roll
    bpy.ops.object.mode_set(mode="OBJECT")
    return character


@pytest.fixture(scope="module")
def rigify_file(extension, tmp_path_factory):
    empty_scene()
    bpy.ops.preferences.addon_enable(module="rigify")
    bpy.ops.object.armature_basic_human_metarig_add()
    bpy.ops.pose.rigify_generate()
    save_copy(path := tmp_path_factory.mktemp("rigify") / "rigify.blend")
    bpy.ops.preferences.addon_disable(module="rigify")
    return path


def onto(armature, character, **settings):
    activate(armature)
    for name, value in {"rig": character, **settings}.items():
        setattr(armature.truetake.character, name, value)
    OPS.onto()


def heads_m(armature, bone, frames=FRAMES):
    if "DEF-spine" in armature.data.bones:
        bone = f"DEF-{RIGIFY[bone.removeprefix('Left').removeprefix('Right')]}.{bone[0]}"
    return evaluated(armature, bone, frames)[:, :3, 3].astype(float)


def directions(armature):
    bones_m = np.array([heads_m(armature, b) - heads_m(armature, a) for a, b in LIMBS])
    return bones_m / np.linalg.norm(bones_m, axis=-1, keepdims=True)


def apart_deg(a, b):
    return np.degrees(np.arccos(np.sum(a * b, axis=-1).clip(-1, 1)))


@pytest.mark.parametrize(("legs", "seed"), [(1.0, 0), (0.5, 1), (1.3, 2)])
def test_limbs_travel_contacts_and_jolts_arrive(scene, legs, seed):
    armature = runner(scene, ("pelvis", "foot.L"))
    OPS.correct()
    onto(armature, character := figure(legs, seed=seed))
    assert apart_deg(directions(armature), directions(character)).mean(axis=1).max() < (1 if legs == 1 else 6)
    old_m, new_m = (heads_m(each, "LeftUpLeg") for each in (armature, character))
    assert np.ptp(new_m[:, 1]) / np.ptp(old_m[:, 1]) == pytest.approx(legs, abs=0.04)
    ball_m = heads_m(character, "LeftToeBase", STANCE)
    assert np.ptp(ball_m, axis=0).max() < 0.003
    assert ball_m[:, 2].mean() == pytest.approx(character.data.bones["LeftToeBase"].head_local.z / 100, abs=0.005)
    frames = 1 + 60 * SECOND_LANDING_S + np.arange(-2, 6, 0.25)
    old, new = (np.diff(heads_m(each, "LeftFoot", frames)[:, 2], 2) for each in (armature, character))
    assert np.linalg.norm(new / legs - old) < 0.35 * np.linalg.norm(old)


def test_hands_that_meet_still_meet_on_broad_shoulders(scene):
    clap = excerpt(synthetic.take(), [0] * 10)
    for side, sign in (("L", -1), ("R", 1)):
        clap = synthetic.turned(clap, f"upper_arm.{side}", slice(None), [0, -sign * 27, 0])
    set_fps(scene, 60)
    onto(armature := build_take("Clap", clap, Timeline(1, 60)), character := figure(shoulders=1.6))
    old_m, new_m = (
        np.linalg.norm(heads_m(e, "LeftHand", [5]) - heads_m(e, "RightHand", [5])) for e in (armature, character)
    )
    assert old_m < 0.15
    assert new_m < old_m + 0.04


@pytest.mark.parametrize("carrier", ["root", "object", "none"])
def test_the_travel_goes_where_it_is_sent_and_a_loop_stays_one(scene, carrier):
    set_fps(scene, 30)
    armature = build_take("Walk", excerpt(synthetic.walk(), slice(9, 82)), Timeline(1, 30))
    onto(armature, character := figure(0.7))
    whole_m = heads_m(character, "Hips", [1, 73])
    onto(armature, character, root_motion=carrier)
    root_m, hips_m, foot_m = (
        np.diff(heads_m(character, each, [1, 73]), axis=0)[0] for each in ("Root", "Hips", "LeftFoot")
    )
    assert root_m == pytest.approx((whole_m[1] - whole_m[0]) * (carrier != "none"), abs=2e-3)
    assert (hips_m, foot_m) == (pytest.approx(root_m, abs=2e-3), pytest.approx(root_m, abs=2e-3))
    assert (character.location.length > 0.1) == (carrier == "object")


def test_a_missing_bone_is_named_and_a_map_supplies_it(scene, files, tmp_path, capsys):
    character = figure()
    for bone in character.data.bones:
        bone.name = bone.name.replace("Left", "b")
    bpy.ops.object.mode_set(mode="EDIT")
    character.data.edit_bones.remove(character.data.edit_bones["RightToeBase"])
    bpy.ops.object.mode_set(mode="OBJECT")
    save_copy(tmp_path / "odd.blend")
    call = [
        "correct",
        str(files / "take.bvh"),
        "--onto",
        str(tmp_path / "odd.blend"),
        "-o",
        str(tmp_path / "out.blend"),
    ]
    assert main(call) == 1
    assert "lacks a bone (Thigh L, Shin L, Foot L)" in capsys.readouterr().err
    (tmp_path / "map.toml").write_text('[bones]\nbUpLeg = "thigh.L"\nbLeg = "LeftLeg"\nbFoot = "foot.L"\nHead = ""')
    assert main([*call, "--map", str(tmp_path / "map.toml"), "--save-map", str(tmp_path / "saved.toml")]) == 0
    first = keys_of(playing_clip(load_take(tmp_path / "out.blend")))
    assert not any('"Head"' in path for path, _ in first)
    assert main([*call, "--map", str(tmp_path / "saved.toml")]) == 0
    assert keys_of(playing_clip(load_take(tmp_path / "out.blend"))) == first


def test_an_unknown_control_rig_is_named_and_left_alone(scene):
    armature, character = runner(scene, ()), figure()
    character.pose.bones["LeftLeg"].constraints.new("IK").chain_count = 2
    activate(armature)
    before = snapshot(armature)
    with pytest.raises(RuntimeError, match=r"would not move LeftUpLeg, LeftLeg.*baked copy"):
        onto(armature, character)
    assert snapshot(armature) == before


def test_rigify_gets_matching_fk_and_ik_and_is_corrected_where_it_stands(scene, files, rigify_file, tmp_path):
    wanted = directions(load_take(files / "take.bvh"))
    assert (
        main(["correct", str(files / "take.bvh"), "--onto", str(rigify_file), "-o", str(tmp_path / "out.blend")]) == 0
    )
    rig = load_take(tmp_path / "out.blend")
    switches, keys = [each for each in rig.pose.bones if "IK_FK" in each], keys_of(playing_clip(rig))
    assert not any(kind in path for path, _ in keys for kind in ("DEF-", "ORG-", "MCH-"))
    assert rig.pose.bones["torso"].custom_shape is not None
    ways = []
    for is_fk, has_pole in ((1.0, False), (0.0, True), (0.0, False)):
        for each in switches:
            each["IK_FK"], each["pole_vector"] = is_fk, type(each["pole_vector"])(has_pole)
        rig.update_tag()
        ways.append(played := directions(rig))
        assert apart_deg(played, ways[0]).max() < 4
        assert apart_deg(played, wanted).mean(axis=1).max() < 5
    pole_m = evaluated(rig, "thigh_ik_target.L", np.arange(1, 480))[:, :3, 3]
    assert np.linalg.norm(np.diff(pole_m, axis=0), axis=1).max() < 0.25
    OPS.correct()
    assert keys_of(playing_clip(rig)) == keys
    rig.truetake.limits.mode, rig.truetake.joints["knee.L"].high_deg[0] = "on", 60
    OPS.correct()
    assert apart_deg(*played[:2]).max() > 90
    assert apart_deg(*directions(rig)[:2]).max() < 64


def test_a_batch_puts_every_take_on_the_character(scene, files, tmp_path):
    figure()
    save_copy(tmp_path / "hero.blend")
    assert main(["batch", str(files), "--onto", str(tmp_path / "hero.blend"), "-o", str(tmp_path / "out")]) == 0
    assert playing_clip(load_take(tmp_path / "out" / "take.blend")).action.name == "take on Character"
