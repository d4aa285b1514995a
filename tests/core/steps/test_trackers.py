"""Takes from cameras: real ones against their optical truth, and synthetic ones for what those do not hold."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import (
    BALLS,
    SAMPLES,
    by_default,
    kinds,
    needs_samples,
    parts,
    pose_error_m,
    positions_m,
    shaken,
    skating_m_s,
    take,
    tracked,
    walk,
)

from truetake import api
from truetake.core.analysis.scope import Scope
from truetake.core.motion.posing import excerpt, shifted
from truetake.core.motion.rotations import continuous, lengths, normalised
from truetake.core.motion.signals import lowpass, rms
from truetake.core.pipeline import StepPlan
from truetake.core.step import FindingEdit


def path_error_m(motion, real):
    errors_m = positions_m(motion)[:, 0, :2] - positions_m(real)[:, 0, :2]
    return rms(errors_m - errors_m.mean(axis=0))


def filtered(motion, cutoff_hz):
    quats, offsets_m = (lowpass(e, cutoff_hz, motion.rate_hz, 2) for e in (continuous(motion.quats), motion.offsets_m))
    return replace(motion, quats=normalised(quats), offsets_m=offsets_m)


@pytest.mark.parametrize(("seed", "fps"), [(0, 30), (1, 25), (2, 60)])
def test_a_cameras_errors_are_mended_in_feet_path_and_pose(seed, fps):
    real = walk(fps=fps)
    source = tracked(real, seed)
    result = by_default(source)
    assert kinds(result, "mended") >= {"jitter", "skating"}
    assert skating_m_s(result.motion, real) < 0.1 * skating_m_s(source, real)
    assert path_error_m(result.motion, real) < path_error_m(source, real)
    assert pose_error_m(result.motion, real) < 0.9 * pose_error_m(source, real)
    assert np.median(positions_m(result.motion)[:, BALLS, 2].min(axis=1)) == pytest.approx(0.025, abs=0.015)


def test_a_jump_keeps_its_height_and_a_swing_its_lift():
    real = take(30)
    new_m, true_m = (positions_m(each) for each in (by_default(tracked(real)).motion, real))
    assert new_m[:, 0, 2].max() == pytest.approx(true_m[:, 0, 2].max(), abs=0.03)
    assert np.percentile(new_m[:, BALLS, 2], 90) > 0.75 * np.percentile(true_m[:, BALLS, 2], 90)


def test_a_short_clip_is_mended_where_the_fault_is_plain():
    real = excerpt(walk(), slice(60))
    for source in (tracked(real), shifted(real, 0, 0.4 * real.offsets_m[:, 0] * [1, 1, 0])):
        assert skating_m_s(by_default(source).motion, real) < 0.15 * skating_m_s(source, real)


def test_a_walk_from_a_fixed_pelvis_gets_its_travel():
    real = walk()
    source = tracked(real)
    result = by_default(shifted(source, 0, source.offsets_m[0, 0] - source.offsets_m[:, 0]))
    assert "missing root motion" in kinds(result, "mended")
    assert np.ptp(result.motion.offsets_m[:, 0, 1]) == pytest.approx(np.ptp(real.offsets_m[:, 0, 1]), rel=0.15)


def test_a_long_drift_is_taken_out_with_no_seam():
    real = walk(steps=90)
    result = by_default(shifted(real, 0, 0.3 * real.offsets_m[:, 0] * [1, 1, 0])).motion
    errors_m = positions_m(result) - positions_m(real)
    assert np.abs(errors_m[-1, 0]).max() < 0.02 * np.ptp(real.offsets_m[:, 0, 1])
    assert np.abs(np.diff(errors_m, 2, axis=0)).max() < 0.01


def test_stairs_stay_stairs():
    real = walk(0.17, stride_m=0.32)
    new_m, true_m = (positions_m(each)[:, parts()["pelvis"], 2] for each in (by_default(tracked(real)).motion, real))
    assert np.std(new_m - true_m) < 0.03


def real_case(name):
    source = api.load(SAMPLES / "video" / name / "estimate.bvh", unit="cm")
    table = np.genfromtxt(SAMPLES / "video" / name / "truth.csv", delimiter=",", names=True)
    columns = [table[f"{joint}_{axis}"] for joint in ("pelvis", "ball_L", "ball_R") for axis in "xyz"]
    return source, np.column_stack(columns).reshape(-1, 3, 3)


def real_errors(motion, truth_m):
    """The speed of the truly planted balls, their height above the true ones, and the path's error."""
    joints = [motion.skeleton.names.index(name) for name in ("Hips", "LeftToeBase", "RightToeBase")]
    own_m = positions_m(motion)[:, joints]
    own_m_s, true_m_s = (30 * lengths(np.gradient(each[:, 1:], axis=0)) for each in (own_m, truth_m))
    errors_m, is_planted = own_m - truth_m, true_m_s < 0.15
    path_m = errors_m[:, 0, :2] - errors_m[:, 0, :2].mean(axis=0)
    return own_m_s[is_planted].mean(), errors_m[:, 1:, 2][is_planted].mean(), rms(path_m)


@needs_samples
@pytest.mark.parametrize("name", ["walk", "chacha", "kicks", "filmed-squat", "wham-squat"])
@pytest.mark.parametrize("cutoff_hz", [np.inf, 6])
def test_real_trackers_feet_stand_still_on_the_floor_and_the_path_is_kept(name, cutoff_hz):
    source, truth_m = real_case(name)
    source = replace(source, motion=filtered(source.motion, cutoff_hz))
    skating_m_s, height_m, path_m = real_errors(api.correct(source).motion, truth_m)
    assert skating_m_s < 0.1
    assert abs(height_m) < 0.03
    assert path_m < 1.5 * real_errors(source.motion, truth_m)[2]


@needs_samples
def test_a_real_kick_keeps_its_height():
    source, truth_m = real_case("kicks")
    heights_m = positions_m(api.correct(source).motion)[:, source.motion.skeleton.names.index("RightToeBase"), 2]
    assert heights_m.max() > 0.85 * truth_m[:, 2, 2].max()


def raised_walk():
    source = tracked(walk())
    return shifted(source, 0, np.tile([0, 0, 1.0], (len(source.quats), 1)))


def test_rejecting_the_floors_height_keeps_the_rest_of_the_repair():
    found = [each.finding for each in by_default(raised_walk()).outcomes if each.finding.kind == "floor off zero"]
    edits = tuple(FindingEdit(each.kind, each.part, each.start_s, each.end_s, True) for each in found)
    result = by_default(raised_walk(), plan=StepPlan(finding_edits=edits)).motion
    assert found
    assert np.median(positions_m(result)[:, BALLS, 2].min(axis=1)) == pytest.approx(1.02, abs=0.05)
    assert skating_m_s(result, walk()) < 0.1 * skating_m_s(raised_walk(), walk())


def test_a_range_of_frames_is_not_lowered_from_the_rest():
    result = by_default(raised_walk(), plan=StepPlan(scopes={"feet": Scope(start_s=2, end_s=5)})).motion
    assert np.ptp(positions_m(result)[:, 0, 2]) < 0.25


def test_one_ankle_is_mended_with_no_turn_of_the_trunk_or_the_other_leg():
    source = tracked(walk())
    result = by_default(source, plan=StepPlan(scopes={"feet": Scope(frozenset(["ankle.L"]))})).motion
    is_turned = np.abs(result.quats - by_default(source, off=["feet"]).motion.quats).max(axis=(0, 2)) > 1e-9
    assert set(np.flatnonzero(is_turned)) == {parts()[name] for name in ("thigh.L", "shin.L", "foot.L")}


@needs_samples
@pytest.mark.parametrize("degrees", [0.8, 1.0, 1.5])
def test_feet_that_roll_on_a_platform_are_not_taken_for_a_root_that_rises(degrees):
    source = api.load(SAMPLES / "takes" / "cmu" / "12_01_walk.bvh")
    real = excerpt(source.motion, slice(4, None)).resampled(30)
    real = shifted(real, 0, np.tile([0, 0, 0.45], (len(real.quats), 1)))
    pelvis = source.parts["pelvis"]
    noisy = shaken(real, degrees=degrees, joints=slice(pelvis, None), below_hz=3)
    result = by_default(noisy, named=source.parts).motion
    assert np.abs(positions_m(result) - positions_m(real))[:, pelvis, 2].max() < 0.05
