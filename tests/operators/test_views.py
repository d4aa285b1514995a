"""Where a take lands, and what the viewport is left with."""

import bpy
import pytest
import synthetic

from truetake.core.formats.bvh_writing import write_bvh
from truetake.scene.datablocks.views import borrow_colours, example_scene, window_of


def test_a_take_leaves_an_example_for_the_users_scene_unless_it_is_refused(extension, scene, tmp_path):
    window = window_of(bpy.context)
    with example_scene(window, "First"), example_scene(window, "Second") as example:
        pass
    with pytest.raises(RuntimeError, match="absent"):
        bpy.ops.truetake.import_take(filepath=str(tmp_path / "absent.fbx"))
    assert window.scene == example
    write_bvh(synthetic.take(), tmp_path / "take.bvh", 0.01, "y")
    bpy.ops.truetake.import_take(filepath=str(tmp_path / "take.bvh"))
    assert (window.scene, [each.name for each in scene.objects], len(example.objects)) == (scene, ["take"], 0)


def test_the_next_scene_gets_the_viewports_own_colours_back(extension, scene):
    window = window_of(bpy.context)
    shading = next(area for area in window.screen.areas if area.type == "VIEW_3D").spaces.active.shading
    shading.color_type = "RANDOM"
    borrow_colours(window.screen)
    assert shading.color_type == "VERTEX"
    with example_scene(window, "Next"):
        pass
    assert shading.color_type == "RANDOM"
