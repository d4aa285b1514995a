"""Each kind of glitch is put into the synthetic run, and the result is set against the run as it was."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import by_default, changed, kinds, parts, positions_m, take, turned

from truetake.core.demo.performance import performance
from truetake.core.motion.gaps import with_gaps_held


def error_m(motion, fps):
    return np.linalg.norm(positions_m(motion) - positions_m(take(fps)), axis=-1).max()


def played(motion, frames):
    return replace(motion, quats=motion.quats[frames], offsets_m=motion.offsets_m[frames])


@pytest.mark.parametrize("seed", range(8))
def test_a_limb_that_flips_is_put_back_and_nothing_else_moves(seed):
    random, fps = np.random.default_rng(seed), (30, 60)[seed % 2]
    part, first = random.choice(["upper_arm.L", "forearm.R", "thigh.R", "shin.L"]), random.integers(fps, 7 * fps)
    frames, axis = slice(first, first + random.integers(1, 4)), random.normal(size=3)
    source = turned(take(fps), part, frames, random.uniform(45, 120) * axis / np.linalg.norm(axis))
    result = by_default(source)
    assert kinds(result, "mended") == {"flip"}
    assert error_m(result.motion, fps) < 0.05
    assert np.array_equal(np.delete(result.motion.quats, frames, 0), np.delete(source.quats, frames, 0))


def test_a_long_flip_keeps_the_motion_within_it():
    result = by_default(turned(take(), "forearm.L", slice(130, 155), np.array([0, 0, 100.0])))
    assert "flip" in kinds(result, "mended")
    assert error_m(result.motion, 60) < 0.02


def test_a_root_that_jumps_is_put_back():
    offsets_m = take().offsets_m.copy()
    offsets_m[150:152, 0, 0] += 0.4
    result = by_default(replace(take(), offsets_m=offsets_m))
    assert kinds(result, "mended") == {"jump"}
    assert error_m(result.motion, 60) < 0.005


@pytest.mark.parametrize("fps", [30, 60])
def test_legs_that_change_places_are_changed_back(fps):
    quats, frames = take(fps).quats.copy(), slice(round(2.07 * fps), round(2.4 * fps))
    left, right = (take().skeleton.subtree(parts()[f"thigh.{side}"]) for side in "LR")
    quats[frames, left + right] = quats[frames, right + left]
    result = by_default(replace(take(fps), quats=quats))
    assert kinds(result, "mended") == {"swapped sides"}
    assert error_m(result.motion, fps) < 1e-6


@pytest.mark.parametrize(("count", "kind", "most_m"), [(1, "repeated frames", 0.005), (6, "frozen", 0.06)])
def test_frozen_frames_are_filled(count, kind, most_m):
    frames = np.arange(len(take().quats))
    frames[140 : 140 + count] = 139
    result = by_default(played(take(), frames))
    assert kinds(result, "mended") == {kind}
    assert error_m(result.motion, 60) < most_m


def with_gap(frames, joints=slice(None)):
    quats = take().quats.copy()
    quats[frames, joints] = np.nan
    return with_gaps_held(replace(take(), quats=quats))


def test_a_gap_is_filled():
    motion, missing = with_gap(slice(140, 146))
    result = by_default(motion, missing=missing)
    assert kinds(result, "mended") == {"gap"}
    assert error_m(result.motion, 60) < 0.06


def test_a_gap_that_is_too_long_is_named_and_held():
    motion, missing = with_gap(slice(120, 200), parts()["forearm.L"])
    result = by_default(motion, missing=missing)
    (gap,) = (each for each in result.outcomes if each.finding.kind == "gap")
    assert (gap.status, gap.finding.part, gap.finding.size) == ("needs a look", "forearm.L", 80)
    assert "held" in gap.advice
    assert np.ptp(result.motion.quats[120:180, parts()["forearm.L"]], axis=0).max() == 0


def test_what_an_animator_keyed_is_no_glitch():
    snapped = turned(take(), "forearm.L", slice(300, None), np.array([0, 0, 70.0]))
    on_twos = played(take(30), np.arange(len(take(30).quats)) // 2 * 2)
    held = played(take(), np.r_[0:300, [300] * 20, 300:480])
    assert [changed(by_default(each)) for each in (snapped, on_twos, held)] == [False] * 3


def test_a_real_hit_is_no_glitch():
    sharp = replace(played(performance(), slice(None, None, 16)), rate_hz=60.0)
    assert not changed(by_default(sharp))
