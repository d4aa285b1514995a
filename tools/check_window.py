"""Run in a Blender that has a window, the extension and --enable-event-simulate.

It goes through a new user's first minutes with every panel open, and fails unless each is drawn without an error.
"""

import os
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import bpy

panels = import_module("bl_ext.user_default.truetake.panels")
background = import_module("bl_ext.user_default.truetake.scene.exchange.background")
MODEL = Path(__file__).resolve().parents[1] / "tests" / "core" / "opensim" / "contraption.osim"
PANELS = [getattr(bpy.types, name) for name in dir(bpy.types) if name.startswith("TRUETAKE_PT_")]
window = bpy.context.window_manager.windows[0]
area = next(each for each in window.screen.areas if each.type == "VIEW_3D")
regions = {each.type: each for each in area.regions}
drawn: set[type] = set()
errors: list[str] = []


def watched(draw: Callable[[Any, Any], None]) -> Callable[[Any, Any], None]:
    def watching(panel: Any, context: Any) -> None:
        try:
            draw(panel, context)
        except Exception:  # noqa: BLE001, as Blender would only print it
            errors.append(traceback.format_exc())
        drawn.add(type(panel))

    return watching


def redraw() -> Iterator[None]:
    for tab in ("TrueTake", "TrueTake More"):
        yield
        regions["UI"].active_panel_category = tab
        area.tag_redraw()
    yield


def press(button: str, *, escapes: bool = False, **given: Any) -> Iterator[None]:
    with bpy.context.temp_override(window=window, area=area, region=regions["WINDOW"]):
        assert getattr(bpy.ops.truetake, button)("INVOKE_DEFAULT", **given) == {"RUNNING_MODAL"}, button
    while (progress := bpy.context.window_manager.truetake_progress).doing:
        if escapes and progress.share > 0.2:
            window.event_simulate("ESC", "PRESS")
        yield
    yield from redraw()


def exports(folder: Path) -> Iterator[None]:
    """One that a second Blender makes must be the one that this Blender makes, and a stopped one must leave nothing."""
    given, here = (window.view_layer.objects.active, window.scene), folder / "here.gltf"
    vars(background)["_LONG_S"] = 0.0
    with bpy.context.temp_override(window=window):
        background.export_take(*given, here, 120)
        work = background.exporting_stoppably(background.Export(*given, folder / "stopped.gltf", 120))
        assert next(work).doing == "Exporting"
        work.close()
        work = background.exporting_stoppably(background.Export(*given, there := folder / "there.gltf", 120))
        assert {each.doing for each in work} == {"Exporting"}
    assert there.read_bytes() == here.read_bytes() and not list(folder.glob("stopped*"))
    yield


def first_minutes(folder: Path) -> Iterator[None]:
    panels.unregister()
    for panel in PANELS:
        panel.draw, panel.bl_options = watched(panel.draw), getattr(panel, "bl_options", set()) - {"DEFAULT_CLOSED"}
    panels.register()
    area.spaces.active.show_region_ui, own, objects = True, window.scene, set(bpy.data.objects)
    yield from redraw()
    yield from press("demo", escapes=True)
    assert (list(bpy.data.scenes), set(bpy.data.objects)) == ([own], objects), "Esc must leave nothing behind"
    yield from press("demo")
    stored = window.view_layer.objects.active.truetake
    stored.show_sphere = stored.review.show_ghost = stored.review.show_names = True
    for plot, listed in (("SENSOR", "IMPACTS"), ("JOINT", "FINDINGS"), ("SYNC", "FINDINGS")):
        stored.review.plot, stored.review.listed = plot, listed
        yield from redraw()
    stored.character.rig = bpy.data.objects["Synthetic rough take"]
    bpy.ops.truetake.match_bones()
    yield from redraw()
    bpy.ops.truetake.export_take(filepath=str(folder / "take.bvh"), rate_hz=30)
    yield from press("import_take", filepath=str(folder / "take.bvh"))
    view, rig = area.spaces.active.region_3d, window.view_layer.objects.active
    assert window.scene == own and rig.type == "ARMATURE", "a take belongs in the user's scene"
    assert (view.view_location - rig.matrix_world @ rig.pose.bones["Hips"].head).length < 0.5, "it must be framed"
    for button in ("check", "correct"):
        yield from press(button)
    yield from exports(folder)
    bpy.context.window_manager.truetake_trial.model = str(MODEL)
    yield from press("build_opensim")
    assert area.spaces.active.shading.color_type == "VERTEX"
    yield from press("prop_demo")
    assert area.spaces.active.shading.color_type == "MATERIAL", "the next scene must get its colours back"
    assert not errors, errors[0]
    assert drawn == set(PANELS), set(PANELS) - drawn


def step() -> float:
    try:
        next(steps)
    except StopIteration:
        print(f"All {len(PANELS)} panels are drawn, and Esc stops the demo.")
        status = 0
    except Exception:  # noqa: BLE001, as the window would stay open
        traceback.print_exc()
        status = 1
    else:
        return 0.1
    work.cleanup()
    sys.stdout.flush()
    os._exit(status)


work = tempfile.TemporaryDirectory()
steps = first_minutes(Path(work.name))
bpy.app.timers.register(step, first_interval=1.0)
