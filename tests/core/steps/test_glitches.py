"""Each kind of glitch is put into the synthetic run, and the result is set against the run as it was."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import SAMPLES, apart_m, by_default, changed, kinds, needs_samples, parts, positions_m, take, turned

from truetake import api
from truetake.core.demo.performance import performance
from truetake.core.motion.gaps import with_gaps_held
from truetake.core.motion.rotations import angles_between, from_rotvecs, multiply, normalised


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


OTHER_STEPS = ("jitter", "align", "hinges", "limits", "feet")


def trembling(motion, seed):
    noise_rad = np.random.default_rng(seed).normal(0, np.radians(1.5), (*motion.quats.shape[:2], 3))
    return replace(motion, quats=multiply(motion.quats, from_rotvecs(noise_rad)))


def fastest_turn_deg(motion):
    world = motion.world_at_frames(range(motion.quats.shape[1])).values()
    return max(np.degrees(angles_between(each.rotations[1:], each.rotations[:-1])).max() for each in world)


def swinging_hard():
    """A forearm that whips out and back three times a second."""
    whips = np.maximum(np.sin(6 * np.pi * take(30).times_s), 0) ** 4
    return turned(take(30), "forearm.L", slice(None), np.outer(whips, [0, 0, 40]))


@pytest.mark.parametrize("seed", range(3))
def test_noise_makes_no_flip_of_a_hard_swing(seed):
    assert not changed(by_default(trembling(swinging_hard(), seed), OTHER_STEPS))


@pytest.mark.parametrize("seed", range(3))
def test_flips_in_a_noisy_take_do_not_hide_each_other(seed):
    noisy = trembling(take(30), seed)
    source = turned(noisy, "upper_arm.R", [100, 112, 124], np.array([0, 50.0, 0]))
    assert apart_m(by_default(source, OTHER_STEPS).motion, noisy, "hand.R").max() < 0.1


@pytest.mark.parametrize("fps", [10, 12, 15, 20])
def test_a_low_frame_rate_is_no_glitch(fps):
    assert not changed(by_default(take().resampled(fps), ("jitter", "feet")))


@pytest.mark.parametrize("seed", range(3))
def test_a_twist_that_jumps_and_creeps_back_is_spread_and_moves_no_joint_far(seed):
    skeleton = take().skeleton
    along = normalised(skeleton.heads_m[parts()["forearm.R"]] - skeleton.heads_m[parts()["upper_arm.R"]])
    quats = take(30).quats.copy()
    quats[:, parts()["forearm.R"]] = [1, 0, 0, 0]
    twists_deg = np.outer(np.linspace(130, 0, 60), along)
    source = trembling(turned(replace(take(30), quats=quats), "upper_arm.R", slice(100, 160), twists_deg), seed)
    result = by_default(source, OTHER_STEPS)
    assert "pop" in kinds(result, "mended")
    assert fastest_turn_deg(result.motion) < 55
    assert max(apart_m(result.motion, source, part).max() for part in ("forearm.R", "hand.R")) < 0.01


@needs_samples
@pytest.mark.parametrize("fps", [10, 12, 15, 20])
@pytest.mark.parametrize("name", ["takes/cmu/01_01_forward_jumps.bvh", "faults/takes/lafan_dance.bvh"])
def test_an_optical_take_at_a_low_rate_comes_back_as_it_was(name, fps):
    source = api.load(SAMPLES / name)
    assert not changed(by_default(source.motion.resampled(fps), ("jitter", "feet"), named=source.parts))


@needs_samples
@pytest.mark.parametrize("seed", range(3))
def test_a_trembling_sprint_has_no_flips(seed):
    source = api.load(SAMPLES / "takes/library/sprint.bvh", unit="cm")
    sprint = trembling(played(source.motion, np.arange(240) % 20), seed)
    assert "flip" not in kinds(by_default(sprint, OTHER_STEPS, named=source.parts), "mended")


@needs_samples
def test_no_bone_of_a_take_from_video_turns_faster_than_a_person_can():
    source = api.load(SAMPLES / "takes/rough/videopose3d_cxk.bvh", up="z")
    assert fastest_turn_deg(by_default(source.motion, ("jitter", "feet"), named=source.parts).motion) < 60
