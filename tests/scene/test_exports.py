"""Exports as an engine reads them: from the file itself, and through Khronos's validator."""

import json
import re
import subprocess
from pathlib import Path

import bpy
import numpy as np
import pytest
import synthetic
from in_blender import evaluated, runner, snapshot

from truetake.core.formats.gltf import Gltf
from truetake.core.motion.keys import Timeline
from truetake.scene.animation.building import key_motion
from truetake.scene.animation.rigs import describe
from truetake.scene.body.generated import add_body
from truetake.scene.body.skins import coordinates
from truetake.scene.exchange.exporting import export_take
from truetake.scene.exchange.files import load_take
from truetake.scene.take.results import playing_clip

OPS = bpy.ops.truetake
VALIDATOR = Path(__file__).parents[2] / ".venv" / "node_modules" / "gltf-validator"


def durations_s(path):
    document = Gltf.read(path).document
    return {
        e["name"]: max(document["accessors"][s["input"]]["max"][0] for s in e["samplers"])
        for e in document["animations"]
    }


def with_walk(scene):
    armature, walk = runner(scene, (), steps=("feet",)), synthetic.walk(steps=5)
    rig = describe(armature)
    key_motion(
        "Walk",
        armature,
        [rig.channels[rig.skeleton.names.index(e)] for e in walk.skeleton.names],
        walk,
        Timeline(1, 60, 2),
    )
    OPS.correct()
    return armature


def test_a_gltf_leaves_the_glb_of_its_name_alone(scene, tmp_path):
    (tmp_path / "out.glb").write_text("another export")
    export_take(runner(scene, ()), scene, tmp_path / "out.gltf", 5)
    assert (tmp_path / "out.glb").read_text() == "another export"
    assert json.loads((tmp_path / "out.gltf").read_text("utf-8"))["animations"][0]["name"] == "Runner"


@pytest.mark.parametrize("rate_hz", [29.97, 62.5])
def test_gltf_lasts_as_long_as_the_take_at_any_rate(scene, tmp_path, rate_hz):
    runner(scene, ())
    OPS.export_take(filepath=str(tmp_path / "out.glb"), rate_hz=rate_hz)
    wanted_s = int(8 * rate_hz) / rate_hz
    assert durations_s(tmp_path / "out.glb") == {"Runner": pytest.approx(wanted_s, abs=1e-5)}
    scene.render.fps, scene.render.fps_base = 30, 1.001
    OPS.import_take(filepath=str(tmp_path / "out.glb"))
    assert bpy.context.object.truetake.duration_s == pytest.approx(wanted_s, abs=1e-3)


def test_gltf_is_in_metres(scene, tmp_path):
    armature = runner(scene, ())
    wanted_m, armature.scale = evaluated(armature, "Head", [1])[0, 2, 3], (100, 100, 100)
    OPS.export_take(filepath=str(tmp_path / "out"), engine="godot")
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "out.glb"))
    (imported,) = (each for each in scene.objects if each.type == "ARMATURE" and each != armature)
    assert evaluated(imported, "Head", [0])[0, 2, 3] == pytest.approx(wanted_m, abs=1e-3)


@pytest.mark.parametrize("suffix", [".glb", ".fbx"])
def test_several_clips_go_in_one_file_under_their_names(scene, tmp_path, suffix):
    armature = with_walk(scene)
    before = snapshot(armature)
    OPS.export_take(filepath=str(tmp_path / f"both{suffix}"), all_takes=True)
    OPS.export_take(filepath=str(tmp_path / f"one{suffix}"))
    assert (snapshot(armature), scene.name, len(armature.animation_data.nla_tracks)) == (before, "Scene", 0)
    assert "Runner" in re.split(r"[|_]", playing_clip(load_take(tmp_path / f"one{suffix}")).action.name)[-2:]
    walker = load_take(tmp_path / f"both{suffix}", take_name="Walk")
    frames = 1 + np.arange(3) * bpy.context.scene.render.fps
    assert evaluated(walker, "Hips", frames)[:, :3, 3] == pytest.approx(synthetic.walk().offsets_m[:90:30, 0], abs=2e-3)


def test_a_skin_that_will_differ_says_by_how_much(scene, tmp_path):
    body = add_body(armature := runner(scene, ()), scene)
    (warning,) = export_take(armature, scene, tmp_path / "out.fbx", 10)
    both = []
    scene.frame_set(275)  # the deepest squat
    for body.modifiers[0].use_deform_preserve_volume in (True, False):
        both.append(coordinates(body.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices))
    told_mm = int(re.search(r"Preserve Volume.* (\d+) mm", warning)[1])
    assert told_mm == pytest.approx(1000 * np.linalg.norm(both[0] - both[1], axis=1).max(), rel=0.3)
    assert export_take(armature, scene, tmp_path / "out.fbx", 10) == []


@pytest.mark.skipif(not VALIDATOR.is_dir(), reason="tools/dev.py setup could not install gltf-validator")
def test_khronos_finds_no_error(scene, tmp_path):
    add_body(armature := with_walk(scene), scene)
    armature.scale = (100, 100, 100)
    OPS.export_take(filepath=str(tmp_path / "out.glb"), all_takes=True, rate_hz=29.97)
    script = """require(process.argv[1]).validateBytes(new Uint8Array(require("fs").readFileSync(process.argv[2])))
        .then(report => console.log(JSON.stringify(report)))"""
    done = subprocess.run(
        ["node", "-e", script, VALIDATOR, tmp_path / "out.glb"], capture_output=True, check=True, timeout=60
    )
    report = json.loads(done.stdout)
    assert (report["issues"]["numErrors"], report["info"]["animationCount"]) == (0, 2), report["issues"]


@pytest.mark.parametrize("suffix", [".fbx", ".glb", ".gltf"])
def test_what_is_selected_in_another_scene_stays_out(scene, tmp_path, suffix):
    other, stranger = bpy.data.scenes.new("Other"), bpy.data.objects.new("Stranger", None)
    other.collection.objects.link(stranger)
    other.view_layers[0].update()
    stranger.select_set(True, view_layer=other.view_layers[0])
    export_take(runner(scene, ()), scene, path := tmp_path / f"out{suffix}", 10)
    assert b"Hips" in path.read_bytes()
    assert b"Stranger" not in path.read_bytes()
    assert b"Other" not in path.read_bytes()
