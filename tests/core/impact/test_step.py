from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import synthetic
from scipy.signal import butter, sosfiltfilt
from synthetic import acceleration, corrected, error_left, parts, take, truth, with_log, worn

from truetake.core.analysis.contacts import ContactEdit
from truetake.core.demo.choreography import LANDING_S, SECOND_LANDING_S
from truetake.core.demo.recording import captured, recorded
from truetake.core.errors import TrueTakeError
from truetake.core.formats.bvh import read_bvh
from truetake.core.formats.logs import read_log
from truetake.core.impact import spline
from truetake.core.impact.detection import ImpactEdit
from truetake.core.motion.kinematics import DegreeOfFreedom, Move
from truetake.core.motion.motion import Patch
from truetake.core.motion.rotations import continuous, to_matrices
from truetake.core.motion.units import scaled
from truetake.core.pipeline import StepPlan

THREE = ("pelvis", "foot.L", "foot.R")
DENSE_S = np.arange(0, 8, 0.002)


@cache
def by_method(method, sensors=THREE):
    return corrected(sensors, method=method, threshold_m_s2=25 if method == "spline" else 50)


def moves_m(outcome, part, times_s=DENSE_S):
    joint = parts()[part]
    old, new = (motion.world([joint], times_s)[joint].positions_m for motion in (outcome.job.motion, outcome.motion))
    return np.linalg.norm(new - old, axis=1)


def finding_at(outcome, time_s):
    return min(outcome.impacts, key=lambda each: abs(each.impact.time_s - time_s))


@pytest.mark.parametrize(("method", "most_left"), [("spline", 0.2), ("gaussian", 0.93)])
def test_every_method_nears_the_truth_and_touches_nothing_else(method, most_left):
    outcome = by_method(method)
    inside = np.any([(patch.start_s < DENSE_S) & (patch.end_s > DENSE_S) for patch in outcome.motion.patches], axis=0)
    assert error_left(outcome, "pelvis") < most_left
    for part in THREE:
        assert not moves_m(outcome, part)[~inside].any()
        assert moves_m(outcome, part).max() < 0.03
    for patch in outcome.motion.patches:
        ends_s = np.array([patch.start_s, patch.end_s])
        old, new = (acceleration(motion, parts()["foot.L"], ends_s, 2e-6) for motion in (take(), outcome.motion))
        assert np.allclose(old, new, atol=0.1)


def test_the_paper_moves_only_the_height_and_the_ankles_in_250_ms():
    patch = by_method("gaussian").motion.patches[0]
    assert [dof.joint for dof in patch.dofs] == [parts()[part] for part in THREE]
    assert np.allclose(patch.dofs[0].axes, [[0, 0, 1]])
    assert patch.end_s - patch.start_s == pytest.approx(0.25)


def test_the_paper_falls_back_on_the_sensors_at_hand():
    assert np.median([each.error_left for each in by_method("gaussian", ("foot.L",)).impacts]) < 0.9


@pytest.mark.parametrize("part", ["foot.L", "head", "hand.R"])
def test_any_chain_can_carry_a_sensor(part):
    assert error_left(corrected([part]), part) < 0.4


def test_knees_stay_hinges():
    knee = parts()["shin.L"]
    along = take().skeleton.tips_m[knee] - take().skeleton.heads_m[knee]
    old, new = (
        motion.local([knee], DENSE_S)[knee].rotations @ along for motion in (take(), by_method("spline").motion)
    )
    normal = np.linalg.svd(old, full_matrices=False)[2][2]
    assert np.abs((new - old) @ normal).max() < 0.002 * np.linalg.norm(new - old, axis=1).max()


@pytest.mark.parametrize("strength", [1, 3])
def test_with_a_pelvis_sensor_alone_planted_feet_stay_put(strength):
    outcome = corrected(["pelvis"], strength=strength, threshold_m_s2=15)
    assert moves_m(outcome, "pelvis").max() > 0.004
    assert strength > 1 or error_left(outcome, "pelvis") < 0.35
    for part in ("foot.L", "foot.R"):
        planted = truth().world([parts()[part]], DENSE_S)[parts()[part]].positions_m[:, 2] < 0.1
        assert moves_m(outcome, part)[planted].max() < 0.002


def test_strength_runs_from_none_to_exaggerated():
    assert corrected(THREE, strength=0).motion.patches == ()
    half, double = (moves_m(corrected(THREE, strength=strength), "pelvis") for strength in (0.5, 2))
    assert np.linalg.norm(double) / np.linalg.norm(half) == pytest.approx(4, rel=0.1)


def test_impacts_can_be_muted_weighted_moved_and_added():
    landing_s, second_s = (
        finding_at(by_method("spline"), time_s).impact.time_s for time_s in (LANDING_S, SECOND_LANDING_S)
    )
    edits = (ImpactEdit(second_s, mute=True), ImpactEdit(landing_s, weight=0.5), ImpactEdit(7.5), ImpactEdit(1.0, 0.2))
    outcome = corrected(THREE, edits)
    assert not moves_m(outcome, "pelvis", np.array([second_s])).any()
    assert finding_at(outcome, landing_s).error_left == pytest.approx(0.5, abs=0.1)
    assert outcome.motion.patches[-1].start_s == pytest.approx(7.4)
    assert (outcome.impacts[0].impact.time_s, outcome.impacts[0].impact.found_at_s) == pytest.approx(
        (0.2, 1.0), abs=0.05
    )
    with pytest.raises(TrueTakeError, match="outside"):
        corrected(THREE, (ImpactEdit(60),))


def test_a_long_window_solved_in_pieces_is_the_same(monkeypatch):
    pieces = corrected(["pelvis", "foot.L", "foot.R"], before_ms=1000, after_ms=1000)
    monkeypatch.setattr(spline, "_PIECE_S", 60)
    whole = corrected(["pelvis", "foot.L", "foot.R"], before_ms=1000, after_ms=1000)
    assert pieces.motion.patches[0].end_s - pieces.motion.patches[0].start_s > 7
    assert np.allclose(*(acceleration(each.motion, parts()["foot.L"], DENSE_S) for each in (pieces, whole)), atol=0.5)


def test_no_impact_suggests_a_threshold():
    with pytest.raises(TrueTakeError, match=r"No impact .* lower the threshold to about \d+"):
        corrected(["pelvis"], threshold_m_s2=900)


def test_a_log_with_no_gyroscope():
    assert error_left(corrected([with_log(worn("pelvis").sensor, gyro_rad_s=None)]), "pelvis") < 0.35


def test_a_log_with_gravity_removed():
    sensor, real = worn("pelvis")
    up = truth().world([0], np.clip(real.take_times_s(sensor.log.times_s), 0, 8))[0].rotations[:, 2]
    linear = with_log(sensor, acc_m_s2=sensor.log.acc_m_s2 - 9.80665 * up @ to_matrices(real.mount), has_gravity=False)
    assert error_left(corrected([linear]), "pelvis") < 0.35


def test_a_gap_corrects_nothing_and_spoils_nothing():
    sensor, real = worn("pelvis")
    kept = np.abs(real.take_times_s(sensor.log.times_s) - SECOND_LANDING_S) > 0.3
    columns = {name: getattr(sensor.log, name)[kept] for name in ("times_s", "acc_m_s2", "gyro_rad_s")}
    outcome = corrected([with_log(sensor, **columns)], (ImpactEdit(SECOND_LANDING_S),))
    assert moves_m(outcome, "pelvis", SECOND_LANDING_S + np.linspace(-0.1, 0.1, 20)).max() < 1e-9
    assert finding_at(outcome, SECOND_LANDING_S).has_gap
    assert finding_at(outcome, LANDING_S).error_left < 0.3


def test_a_clipped_peak_is_a_lower_bound():
    sensor = worn("pelvis").sensor
    rail = 0.55 * np.abs(sensor.log.acc_m_s2).max()
    clipped = with_log(sensor, acc_m_s2=np.clip(sensor.log.acc_m_s2, -rail, rail))
    outcome = corrected([clipped])
    placed = outcome.sensors[0]
    reading = placed.predicted(outcome.motion, DENSE_S)[:, :3] @ to_matrices(placed.calibration.mount)
    assert any(each.is_clipped for each in outcome.impacts)
    assert 1.3 * rail < np.abs(reading).max() < 2.2 * rail
    assert not corrected([sensor]).sensors[0].trace.clipped.any()


def test_a_take_that_already_passes_the_rail_is_not_pulled_down_to_it():
    sensor = worn("pelvis").sensor
    rail = max(0.3 * np.abs(sensor.log.acc_m_s2).max(), 19.0)
    sharp = replace(truth(), rate_hz=480, quats=truth().quats[::2], offsets_m=truth().offsets_m[::2])
    outcome = corrected(
        [with_log(sensor, acc_m_s2=np.clip(sensor.log.acc_m_s2, -rail, rail))], motion=sharp, threshold_m_s2=15
    )
    landing = finding_at(outcome, SECOND_LANDING_S)
    assert landing.after_m_s2.max() > 0.85 * landing.before_m_s2.max()


@synthetic.needs_samples
def test_real_heel_strikes():
    folder = synthetic.SAMPLES / "recordings" / "foot-walk"
    markers = scaled(read_bvh(folder / "markers.bvh"), 0.01)
    smoothed = captured(replace(markers, quats=continuous(markers.quats)), markers.rate_hz)
    sensor = synthetic.Sensor("shoe", read_log(folder / "imu.csv"), synthetic.Site(0))
    outcome = synthetic.finish(synthetic.correct(synthetic.Job(smoothed, {}, (sensor,))))
    times_s = synthetic.around_impacts(outcome)
    real, old, new = (each.world([0], times_s)[0].positions_m for each in (markers, smoothed, outcome.motion))
    assert outcome.sensors[0].calibration.offset_s == pytest.approx(0, abs=0.01)
    assert np.linalg.norm(new - real) < 0.85 * np.linalg.norm(old - real)
    # The README's figures, measured here on the log's own samples with scipy's filter and finite differences.
    log, fit = sensor.log, outcome.sensors[0].calibration
    at_s, sections = fit.take_times_s(log.times_s), butter(4, 50, fs=log.rate_hz, output="sos")
    near = np.abs(at_s[:, None] - [each.impact.time_s + 0.03 for each in outcome.impacts]).min(axis=1) < 0.09
    errors = []
    for motion in (smoothed, outcome.motion):
        tracks = [motion.world([0], np.clip(at_s + step, 0, motion.duration_s))[0] for step in (-1e-3, 0, 1e-3)]
        path_m = [each.positions_m + each.rotations @ fit.lever_m for each in tracks]
        force = (path_m[0] - 2 * path_m[1] + path_m[2]) / 1e-6 + [0, 0, 9.80665]
        read = np.einsum("fji,fj->fi", tracks[1].rotations @ to_matrices(fit.mount), force)
        errors.append(np.linalg.norm(sosfiltfilt(sections, read - log.acc_m_s2, axis=0)[near]))
    assert errors[1] / errors[0] == pytest.approx(0.12, abs=0.03)
    assert np.linalg.norm(new - old, axis=1).max() == pytest.approx(0.006, abs=0.002)


def test_with_no_impact_the_other_steps_keep_their_work():
    job = synthetic.Job(
        take(), parts(), (worn("pelvis").sensor,), synthetic.Settings(threshold_m_s2=900), ("feet", "impacts")
    )
    outcome = synthetic.finish(synthetic.correct(job))
    assert np.array_equal(outcome.motion.quats, synthetic.admissible(take(), "feet")[0].quats)
    assert outcome.notes[-1].startswith("No impact passes")


def test_a_foot_that_the_animator_freed_is_not_held():
    freed = StepPlan(contact_edits=(ContactEdit("foot.L", 0, 8, planted=False),))
    job = synthetic.Job(take(), parts(), (worn("pelvis").sensor,), steps=("impacts",))
    moves = [
        moves_m(synthetic.finish(synthetic.correct(each)), "foot.L", SECOND_LANDING_S + np.arange(0.02, 0.1, 0.002))
        for each in (job, replace(job, plan=freed))
    ]
    assert moves[1].max() > 3 * moves[0].max()


def test_the_paper_recovers_a_pulse_of_its_own_shape():
    def pulse_m(times_s):
        u = (times_s[:, None] - 7.0) / 0.012
        return -0.008 * np.cos(u) * np.exp(-(u**2) / 2)

    real = take().patched([Patch(6.8, 7.2, (DegreeOfFreedom(0, Move.SHIFT, np.eye(3)[2:]),), pulse_m)])
    log = recorded(real, synthetic.Site(0), worn("pelvis").calibration, "pulse", 400, np.random.default_rng(0))
    outcome, near_s = (
        corrected([with_log(worn("pelvis").sensor, **vars(log))], method="gaussian", threshold_m_s2=60),
        np.arange(6.95, 7.05, 0.002),
    )
    wanted, before, after = (acceleration(each, 0, near_s) for each in (real, take(), outcome.motion))
    assert np.linalg.norm(after - wanted) < 0.15 * np.linalg.norm(before - wanted)
