from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from synthetic import (
    SAMPLES,
    admissible,
    angles_deg,
    apart_deg,
    by_default,
    changed,
    kinds,
    needs_samples,
    parts,
    take,
    turned,
)

from truetake import api
from truetake.core.anatomy.means import with_mean_of
from truetake.core.anatomy.tables import load_limits
from truetake.core.demo.recording import askew, looped
from truetake.core.motion.posing import excerpt
from truetake.core.pipeline import StepPlan


@cache
def long_take():
    return looped(take(30), 180)


def error_left(spoilt, part, truth=None, plan=None, **settings):
    truth = truth or long_take()
    result, _ = admissible(spoilt, "align", plan, **settings)
    others_deg = max(apart_deg(result, truth, other).mean() for other in parts() if other != part)
    return apart_deg(result, truth, part).mean() / apart_deg(spoilt, truth, part).mean(), others_deg


def test_a_sound_take_comes_back_as_it_was():
    assert np.allclose(admissible(long_take(), "align")[0].quats, long_take().quats)


@pytest.mark.parametrize(
    ("part", "rotvec_deg"),
    [
        ("shin.L", (0, 25, 0)),
        ("shin.R", (0, 12, -20)),
        ("thigh.L", (0, 0, 30)),
        ("thigh.R", (0, -20, 10)),
        ("forearm.L", (0, 25, 0)),
    ],
)
def test_a_slipped_sensor_is_turned_back_and_the_others_are_left_alone(part, rotvec_deg):
    left, others_deg = error_left(askew(long_take(), parts(), part, np.radians(rotvec_deg)), part)
    assert left < 0.15
    assert others_deg < 3


@pytest.mark.parametrize("part", ["shin.L", "thigh.R"])
@pytest.mark.parametrize("in_world", [False, True])
def test_drift_is_followed_on_the_limb_and_about_the_vertical(part, in_world):
    drift = np.outer(long_take().times_s / 180, np.radians([0, 0, 45]))
    left, others_deg = error_left(askew(long_take(), parts(), part, drift, in_world=in_world), part)
    assert left < 0.15
    assert others_deg < 1.5


def test_a_take_shorter_than_a_window_is_aligned_and_a_very_short_one_is_left():
    assert error_left(askew(take(), parts(), "shin.L", np.radians([0, 25, 0])), "shin.L", take())[0] < 0.1
    assert "Align needs" in admissible(looped(take(), 2), "align")[1].notes[0]


@pytest.mark.parametrize(("method", "least", "most"), [("limits", 0.1, 0.7), ("rivest", 0, 0.2)])
def test_the_other_knee_methods(method, least, most):
    left, _ = error_left(askew(long_take(), parts(), "shin.L", np.radians([0, 25, 0])), "shin.L", knee_method=method)
    assert least <= left < most


def test_mueller_finds_the_axis_that_a_forearm_pronates_about():
    along = np.array([1, 0, -1]) / np.sqrt(2)
    truth = askew(long_take(), parts(), "forearm.L", np.outer(0.8 * np.sin(2.3 * long_take().times_s), along))
    spoilt = askew(truth, parts(), "forearm.L", np.radians([0, 20, 0]))
    assert error_left(spoilt, "forearm.L", truth, elbow_method="mueller")[0] < 0.15


@pytest.mark.parametrize("in_world", [False, True])
def test_a_joint_with_no_hinge_is_brought_back_to_its_limits(in_world):
    spoilt = askew(long_take(), parts(), "head", np.radians([0, 0, 110]), in_world=in_world)
    result, findings = admissible(spoilt, "align", caution=0.05)
    neck = next(each for each in findings.joints if each.joint.name == "neck")
    assert (neck.any_outside(neck.before_rad), neck.any_outside(neck.after_rad)) == pytest.approx((1, 0), abs=0.1)
    assert 60 < angles_deg(result, "neck")[:, 2].mean() < 76


def test_a_learned_mean_pose_finds_an_error_that_lies_within_the_limits():
    spoilt = askew(long_take(), parts(), "head", np.radians([0, 20, 0]))
    plan = StepPlan(with_mean_of(with_mean_of(load_limits(), take(), parts()), take(30), parts()))
    assert plan.limits["neck"].mean_takes == 2
    assert error_left(spoilt, "head", plan=plan)[0] == pytest.approx(1)
    assert error_left(spoilt, "head", plan=plan, mean_pull=1)[0] < 0.3


OTHER_STEPS = ("glitches", "jitter", "hinges", "limits", "feet")


def with_slipped_shin(motion):
    return askew(motion, parts(), "shin.L", np.radians([0, 25, 0]))


def test_a_slip_is_found_in_a_performance_and_in_its_loop():
    for motion in (take(30), looped(take(30), 24)):
        assert kinds(by_default(with_slipped_shin(motion), OTHER_STEPS), "mended") == {"slipped sensor"}


@pytest.mark.parametrize("fps", [30, 23.976, 12])
def test_one_stride_played_again_and_again_is_no_evidence(fps):
    cycle = excerpt(with_slipped_shin(take(30)), np.tile(np.arange(51, 72), 12).tolist())
    assert not changed(by_default(cycle.resampled(fps), OTHER_STEPS))


def with_left_knee(rotvecs_deg):
    quats = take(30).quats.copy()
    quats[:, parts()["shin.L"]] = [1, 0, 0, 0]
    return turned(replace(take(30), quats=quats), "shin.L", slice(None), rotvecs_deg)


def test_a_twist_that_goes_with_a_shallow_bend_is_no_slip():
    wave = np.sin(5 * take(30).times_s)
    source = with_left_knee(np.array([30, 0, 25]) + np.outer(wave, [13, 0, -10]))
    assert not changed(by_default(source, OTHER_STEPS))


def test_a_shin_that_only_swings_has_no_sensor():
    wave = np.sin(5 * take(30).times_s)
    source = with_left_knee(np.array([45, 25, 0]) + np.outer(wave, [35, 0, 0]))
    assert not changed(by_default(source, OTHER_STEPS))


@needs_samples
def test_a_keyed_punch_that_repeats_comes_back_as_it_was():
    source = api.load(SAMPLES / "takes/library/punch.bvh", unit="cm")
    cycled = excerpt(source.motion, (np.arange(240) % 30).tolist())
    assert not changed(by_default(cycled, ("jitter", "feet"), named=source.parts))
