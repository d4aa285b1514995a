"""A sound take comes back as it was, a loop stays a loop, and the verdict is measured."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import (
    SAMPLES,
    admissible,
    by_default,
    changed,
    kinds,
    needs_samples,
    parts,
    positions_m,
    take,
    truth,
    turned,
    walk,
)

from truetake import api
from truetake.core.analysis.analysis import Analysis
from truetake.core.demo.recording import askew, captured
from truetake.core.motion.posing import excerpt, shifted
from truetake.core.motion.reach import bend_rad
from truetake.core.steps import STEPS

WITHOUT_SENSORS = [name for name in STEPS if name != "impacts"]


@pytest.mark.parametrize("alone", [*WITHOUT_SENSORS, None])
def test_no_automatic_step_changes_a_sound_take(alone):
    off = [name for name in STEPS if alone not in (name, None)]
    for sound in (take(), captured(truth(), 24, 10), captured(truth(), 120, 20), walk()):
        assert not changed(by_default(sound, off))


@pytest.mark.parametrize("seed", range(6))
def test_a_brief_and_smooth_extreme_is_no_fault(seed):
    random = np.random.default_rng(seed)
    part, at_s = random.choice(["upper_arm.L", "upper_arm.R", "hand.L", "head"]), random.uniform(1, 7)
    degrees = np.outer(np.exp(-(((take().times_s - at_s) / 0.25) ** 2)), random.uniform(-90, 90, 3))
    assert not changed(by_default(turned(take(), part, slice(None), degrees)))


@needs_samples
@pytest.mark.parametrize(
    "name",
    [
        "takes/cmu/12_01_walk.bvh",
        "takes/cmu/01_01_forward_jumps.bvh",
        "faults/takes/lafan_dance.bvh",
        "recordings/runners/13-45/markers.bvh",
        "takes/motionbuilder_names/fair_jumping.bvh",
    ],
)
def test_real_optical_takes_come_back_as_they_were(name):
    source = api.load(SAMPLES / name)
    assert not api.correct(source).motion.changed_joints(source.motion)


@needs_samples
def test_feet_in_full_snaps_no_straight_knee():
    source = api.load(SAMPLES / "takes/smpl/SMPL.bvh")

    def bends_deg(motion, side):
        joints = [source.parts[f"{part}.{side}"] for part in ("thigh", "shin", "foot")]
        world = motion.world_at_frames(joints)
        hip_m, knee_m, ankle_m = (world[joint].positions_m for joint in joints)
        return np.degrees(bend_rad(*np.linalg.norm([knee_m - hip_m, ankle_m - knee_m, ankle_m - hip_m], axis=-1)))

    result = api.correct(source, steps=["feet"]).motion
    assert max(np.abs(np.diff(bends_deg(result, s) - bends_deg(source.motion, s))).max() for s in "LR") < 5


@pytest.mark.parametrize("steps", ["align", "hinges", "limits", "feet", "align hinges limits feet"])
def test_a_loop_with_root_travel_stays_a_loop_in_pose_and_velocity(steps):
    loop = excerpt(walk(), slice(9, 9 + 4 * 36 + 1))
    wave = np.sin(2 * np.pi * loop.times_s / 1.2 + 1)
    loop = askew(
        turned(loop, "head", slice(None), np.outer(wave, [0, 0, 110])), parts(), "shin.L", np.radians([0, 15, 0])
    )
    loop = shifted(loop, 0, np.outer(wave, [0.03, 0.02, 0]))
    result = admissible(loop, steps)[0]
    old_m, new_m = (each - each[:, :1] * [1, 1, 0] for each in map(positions_m, (loop, result)))
    assert result.changed_joints(loop)
    assert np.abs(new_m[-1] - new_m[0]).max() < 1e-3
    assert np.abs(new_m[1] + new_m[-2] - 2 * new_m[0]).max() < np.abs(old_m[1] + old_m[-2] - 2 * old_m[0]).max() + 2e-3


def test_a_hand_on_the_floor_stays_there():
    squat = excerpt(take(), [round(60 * 4.41)] * 240)
    for part, degrees in (("chest", [110, 0, 0]), ("upper_arm.L", [-25, 0, 0]), ("forearm.L", [0, 45, 0])):
        squat = turned(squat, part, slice(None), degrees)
    heights_m = positions_m(squat)[0, :, 2]
    offsets_m, hand = squat.offsets_m.copy(), parts()["hand.L"]
    down = Analysis(squat, parts()).motion.world_at_frames([hand - 1])[hand - 1].rotations[0, 2]
    offsets_m[:, hand] -= down * (heights_m[hand] - 0.04)  # an arm that is long enough
    source = replace(squat, offsets_m=offsets_m)
    result, findings = admissible(source, "hinges limits")
    moves_m = positions_m(result)[:, hand] - positions_m(source)[:, hand]
    assert np.linalg.norm(moves_m, axis=1).max() < 0.03
    assert moves_m[:, 2].min() > -0.01
    assert any("held back" in each for each in findings.notes), findings.notes


@pytest.mark.parametrize("factor", [1.3, 2.0])
def test_slide_that_remains_is_told(factor):
    source = shifted(walk(), 0, (factor - 1) * walk().offsets_m[:, 0] * [1, 1, 0])
    result = by_default(source, root_path="keep")
    ankle_m = positions_m(result.motion)[:, parts()["foot.L"], 1]
    slide_m = abs(ankle_m[4 * 18 + 21] - ankle_m[4 * 18])
    told_m = max(each[4] for each in result.details("feet").stances)
    assert told_m > 0.7 * slide_m
    assert slide_m < 0.05 or "skating" in kinds(result, "needs a look")
