"""Jitter and the footing of rough takes, on synthetic motion whose truth the product never sees."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt
from synthetic import (
    BALLS,
    by_default,
    changed,
    kinds,
    parts,
    pose_error_m,
    positions_m,
    shaken,
    skating_m_s,
    take,
    track,
    truth,
    walk,
)

from truetake.core.anatomy.mass import centre_of_mass_m
from truetake.core.demo.choreography import JUMP_S, SECOND_LANDING_S
from truetake.core.demo.recording import captured, roughened
from truetake.core.motion.posing import excerpt, rotated, shifted
from truetake.core.motion.rotations import about, continuous, normalised
from truetake.core.steps.jitter.smoothing import smoothed_away

UP = np.array([0, 0, 1.0])


@pytest.mark.parametrize(("seed", "fps"), [(0, 30), (1, 30), (2, 24), (3, 60)])
def test_a_rough_take_comes_back_nearer_than_any_butterworth_filter_brings_it(seed, fps):
    real = captured(truth(), fps, 10)
    source = roughened(real, parts(), np.random.default_rng(seed))
    result, filters = by_default(source), (butter(2, hz, fs=fps, output="sos") for hz in (3, 4, 5, 6, 8, 10))
    filtered = (replace(source, quats=normalised(sosfiltfilt(each, continuous(source.quats), 0))) for each in filters)
    assert kinds(result, "mended") >= {"flip", "jitter", "skating", "floating"}
    assert pose_error_m(result.motion, real) < 0.85 * min(pose_error_m(each, real) for each in filtered)
    assert skating_m_s(result.motion, real) < 0.06 < 0.5 < skating_m_s(source, real)


def test_smoothing_keeps_the_jump_and_the_reach_and_has_no_lag():
    real = captured(truth(), 60, 12)
    noisy = shifted(shaken(real), 0, np.random.default_rng(0).normal(0, 0.005, (len(real.quats), 3)))
    result = by_default(noisy, off=["feet"]).motion
    for part, within_m in (("pelvis", 0.005), ("hand.L", 0.02)):
        new_m, true_m = (track(each, part).positions_m[:, 2] for each in (result, real))
        assert new_m.max() == pytest.approx(true_m.max(), abs=within_m)
        assert abs(np.polyfit(np.gradient(true_m), new_m - true_m, 1)[0]) < 0.1  # in frames


def test_only_what_trembles_is_smoothed_and_only_there():
    toe, real = BALLS[0], take()  # like a finger, it is no named part
    source = shaken(real, degrees=3, joints=toe, frames=slice(0, 240))
    result = by_default(source).motion
    assert result.changed_joints(source) == {toe}
    assert np.array_equal(result.quats[340:], source.quats[340:])
    assert np.std(result.quats[:200, toe] - real.quats[:200, toe]) < 0.5 * np.std(
        (source.quats - real.quats)[:200, toe]
    )


def test_the_slider_sets_how_calm_it_gets():
    results = [by_default(shaken(take()), off=["feet"], smoothing=each).motion for each in (0, 0.5, 1, 2)]
    assert (np.diff([np.std(np.diff(continuous(each.quats), 3, axis=0)) for each in results]) < 0).all()


@pytest.mark.parametrize("factor", [0.6, 1.4])
def test_travel_that_does_not_fit_the_stride_is_mended(factor):
    real = walk()
    result = by_default(shifted(real, 0, (factor - 1) * real.offsets_m[:, 0] * [1, 1, 0])).motion
    assert skating_m_s(result, real) < 0.02
    assert np.ptp(result.offsets_m[:, 0, 1]) == pytest.approx(np.ptp(real.offsets_m[:, 0, 1]), rel=0.03)


@pytest.mark.parametrize("rise_m", [0.17, -0.17, 0.06])
def test_stairs_and_slopes_keep_their_levels(rise_m):
    real = walk(rise_m, stride_m=0.32)
    assert not changed(by_default(real))
    result = by_default(source := roughened(real, parts(), np.random.default_rng(0))).motion
    new_m, true_m = (positions_m(each)[:, BALLS, 2].min(axis=1) for each in (result, real))
    assert new_m[-1] - new_m[0] == pytest.approx(true_m[-1] - true_m[0], rel=0.15)
    assert skating_m_s(result, real) < 0.2 * skating_m_s(source, real)


def test_a_tilted_floor_is_levelled():
    tilt, (rotations, path_m) = about(np.array([1.0, 0, 0]), np.radians(5)), track(walk(), "pelvis")
    result = by_default(shifted(rotated(walk(), {0: tilt @ rotations}), 0, path_m @ tilt.T - path_m))
    assert "tilted floor" in kinds(result, "mended")
    assert np.ptp(positions_m(result.motion)[:, BALLS, 2].min(axis=1)) < 0.025


def test_a_floor_off_zero_is_moved_only_where_the_root_is_at_fault():
    raised = shifted(walk(), 0, np.tile(0.4 * UP, (len(walk().quats), 1)))
    assert not changed(by_default(raised))
    for source, level_m in ((shaken(raised), 0.42), (roughened(raised, parts(), np.random.default_rng(0)), 0.02)):
        soles_m = positions_m(by_default(source).motion)[:, BALLS, 2].min(axis=1)
        assert np.median(soles_m) == pytest.approx(level_m, abs=0.02)


def test_a_noisy_walk_on_the_spot_stays_there():
    source = shaken(shifted(walk(), 0, -walk().offsets_m[:, 0] * [1, 1, 0]))
    result = by_default(source)
    assert np.abs(result.motion.offsets_m - source.offsets_m)[..., :2].max() < 1e-6
    assert "on the spot" in result.unjudged[0]


def test_poses_that_hang_from_a_fixed_pelvis_get_their_root_motion():
    real = excerpt(take(30), slice(135, 176))  # down into a squat, and up again
    real = replace(
        real, **{name: np.tile(np.r_[a, a[::-1]], (3, 1, 1)) for name, a in vars(real).items() if np.ndim(a) == 3}
    )
    result = by_default(shaken(shifted(real, 0, real.offsets_m[0, 0] - real.offsets_m[:, 0])))
    assert "missing root motion" in kinds(result, "mended")
    assert np.std(result.motion.offsets_m[:, 0, 2] - real.offsets_m[:, 0, 2]) < 0.015


def test_a_pivot_is_kept():
    standing = excerpt(take(30), [0] * 150)
    spin = about(UP, np.interp(standing.times_s, [2, 3], [0, np.pi / 2]))
    ball_m, (rotations, path_m) = positions_m(standing)[:, BALLS[0]], track(standing, "pelvis")
    real = shifted(
        rotated(standing, {0: spin @ rotations}), 0, ball_m + np.einsum("fij,fj->fi", spin, path_m - ball_m) - path_m
    )
    toes_m = np.diff(positions_m(by_default(shaken(real)).motion)[:, [parts()["foot.L"], BALLS[0]]], axis=1)[
        [30, 120], 0
    ]
    assert np.degrees(np.ptp(np.unwrap(np.arctan2(toes_m[:, 1], toes_m[:, 0])))) == pytest.approx(90, abs=10)


def test_a_flight_is_mended_in_a_rough_take_and_only_reported_in_a_stylised_one():
    times_s, flight = take().times_s, slice(round(60 * JUMP_S) + 5, round(60 * SECOND_LANDING_S) - 5)
    bump = np.sin(np.pi * np.clip((times_s - JUMP_S) / (SECOND_LANDING_S - JUMP_S), 0, 1)) ** 2
    floaty = shifted(take(), 0, np.outer(bump, 0.12 * UP))
    stylised = by_default(floaty)
    assert not changed(stylised)
    assert "unphysical flight" in kinds(stylised, "left alone")
    heights_m = centre_of_mass_m(by_default(shaken(floaty)).motion, parts())[flight, 2]
    assert 2 * np.polyfit(times_s[flight], heights_m, 2)[0] == pytest.approx(-9.81, abs=1.0)


def test_a_noisy_loop_on_the_spot_stays_there():
    cycle = excerpt(walk(steps=40), slice(36, 181))
    source = shaken(shifted(cycle, 0, cycle.offsets_m[0, 0] - cycle.offsets_m[:, 0]), degrees=1)
    source.quats[-1] = source.quats[0]
    assert np.abs(by_default(source).motion.offsets_m - source.offsets_m).max() < 1e-6


@pytest.mark.parametrize("rise_m", [0.17, -0.17])
def test_a_floor_at_zero_puts_the_lowest_stair_there(rise_m):
    result = by_default(walk(rise_m, stride_m=0.32), floor="zero").motion
    assert positions_m(result)[:, BALLS, 2].min() == pytest.approx(0.02, abs=0.015)


def test_a_root_that_creeps_upwards_is_brought_down():
    real = excerpt(take(30), np.tile(np.r_[135:176, 175:134:-1], 8)[:-20])  # squats
    result = by_default(shifted(real, 0, np.outer(0.03 * real.times_s, UP)))
    assert "floating" in kinds(result, "mended")
    assert np.ptp(result.motion.offsets_m[:, 0, 2] - real.offsets_m[:, 0, 2]) < 0.1 * 0.03 * real.duration_s


@pytest.mark.parametrize("fps", [5, 6, 12])
def test_a_sound_take_at_a_low_rate_is_left(fps):
    assert not changed(by_default(walk(fps=fps, steps=40)))


def test_smoothing_takes_no_more_from_a_snap_than_noise_can_explain():
    noise = np.random.default_rng(0).normal(0, 1 / np.sqrt(3), (600, 3))
    path = noise + np.outer(np.arange(600) >= 300, [30.0, 0, 0])
    changes = smoothed_away(path, 30, 1.0)
    assert np.linalg.norm(changes, axis=1).max() < 3.6
    assert np.std((noise + changes)[:250]) < 0.5 * np.std(noise)


def test_a_path_rebuilt_from_the_feet_keeps_its_jumps():
    real = take(30)
    assert np.abs(by_default(real, root_path="rebuild").motion.offsets_m - real.offsets_m).max() < 0.12
