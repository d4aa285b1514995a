"""The baked tissue, as Blender itself evaluates it."""

import json

import bpy
import numpy as np
import pytest
import synthetic
from in_blender import keys_of, runner, snapshot

import truetake
from truetake.cli.main import main
from truetake.core.demo.choreography import SECOND_LANDING_S
from truetake.core.errors import TrueTakeError
from truetake.core.progress import finish
from truetake.core.sensors.log import ImuLog
from truetake.scene.animation.actions import assigned_clip
from truetake.scene.body.skins import SOFTNESS, coordinates, group_weights, skinned_objects
from truetake.scene.correction import jobs
from truetake.scene.exchange.files import empty_scene, save_copy
from truetake.scene.take.results import show_result, show_source
from truetake.scene.tissue import simulating as tissue
from truetake.scene.tissue.twins import twin_objects

LANDING_S = np.round((SECOND_LANDING_S + np.arange(0, 0.3, 0.025)) * 240) / 240


def clad(scene, fps=60, corrected=True):
    """A coarse body, which is quick to shake."""
    armature = runner(scene, fps=fps)
    if corrected:
        finish(jobs.correct(armature, scene))
    body = tissue.give_body(armature, scene)
    thinning = body.modifiers.new("Thin", "DECIMATE")
    thinning.ratio = 0.1
    with bpy.context.temp_override(object=body):
        bpy.ops.object.modifier_move_to_index(modifier="Thin", index=0)
        bpy.ops.object.modifier_apply(modifier="Thin")
    return armature, body


def skin_m(body, times_s=LANDING_S, first_frame=1):
    scene, places = bpy.context.scene, []
    for frame in first_frame + np.asarray(times_s) * scene.render.fps / scene.render.fps_base:
        scene.frame_set(int(frame), subframe=frame % 1)
        shown = body.evaluated_get(bpy.context.evaluated_depsgraph_get())
        matrix = np.array(shown.matrix_world)
        places.append(coordinates(shown.data.vertices) @ matrix[:3, :3].T + matrix[:3, 3])
    return np.array(places)


def swing_m(armature, body):
    plain_m = skin_m(body)
    finish(tissue.simulate(armature, bpy.context.scene))
    return skin_m(body) - plain_m


def apart(a, b):
    return np.linalg.norm(a - b) / np.linalg.norm(b)


def test_the_result_shakes_more_and_plays_without_the_extension(scene, tmp_path):
    armature, body = clad(scene)
    keys, plain_m = keys_of(assigned_clip(armature)), skin_m(body)
    show_source(armature)
    plain_source_m = skin_m(body)
    finish(tissue.simulate(armature, scene))
    before_m = skin_m(body) - plain_source_m
    show_result(armature)
    shaken_m = skin_m(body)
    assert np.linalg.norm(shaken_m - plain_m) > 1.2 * np.linalg.norm(before_m) > 0
    assert 0.01 < np.linalg.norm(shaken_m - plain_m, axis=-1).max() < 0.0405
    assert keys_of(assigned_clip(armature)) == keys
    save_copy(tmp_path / "shaken.blend")
    truetake.unregister()
    try:
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shaken.blend"))
        assert skin_m(bpy.data.objects["Body"]) == pytest.approx(shaken_m, abs=1e-6)
    finally:
        truetake.register()


def test_frame_rate_object_scale_and_constraints_do_not_matter(scene):
    wanted_m = swing_m(*clad(scene))
    assert apart(swing_m(*clad(empty_scene(), fps=24)), wanted_m) < 0.06
    armature, body = clad(empty_scene())
    armature.scale = (100, 100, 100)
    assert apart(swing_m(armature, body) / 100, wanted_m) < 0.01
    armature, body = clad(empty_scene())
    armature.pose.bones["Spine"].constraints.new("LIMIT_LOCATION")
    assert apart(swing_m(armature, body), wanted_m) < 0.06


def test_the_meshs_own_shape_keys_and_modifiers_stay_and_removing_leaves_no_trace(scene):
    armature, body = clad(scene, corrected=False)
    body.shape_key_add(name="Basis")
    swell = body.shape_key_add(name="Swell")
    swell.data[0].co.z += 0.1
    for frame, value in ((1, 0), (400, 1)):
        swell.value = value
        swell.keyframe_insert("value", frame=frame)
    body.modifiers.new("Smooth", "SUBSURF")
    plain_m, before, own = skin_m(body), snapshot(armature), keys_of(assigned_clip(body.data.shape_keys))
    for _ in range(2):
        assert np.abs(swing_m(armature, body)).max() < 0.05
    assert np.abs(skin_m(body) - plain_m).max() > 0.005
    assert 0.9 < swell.value <= 1
    bpy.ops.truetake.remove_tissue()
    assert np.array_equal(skin_m(body), plain_m)
    assert snapshot(armature) == before
    assert body.data.shape_keys.key_blocks.keys() == ["Basis", "Swell"]
    assert keys_of(assigned_clip(body.data.shape_keys)) == own
    assert not body.data.shape_keys.animation_data.nla_tracks


def test_jiggle_bones_give_much_of_the_same_response_and_their_weights_back(scene):
    armature, body = clad(scene)
    weights, bones, plain_m = group_weights(body), armature.data.bones.keys(), skin_m(body)
    by_shapes_m = swing_m(armature, body)
    armature.truetake.tissue.onto = "bones"
    finish(tissue.simulate(armature, scene))
    assert body.data.shape_keys is None
    assert 8 <= len(armature.data.bones) - len(bones) <= 24
    assert apart(skin_m(body) - plain_m, by_shapes_m) < 0.6
    armature.truetake.impacts[0].mute = True
    assert (armature.truetake.review.notice, armature.truetake.tissue.is_stale) == ("", True)
    bpy.ops.truetake.remove_tissue()
    assert armature.data.bones.keys() == bones
    assert group_weights(body) == pytest.approx(weights, abs=1e-6)
    assert not armature.animation_data.nla_tracks


def test_only_what_is_painted_soft_moves(scene):
    armature, body = clad(scene, corrected=False)
    bpy.ops.truetake.paint_softness()
    assert (body.mode, body.vertex_groups.active.name) == ("WEIGHT_PAINT", SOFTNESS)
    is_low = coordinates(body.data.vertices)[:, 2] < 0.9
    body.vertex_groups[SOFTNESS].remove(np.flatnonzero(is_low).tolist())
    sizes_m = np.abs(swing_m(armature, body)).max(axis=(0, 2))
    assert sizes_m[is_low].max() < 1e-6 < 0.005 < sizes_m.max()


def test_side_by_side_plays_the_source_a_metre_away_until_the_helpers_go(scene):
    armature, body = clad(scene)
    bpy.ops.truetake.simulate_tissue()
    before = snapshot(armature)
    bpy.ops.truetake.side_by_side()
    twin = next(each for each in twin_objects(armature) if each.type == "MESH")
    beside_m, result_m = skin_m(twin), skin_m(body)
    bpy.context.view_layer.objects.active = twin
    bpy.ops.truetake.show(which="SOURCE")
    assert beside_m == pytest.approx(skin_m(body) - [1, 0, 0], abs=1e-4)
    assert np.abs(result_m - skin_m(body)).max() > 0.005
    bpy.ops.truetake.show(which="RESULT")
    bpy.ops.truetake.clear_review()
    assert snapshot(armature)[::2] == before[::2]


@pytest.mark.parametrize(("fault", "said"), [("weights", "no weights"), ("faces", "no faces"), ("mesh", "add a body")])
def test_a_skin_that_cannot_shake_is_named_and_nothing_changes(scene, fault, said):
    armature, body = clad(scene, corrected=False)
    if fault == "weights":
        body.vertex_groups.clear()
    elif fault == "faces":
        body.data.clear_geometry()
        body.data.vertices.add(5)
    else:
        bpy.data.objects.remove(body)
    before = snapshot(armature)
    with pytest.raises(TrueTakeError, match=said):
        finish(tissue.simulate(armature, scene))
    assert snapshot(armature) == before


@pytest.mark.parametrize(
    ("suffix", "onto"), [(".abc", "shapes"), (".glb", "shapes"), (".fbx", "shapes"), (".fbx", "bones")]
)
def test_exports_carry_the_tissue(scene, tmp_path, suffix, onto):
    def spans_m(body, first_frame):  # importers renumber vertices
        return np.quantile(skin_m(body, times_s, first_frame), np.linspace(0.1, 0.9, 9), axis=1)

    times_s, (armature, body) = np.round(LANDING_S[::3] * 30) / 30, clad(scene)
    body.modifiers[0].use_deform_preserve_volume, armature.truetake.tissue.onto = False, onto
    plain_m = spans_m(body, 1)
    bpy.ops.truetake.simulate_tissue()
    wanted_m = spans_m(body, 1)
    bpy.ops.truetake.export_take(filepath=str(path := tmp_path / f"out{suffix}"), rate_hz=30)
    assert spans_m(body, 1) == pytest.approx(wanted_m, abs=1e-5)
    empty_scene().render.fps = 30
    if suffix == ".abc":
        bpy.ops.wm.alembic_import(filepath=str(path), as_background_job=False)
    elif suffix == ".glb":
        bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
    else:
        bpy.ops.import_scene.fbx(filepath=str(path), anim_offset=0)
    for block in (block for keys in bpy.data.shape_keys for block in keys.key_blocks):
        block.slider_min = -2  # the glTF importer leaves it at 0, whatever the file's weights
    read_m = spans_m(next(each for each in bpy.context.scene.objects if each.type == "MESH"), 0)
    assert np.linalg.norm(read_m - wanted_m) < 0.3 * np.linalg.norm(plain_m - wanted_m)


def test_the_command_gives_a_bare_take_a_body_and_reports_both_swings(scene, files, tmp_path):
    outputs = ["-o", tmp_path / "out.blend", "--report", tmp_path / "r.json", "--report", tmp_path / "r.html"]
    flags = [f"--imu=pelvis={files / 'pelvis.csv'}", "--steps=impacts", "--tissue", "--tissue-preset=heavy"]
    assert main(["correct", *map(str, [files / "take.bvh", *flags, "--tissue-damping=0.2", *outputs])]) == 0
    report = json.loads((tmp_path / "r.json").read_text("utf-8"))["tissue"]
    assert report["after_cm"] > report["before_cm"] > 0
    assert (report["settings"]["frequency_hz"], report["settings"]["damping"]) == (5.5, 0.2)
    assert report["share_kept"] > 0.98
    assert 'id="soft-tissue"' in (tmp_path / "r.html").read_text("utf-8")


@synthetic.needs_samples
def test_a_game_mannequin_shakes(scene, tmp_path):
    mannequin = synthetic.SAMPLES / "meshes/quaternius/AnimationLibrary_Godot_Standard.gltf"
    flags = ["--take", "Jog_Fwd_Loop", "--steps", "hinges", "--tissue-loop", "-o", str(tmp_path / "out.blend")]
    assert main(["correct", str(mannequin), *flags]) == 0
    armature = bpy.context.object
    (body,) = skinned_objects(armature, bpy.context.scene)
    times_s = np.linspace(0, armature.truetake.duration_s, 12)
    shaken_m = skin_m(body, times_s)
    bpy.ops.truetake.remove_tissue()
    swing = shaken_m - skin_m(body, times_s)
    assert 0.005 < np.abs(swing).max() < 0.0405
    assert swing[0] == pytest.approx(swing[-1], abs=5e-4)


def test_a_preset_and_a_fit_set_the_same_values_by_button_and_by_flag(scene, files, tmp_path):
    since_s = np.arange(1600) / 400 % 1 - 0.2
    ringing = 30 * np.exp(-0.1 * 2 * np.pi * 7 * since_s) * np.cos(2 * np.pi * 7 * since_s) * (since_s >= 0)
    log = ImuLog("belly", np.arange(1600) / 400, np.outer(9.81 + ringing, [0, 0, 1]), np.zeros((1600, 3)), True)
    belly, stored = synthetic.write_csv(log, tmp_path / "belly.csv"), runner(scene, ()).truetake.tissue
    bpy.ops.truetake.tissue_preset(preset="lean")
    bpy.ops.truetake.fit_tissue(filepath=str(belly))
    by_button = (stored.frequency_hz, stored.damping, stored.largest_cm)
    assert by_button == pytest.approx((7, 0.1, 1.5), rel=0.03)
    flags = ["--steps=hinges", "--tissue-preset=lean", f"--tissue-fit={belly}", "--side-by-side"]
    assert main(["correct", str(files / "take.bvh"), *flags, "-o", str(tmp_path / "out.blend")]) == 0
    stored = bpy.data.objects["take"].truetake.tissue
    assert (stored.frequency_hz, stored.damping, stored.largest_cm) == by_button
    assert {each.type for each in twin_objects(bpy.data.objects["take"])} == {"ARMATURE", "MESH"}


def test_the_command_gives_a_body_without_shaking_it(scene, files, tmp_path):
    assert main(["correct", str(files / "take.bvh"), "--steps=hinges", "--body", f"-o={tmp_path / 'out.blend'}"]) == 0
    (body,) = skinned_objects(bpy.data.objects["take"], bpy.context.scene)
    assert body.data.shape_keys is None
