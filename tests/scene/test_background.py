"""Exports by a second Blender. The module has no program to start, so the second is the module in another Python."""

import os
import subprocess
import sys
from contextlib import closing

import bpy
import pytest
from in_blender import runner, snapshot

from truetake.core.formats.gltf import Gltf
from truetake.core.progress import finish
from truetake.scene.body.generated import add_body
from truetake.scene.exchange import background
from truetake.scene.exchange.background import exporting_stoppably
from truetake.scene.exchange.exporting import Export, export_take

SERVE = (
    "import bpy, sys, truetake; truetake.register(); bpy.ops.wm.open_mainfile(filepath=sys.argv[1]);"
    "from truetake.scene.exchange.background import serve; serve();"
    "from truetake.cli.main import leave; leave(0)"
)


@pytest.fixture
def second(monkeypatch):
    """Call it with the second Blender's script. It gives the list of the processes that are started."""

    def running(script):
        def started(copy, order_path):
            given = os.environ | {background._ORDER: str(order_path)}
            processes.append(subprocess.Popen([sys.executable, "-P", "-c", script, copy], env=given))
            return processes[-1]

        processes = []
        monkeypatch.setattr(background, "_started", started)
        return processes

    monkeypatch.setattr(background, "_has_window", lambda: True)
    monkeypatch.setattr(background, "_LONG_S", 0.0)
    return running


def test_all_clips_come_out_as_from_the_first_blender(scene, second, monkeypatch, tmp_path):
    armature = runner(scene, ())
    other = armature.animation_data.action.copy()
    export_take(armature, scene, tmp_path / "first.glb", 5, others=[other])
    second(SERVE)
    monkeypatch.delattr(background, "exporting")
    finish(exporting_stoppably(Export(armature, scene, tmp_path / "second.glb", 5, others=[other])))
    assert len(Gltf.read(tmp_path / "second.glb").document["animations"]) == 2
    assert (tmp_path / "second.glb").read_bytes() == (tmp_path / "first.glb").read_bytes()


def test_a_skin_makes_an_export_long_that_bones_alone_would_not(scene, second, monkeypatch, tmp_path):
    armature, processes = runner(scene, ()), second("import time; time.sleep(600)")
    monkeypatch.setattr(background, "_LONG_S", 1.0)
    for count in (0, 1):
        with closing(exporting_stoppably(Export(armature, scene, tmp_path / "out.glb", 120))) as work:
            next(work)
        assert len(processes) == count
        add_body(armature, scene)


def test_the_first_blender_exports_if_the_second_crashes(scene, second, tmp_path):
    processes = second("raise SystemExit(11)")
    finish(exporting_stoppably(Export(runner(scene, ()), scene, tmp_path / "out.glb", 5)))
    assert [each.returncode for each in processes] == [11]
    assert len(Gltf.read(tmp_path / "out.glb").document["animations"]) == 1


def test_stopping_ends_the_second_blender_and_keeps_an_earlier_file(scene, second, tmp_path):
    armature, processes = runner(scene, ()), second("import time; time.sleep(600)")
    (path := tmp_path / "out.gltf").write_text("earlier")
    (beside := tmp_path / "out.glb").write_text("another export")
    before = snapshot(armature)
    with closing(exporting_stoppably(Export(armature, scene, path, 5))) as work:
        next(work)
    assert [each.poll() is not None for each in processes] == [True]
    assert (path.read_text(), beside.read_text(), snapshot(armature)) == ("earlier", "another export", before)


@pytest.mark.parametrize("cause", ["image", "driver", "handler", "layer"])
def test_a_scene_that_a_copy_would_not_reproduce_is_exported_here(scene, second, request, tmp_path, cause):
    armature, processes = runner(scene, ()), second(SERVE)
    if cause == "image":
        bpy.data.images.new("Painted", 2, 2).pixels[0] = 0.5
    elif cause == "driver":
        armature.driver_add("hide_render").driver.expression = "[0][0]"
    elif cause == "layer":
        scene.view_layers.new("Second")
    else:
        bpy.app.handlers.frame_change_post.append(handler := lambda *_: None)
        request.addfinalizer(lambda: bpy.app.handlers.frame_change_post.remove(handler))
    finish(exporting_stoppably(Export(armature, scene, tmp_path / "out.glb", 5)))
    assert (processes, (tmp_path / "out.glb").is_file()) == ([], True)
