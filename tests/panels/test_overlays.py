"""What the overlays draw, short of the drawing, which needs a window."""

import bpy
import numpy as np
import pytest
from in_blender import evaluated, runner

import truetake
from truetake.core.errors import TrueTakeError
from truetake.core.progress import finish
from truetake.panels import overlays, plots
from truetake.scene.correction import jobs
from truetake.scene.exchange.files import empty_scene, load_take, save_copy
from truetake.scene.review.playback import Playback
from truetake.scene.take.results import show_source


@pytest.fixture
def armature(scene):
    armature = runner(scene, ("pelvis", "foot.L"), first_frame=25_200, steps=("hinges", "impacts"))
    finish(jobs.correct(armature, scene))
    return armature


def peaks(armature):
    chart = plots.chart_of(bpy.context, armature)
    near = np.abs((chart.frames - armature.truetake.impacts[2].frame) / 60 - 0.03) < 0.09
    return [curve.values[near].max() for curve in chart.panes[0].curves]


def test_the_plot_shows_the_listed_peaks_and_follows_a_decision(armature):
    stored = armature.truetake
    stored.review.plot, stored.impact_index = "SENSOR", 2
    impact = stored.impacts[2]
    assert peaks(armature) == pytest.approx([impact.measured_m_s2, impact.before_m_s2, impact.after_m_s2], rel=0.08)
    impact.mute = True
    assert peaks(armature)[2] == pytest.approx(impact.before_m_s2, rel=0.08)


def test_the_ghost_is_where_blender_puts_source_and_result(armature, scene):
    frame = round(armature.truetake.impacts[2].frame)
    result_m = evaluated(armature, "LeftFoot", [frame])[0, :3, 3]
    playback = Playback(armature, scene)
    ghost_m = playback.points_m([playback.outline.parts["foot.L"]], [])[:, 0]
    show_source(armature)
    source_m = evaluated(armature, "LeftFoot", [frame])[0, :3, 3]
    assert np.linalg.norm(source_m - result_m) > 1e-3
    assert ghost_m == pytest.approx(np.array([source_m, result_m]), abs=1e-4)


def test_a_nudge_slides_the_log_off_the_take(armature, scene):
    def log_and_take():
        bpy.context.view_layer.update()
        return [curve.values for curve in plots.chart_of(bpy.context, armature).panes[1].curves]

    armature.truetake.review.plot, armature.truetake.impact_index = "SYNC", 3
    log, take = log_and_take()
    assert np.corrcoef(log, take)[0, 1] > 0.9
    bpy.ops.truetake.nudge_offset(by_ms=100)
    assert log_and_take()[0][40:] == pytest.approx(log[:-40], abs=0.01)


@pytest.mark.parametrize("plot", ["SENSOR", "SYNC", "JOINT"])
@pytest.mark.parametrize("frame", [0, 25_200, 25_610, 90_000])
def test_a_plot_can_be_had_at_and_past_the_takes_ends(armature, scene, plot, frame):
    armature.truetake.review.plot = plot
    scene.frame_set(frame)
    chart = plots.chart_of(bpy.context, armature)
    assert np.all(np.abs(chart.frames - frame) <= chart.span_frames / 2 + 1e-3)
    assert all(len(curve.values) == len(chart.frames) for pane in chart.panes for curve in pane.curves)


def test_a_plot_with_nothing_to_show_says_what_to_do(scene):
    armature = runner(scene)
    armature.truetake.review.plot = "SENSOR"
    with pytest.raises(TrueTakeError, match="correct the take"):
        plots.chart_of(bpy.context, armature)


def our_handlers():
    lists = [each for each in bpy.app.handlers if isinstance(each, list)]
    return [handler for each in lists for handler in each if handler.__module__.startswith("truetake")]


def test_no_handler_outlives_its_file_or_the_extension(armature, tmp_path):
    idle = our_handlers()
    assert not overlays.is_drawing()
    armature.truetake.review.show_ghost = True
    assert overlays.is_drawing()
    save_copy(tmp_path / "ghost.blend")
    empty_scene()
    assert (overlays.is_drawing(), our_handlers()) == (False, idle)
    load_take(tmp_path / "ghost.blend")
    assert overlays.is_drawing()
    truetake.unregister()
    try:
        assert (overlays.is_drawing(), our_handlers()) == (False, [])
    finally:
        truetake.register()
