"""What the analysis knows of synthetic takes whose errors, contacts and ground are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from synthetic import BALLS, SAMPLES, needs_samples, parts, positions_m, shaken, take, track, tracked, turned, walk

from truetake import api
from truetake.core.analysis.analysis import Analysis
from truetake.core.analysis.ground import Shape
from truetake.core.motion.posing import excerpt, rotated, shifted
from truetake.core.motion.rotations import about, lengths
from truetake.core.motion.signals import moving_median

UP = np.array([0, 0, 1.0])


def known(motion):
    return Analysis(motion, parts())


@pytest.mark.parametrize("real", [walk(), take(30), take(120)])
def test_a_sound_take_shows_no_error(real):
    errors = known(real).uncertainty
    assert not errors.pose_m.any()
    assert not errors.root_m.any()


@pytest.mark.parametrize("heading_rad", [0.3, 1.5, 2.6])
def test_the_line_of_sight_is_found(heading_rad):
    sight = about(UP, np.array(heading_rad))[0]
    analysis = known(tracked(walk(), sight=sight))
    assert np.median(np.abs(analysis.tremble.sight @ sight)) > np.cos(np.radians(4))
    assert 0.04 < np.median(analysis.uncertainty.root_m) < 0.2
    assert not analysis.uncertainty.drift_m_s.any()


def test_white_noise_on_the_joints_says_nothing_against_the_root():
    analysis = known(shaken(walk()))
    assert analysis.tremble.slowness < 0.1
    assert analysis.tremble.pose_m.min() > 0.003
    assert not analysis.tremble.root_m.any()


def test_a_drift_is_measured():
    errors = known(shifted(walk(), 0, np.outer(walk().times_s, [0.3, 0, 0]))).uncertainty
    assert errors.drift_m_s[:, 0] == pytest.approx(0.3, abs=0.03)
    assert not errors.pose_m.any()


@pytest.mark.parametrize(("source", "most_wrong"), [(walk(), 0.06), (shaken(walk()), 0.08), (tracked(walk()), 0.15)])
def test_the_contacts_are_the_true_ones(source, most_wrong):
    is_still = lengths(np.gradient(positions_m(walk())[:, BALLS], axis=0)) < 0.2 / 30
    assert np.mean((known(source).footing.chances[:, [1, 3]] > 0.5) != is_still) < most_wrong


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.floats(-np.pi, np.pi), st.floats(-50, 50), st.floats(-2, 2))
def test_the_contacts_do_not_depend_on_heading_or_place(heading_rad, x_m, z_m):
    source, turn = tracked(walk()), about(UP, np.array(heading_rad))
    rotations, path_m = track(source, "pelvis")
    moved = shifted(rotated(source, {0: turn @ rotations}), 0, path_m @ turn.T - path_m + [x_m, 0, z_m])
    assert known(moved).footing.chances == pytest.approx(known(source).footing.chances, abs=1e-3)


def test_a_seat_bears_a_figure_that_sits_and_none_that_squats():
    sitting = excerpt(take(30), [0] * 60)
    for side in "LR":
        sitting = turned(sitting, f"thigh.{side}", slice(None), [-85, 0, 0])
        sitting = turned(sitting, f"shin.{side}", slice(None), [85, 0, 0])
    assert known(sitting).resting["pelvis"].all()
    assert not known(take(30)).resting["pelvis"].any()


@needs_samples
def test_hands_and_knees_bear_a_real_crawl():
    source = api.load(SAMPLES / "takes/floor/crawl.bvh")
    resting = Analysis(source.motion, source.parts).resting
    assert min(resting[part][-60:].mean() for part in ("hand.L", "hand.R", "shin.L", "shin.R")) > 0.2


@pytest.mark.parametrize("damage", [lambda motion: motion, shaken, tracked], ids=["sound", "noise", "camera"])
def test_level_ground_is_level(damage):
    ground = known(damage(walk())).ground
    assert ground.shape is Shape.LEVEL
    assert abs(ground.floor_m) < 0.02


def test_a_slope_has_its_gradient():
    ground = known(shaken(walk(0.025))).ground
    assert ground.shape is Shape.SLOPING
    assert ground.gradient == pytest.approx([0, -0.05], abs=0.006)


def test_one_step_up_makes_two_levels():
    rises_m = 0.2 * np.clip((walk().times_s - 4.0) / 0.05, 0, 1)
    ground = known(shaken(shifted(walk(), 0, np.outer(rises_m, UP)))).ground
    assert ground.shape is Shape.STEPPED
    assert ground.heights_m[[30, -30], 1] == pytest.approx([0, 0.2], abs=0.015)


@given(st.integers(0, 1000))
@settings(max_examples=20, deadline=None, derandomize=True)
def test_a_moving_median_over_the_whole_take_is_the_median(seed):
    random = np.random.default_rng(seed)
    values, counts = random.normal(size=41), random.permutation(41) < 21
    assert moving_median(values, counts, 10, 30) == pytest.approx(np.median(values[counts]))
