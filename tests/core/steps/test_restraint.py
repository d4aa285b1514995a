"""What was right in a rough take stays right, and a reviewer's word stops a step. The takes are synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import (
    admissible,
    by_default,
    changed,
    kinds,
    parts,
    pose_error_m,
    positions_m,
    shaken,
    take,
    track,
    tracked,
    turned,
    walk,
)

from truetake.core.analysis.analysis import Analysis
from truetake.core.motion.posing import excerpt, rotated, shifted
from truetake.core.motion.rotations import about, lengths
from truetake.core.pipeline import StepPlan
from truetake.core.safeguards import eased_back
from truetake.core.step import Finding, FindingEdit, Treatment
from truetake.core.steps.hinges import method as hinges


def moved_m(a, b):
    """(frames, joints)."""
    return lengths(positions_m(a) - positions_m(b))


def standing(frames=240):
    return excerpt(take(30), [0] * frames)


def seated():
    motion = standing()
    for side in "LR":
        motion = turned(
            turned(motion, f"thigh.{side}", slice(None), [-85, 0, 0]), f"shin.{side}", slice(None), [85, 0, 0]
        )
    return shifted(motion, 0, np.outer(0.08 - track(motion, "foot.L").positions_m[:, 2], [0, 0, 1]))


@pytest.mark.parametrize("below_hz", [None, 6])
@pytest.mark.parametrize("real", [take(30), walk(), walk(0.17, 0.32), seated()], ids=["run", "walk", "stairs", "seat"])
def test_an_exact_root_under_trembling_joints_stays(real, below_hz):
    source = shaken(real, degrees=1.5, below_hz=below_hz)
    result = by_default(source).motion
    assert moved_m(result, real)[:, 0].max() < 0.03
    assert pose_error_m(result, real) < pose_error_m(source, real)


def test_noise_that_was_filtered_is_found():
    source = shaken(walk(), below_hz=6)
    assert pose_error_m(by_default(source).motion, walk()) < 0.75 * pose_error_m(source, walk())


def test_a_little_more_noise_changes_a_figure_on_a_platform_a_little():
    real = shifted(walk(), 0, np.tile([0, 0, 0.45], (len(walk().quats), 1)))
    for degrees in (0.1, 0.2, 0.24, 0.26, 0.3, 0.5, 1.0):
        assert moved_m(by_default(shaken(real, degrees=degrees)).motion, real).max() < 0.01 + 0.08 * degrees


def test_the_sound_half_of_a_take_comes_back_key_for_key():
    real = walk(steps=30)
    rough, half = tracked(real), len(real.quats) // 2
    quats, offsets_m = real.quats.copy(), real.offsets_m.copy()
    quats[half:], offsets_m[half:] = rough.quats[half:], rough.offsets_m[half:]
    result = by_default(replace(real, quats=quats, offsets_m=offsets_m))
    assert "skating" in kinds(result, "mended")
    assert np.array_equal(result.motion.quats[: half - 75], real.quats[: half - 75])
    assert np.array_equal(result.motion.offsets_m[: half - 75], real.offsets_m[: half - 75])


@pytest.mark.parametrize("degrees", [0, 1.2])
def test_one_long_slide_is_meant(degrees):
    real = standing()
    real = shifted(real, 0, np.outer(np.sin(np.clip(real.times_s - 3, 0, 1.5) / 1.5 * np.pi / 2) ** 2, [0, 2.25, 0]))
    assert moved_m(by_default(shaken(real, degrees=degrees)).motion, real).max() < 1e-6 + 0.1 * degrees


@pytest.mark.parametrize("fps", [10, 12, 15])
def test_a_sound_take_at_a_low_rate_is_left(fps):
    assert not changed(by_default(take().resampled(fps)))


@pytest.mark.parametrize("degrees", [2, 3])
def test_a_gentle_slope_is_left_and_named_if_it_may_be_a_tilt(degrees):
    slope = walk(0.5 * np.tan(np.radians(degrees)))
    assert not changed(by_default(slope))
    assert moved_m(by_default(shaken(slope)).motion, slope)[:, 0].max() < 0.01
    tilt, (rotations, path_m) = about(np.array([1.0, 0, 0]), np.radians(2)), track(walk(), "pelvis")
    unsure = by_default(shifted(rotated(walk(), {0: tilt @ rotations}), 0, path_m @ tilt.T - path_m))
    assert not changed(unsure)
    assert "tilted floor" in kinds(unsure, "needs a look")


def test_hands_that_clap_still_meet():
    real = standing(180)
    for side, sign in (("L", 1), ("R", -1)):
        opening_rad = np.radians(30) * np.abs(np.sin(np.pi * real.times_s / 0.4))
        world = about(np.array([0, 0, sign]), opening_rad - np.radians(112)) @ about(
            np.array([0, -sign, 0]), np.array(np.pi / 4)
        )
        real = rotated(real, {parts()[f"{part}.{side}"]: world for part in ("upper_arm", "forearm", "hand")})

    def gaps_m(motion):
        return lengths(track(motion, "hand.L").positions_m - track(motion, "hand.R").positions_m)[12:-12:12]

    assert gaps_m(real).max() < 0.1
    assert np.mean(gaps_m(by_default(shaken(real, degrees=0.8)).motion) - gaps_m(real)) < 0.025


def rejecting(findings):
    edits = (FindingEdit(each.kind, each.part, each.start_s, each.end_s, mute=True) for each in findings)
    return StepPlan(finding_edits=tuple(edits))


@pytest.mark.parametrize("source", [tracked(walk()), shaken(walk())], ids=["camera", "noise"])
def test_rejecting_its_findings_stops_feet(source):
    found = [each.finding for each in by_default(source).outcomes if each.step == "feet"]
    without = by_default(source, off=["feet"]).motion
    assert by_default(source).motion.changed_joints(without)
    assert not by_default(source, plan=rejecting(found)).motion.changed_joints(without)


def test_feet_in_full_leaves_a_root_whose_findings_are_rejected():
    source = shifted(walk(), 0, 0.4 * walk().offsets_m[:, 0] * [1, 1, 0])
    found = [each.finding for each in by_default(source).outcomes if each.finding.part == "root"]
    assert found
    assert np.allclose(admissible(source, "feet", rejecting(found))[0].offsets_m, source.offsets_m)


@pytest.mark.parametrize("harm", ["arm", "root"])
def test_a_step_that_does_harm_is_eased_back_there(monkeypatch, harm):
    def harmful(analysis, _inputs):
        motion = turned(analysis.motion, "head", slice(None), [0, 0, 3])
        if harm == "arm":
            return Treatment(turned(motion, "upper_arm.L", slice(100, 102), [0, 0, 80]))
        return Treatment(shifted(motion, 0, np.outer(np.arange(len(motion.quats)) == 100, [0.3, 0, 0])))

    monkeypatch.setattr(hinges, "apply", harmful)
    result = by_default(walk())
    assert any("eased back" in each for each in result.notes)
    assert moved_m(result.motion, walk()).max() < 0.01
    assert changed(result)


def test_easing_back_a_drift_keeps_what_was_mended_before_it():
    source = walk()
    treated = shifted(source, 0, np.outer(source.times_s, [0.2, 0, 0]))
    finding = Finding("skating", "root", 3.0, 5.0, 1.0, "cm/s")
    result = eased_back(Analysis(source, parts()), treated, [finding], keeps_travel=True)
    steps_m = np.diff(result.offsets_m[:, 0, 0] - source.offsets_m[:, 0, 0])
    assert np.abs(steps_m[90:150]).max() < 1e-9
    assert steps_m[np.r_[:75, 165:250]] == pytest.approx(0.2 / 30)
