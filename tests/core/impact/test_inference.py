"""Impacts with no sensor, against the synthetic truth and against real runners' unfiltered markers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt
from synthetic import SAMPLES, acceleration, corrected, needs_samples, parts, take, truth, walk, worn

from truetake import api
from truetake.core.analysis.analysis import Analysis
from truetake.core.demo import choreography
from truetake.core.demo.recording import captured, recorded
from truetake.core.impact.detection import ImpactEdit
from truetake.core.impact.landings import find_landings, smoothing_hz
from truetake.core.impact.sharpening import GIVEN_S, SEEN_S, sharpening
from truetake.core.motion.keys import Timeline
from truetake.core.motion.rotations import continuous, normalised
from truetake.core.report.data import report_of
from truetake.core.report.page import page_of
from truetake.core.sensors.sensor import Sensor
from truetake.core.sensors.site import Site


def impacts(outcome):
    return [each.impact for each in outcome.details("impacts").findings]


def moves_m(outcome, part="foot.L"):
    times_s, joint = np.arange(0, 8, 1 / 240), parts()[part]
    old, new = (each.world([joint], times_s)[joint].positions_m for each in (outcome.job.motion, outcome.motion))
    return np.linalg.norm(new - old, axis=1)


def test_sharpening_gives_a_sudden_stop_most_of_its_corner_back():
    times_s = np.arange(-480, 481) / 240
    true = np.maximum(-times_s, 0.0)
    smooth = sosfiltfilt(butter(2, 6, fs=240, output="sos"), true)
    lost = np.interp(GIVEN_S, times_s, true - smooth)
    given = sharpening(6.0) @ np.interp(SEEN_S, times_s[1:-1], np.diff(smooth, 2) * 240**2)
    assert np.linalg.norm(given - lost) < 0.5 * np.linalg.norm(lost)


@pytest.mark.parametrize("fps", [24, 30, 60, 120])
def test_touchdowns_are_found_between_the_frames(fps):
    landings = find_landings(Analysis(take(fps), parts()))
    true_s = [each.down_s for side in ("Left", "Right") for each in choreography.footfalls(side)[1:]]
    assert len(landings) >= len(true_s) - 2
    assert np.median(np.abs(np.subtract.outer([each.time_s for each in landings], true_s)).min(axis=1)) < 0.02
    assert [each.kind for each in landings[-2:]] == ["jump", "jump"]


def test_a_smoother_take_is_found_to_be_smoother():
    takes = [Analysis(captured(truth(), 60, each), parts()) for each in (5, 8, 25)]
    assert (np.diff([min(smoothing_hz(each, find_landings(each)), 99) for each in takes]) > 0).all()


def test_a_jump_s_landing_comes_nearer_to_the_truth_and_says_that_it_is_inferred():
    outcome, times_s = corrected([]), choreography.SECOND_LANDING_S + np.arange(-0.03, 0.08, 0.002)
    real, old, new = (acceleration(each, parts()["foot.L"], times_s) for each in (truth(), take(), outcome.motion))
    report = report_of(outcome, "Run", "m", Timeline(1, 60))
    assert np.linalg.norm(new - real) < 0.9 * np.linalg.norm(old - real)
    assert all(each["inferred"] and "measured" not in each["peak_m_s2"] for each in report["impacts"])
    assert "Inferred" in report["verdict"]
    assert "the sensor felt" not in page_of(report)
    assert "inferred from the motion" in page_of(report)


def test_surface_strength_and_rejection_scale_it():
    whole_m = moves_m(corrected([]))
    assert moves_m(corrected([], surface="mat", strength=2)).max() == pytest.approx(0.8 * whole_m.max(), rel=0.05)
    last_s = impacts(corrected([]))[-1].time_s
    assert moves_m(corrected([], (ImpactEdit(last_s, mute=True),)))[round(240 * (last_s - 0.3)) :].max() == 0


def test_a_measurement_wins_and_the_other_leg_is_inferred():
    measured, both = corrected(["pelvis", "foot.L"]), corrected(["pelvis", "foot.L"], infer="always")
    assert np.allclose(moves_m(both), moves_m(measured), atol=1e-9)
    assert moves_m(both, "foot.R").max() > 2 * moves_m(measured, "foot.R")[np.argmax(moves_m(both, "foot.R"))]


def test_a_hit_that_is_added_by_hand_needs_no_log():
    at_s = choreography.JUMP_S + 0.12  # the arms stop at the top of their swing
    outcome = corrected([], (ImpactEdit(at_s),))
    (hit,) = (each for each in impacts(outcome) if each.found_at_s is None)
    assert hit.landings[0].kind == "hit"
    assert moves_m(outcome, "hand.L")[round(240 * at_s) + np.arange(-20, 20)].max() > 5e-4


def test_a_gentle_log_lowers_the_threshold():
    gentle = captured(truth(), 960, 3)
    log = recorded(gentle, Site(0), worn("pelvis").calibration, "pelvis.csv", 400, np.random.default_rng(0))
    outcome = corrected([Sensor("pelvis", log, Site(0))], motion=captured(gentle, 60, 3))
    assert outcome.details("impacts").restorer.settings.threshold_m_s2 < 15
    assert len(impacts(outcome)) > 5


@needs_samples
def test_by_default_only_a_smoothed_real_run_is_given_impacts():
    raw = api.load(SAMPLES / "recordings/runners/15-35/markers.bvh", unit="cm")
    sections = butter(2, 6, fs=raw.motion.rate_hz, output="sos")
    quats, offsets_m = (sosfiltfilt(sections, e, axis=0) for e in (continuous(raw.motion.quats), raw.motion.offsets_m))
    dull = replace(raw, motion=replace(raw.motion, quats=normalised(quats), offsets_m=offsets_m).resampled(60))
    assert not api.correct(raw, steps=["impacts"]).motion.patches
    assert not api.correct(replace(dull, motion=walk(), parts=parts())).motion.patches
    result = api.correct(dull)
    force = np.loadtxt(SAMPLES / "recordings/runners/15-35/force.csv", delimiter=",", skiprows=1)
    downs_s = force[1:, 0][np.diff(1 * (force[:, 1] > 0)) == 1][1:-1]
    times_s, foot = np.add.outer(downs_s, np.arange(-0.03, 0.13, 0.004)).ravel(), raw.parts["foot.L"]
    real, old, new = (acceleration(each, foot, times_s, 1 / 120) for each in (raw.motion, dull.motion, result.motion))
    assert np.linalg.norm(new - real) < 0.9 * np.linalg.norm(old - real)
