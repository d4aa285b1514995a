"""An automatic Hinges takes out a sideways bend, and changes the limb no more than that needs."""

import numpy as np
import pytest
from synthetic import SAMPLES, angles_deg, apart_deg, apart_m, by_default, changed, needs_samples, parts, take

from truetake import api
from truetake.core.analysis.analysis import Analysis
from truetake.core.anatomy.frames import find_anatomy
from truetake.core.anatomy.joints import JOINTS
from truetake.core.anatomy.swing_twist import from_angles
from truetake.core.motion.posing import excerpt
from truetake.core.motion.rotations import angles_between

OTHER_STEPS = ("glitches", "jitter", "align", "limits", "feet")
TIMES_S = take().times_s


def bent(joint, flexion_deg, sideways_deg):
    angles_rad = np.radians(np.column_stack([flexion_deg, sideways_deg, np.zeros(len(TIMES_S))]))
    return find_anatomy(take(), parts()).bent(take(), JOINTS[joint], from_angles(JOINTS[joint], angles_rad))


@pytest.mark.parametrize("seed", range(4))
def test_a_knee_that_locks_backwards_stays_so_and_the_thigh_keeps_its_twist(seed):
    phase = np.random.default_rng(seed).uniform(0, 6)
    flexion_deg = np.maximum(10 + 70 * np.sin(2 * TIMES_S), -17)
    source = bent("knee.L", flexion_deg, 9 * np.sin(4 * TIMES_S + phase))
    result = by_default(source, OTHER_STEPS).motion
    assert np.degrees(np.ptp(Analysis(result, parts()).angles_rad["knee.L"][:, 1])) < 0.5
    assert angles_deg(result, "knee.L")[flexion_deg == -17, 0].max() < -15
    assert apart_deg(result, source, "thigh.L").max() < 30
    assert apart_m(result, source, "foot.L").max() < 0.004


def test_an_elbow_is_not_thrown_about_where_the_swivel_cannot_follow():
    lost = np.exp(-(((TIMES_S - 4) / 0.12) ** 2))
    source = bent("elbow.R", 80 - 170 * lost, 25 * np.sin(4 * TIMES_S) + 50 * np.sin(np.pi * lost))
    result = by_default(source, OTHER_STEPS).motion
    assert apart_deg(result, source, "upper_arm.R").max() > 10
    assert apart_m(result, source, "forearm.R").max() < 0.12
    assert apart_m(result, source, "hand.R").max() < 0.005


@pytest.mark.parametrize(("flexion_deg", "sideways_deg"), [(60, 12), (-35, 0)])
def test_a_bend_that_is_only_played_again_is_no_habit(flexion_deg, sideways_deg):
    once = np.exp(-(((TIMES_S - 2) / 0.15) ** 2))
    source = bent("knee.L", 50 + (flexion_deg - 50) * once, sideways_deg * once * np.sign(TIMES_S - 2))
    cycle = excerpt(source, np.tile(np.arange(81, 165), 8).tolist())
    assert not changed(by_default(cycle, ("glitches", "jitter", "feet")))


@needs_samples
def test_a_dancer_s_locked_knee_spins_no_thigh():
    source = api.load(SAMPLES / "faults/takes/locked_knee.bvh")
    result = by_default(source.motion, ("jitter", "feet"), named=source.parts).motion
    thigh = source.parts["thigh.L"]
    old, new = (each.world_at_frames([thigh])[thigh].rotations for each in (source.motion, result))
    assert np.degrees(angles_between(old, new)).max() < 20
