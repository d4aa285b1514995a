from dataclasses import replace

import numpy as np
import pytest
import synthetic
from hypothesis import example, given, settings
from hypothesis import strategies as st
from synthetic import admissible, angles_deg, apart_deg, apart_m, parts, take, track

from truetake.core.analysis.scope import Scope
from truetake.core.anatomy.edits import JointEdit
from truetake.core.anatomy.frames import find_anatomy
from truetake.core.anatomy.joints import JOINTS
from truetake.core.anatomy.swing_twist import from_angles
from truetake.core.anatomy.tables import Limits, load_limits
from truetake.core.demo.recording import askew
from truetake.core.errors import TrueTakeError
from truetake.core.motion.rotations import angles_between, apply, normalised, transposed
from truetake.core.pipeline import StepPlan
from truetake.core.steps.limits.method import eased

LIMBS = {"knee.L": ("thigh.L", "shin.L", "foot.L"), "elbow.R": ("upper_arm.R", "forearm.R", "hand.R")}


def with_angles(joint, *angles):
    angles_rad = np.radians(np.column_stack(np.broadcast_arrays(*angles, take().times_s)[:3]))
    return find_anatomy(take(), parts()).bent(take(), JOINTS[joint], from_angles(JOINTS[joint], angles_rad))


def out_of_plane_deg(upper, lower, end):
    along = normalised(apply(transposed(upper.rotations), end.positions_m - lower.positions_m))
    return np.degrees(np.abs(along @ np.linalg.svd(along, full_matrices=False)[2][2]).max())


@pytest.mark.parametrize("joint", LIMBS)
@settings(max_examples=8)
@given(phase=st.floats(0, 6), sideways_deg=st.floats(1, 20))
def test_a_limb_becomes_a_hinge_with_its_end_in_place_and_no_pop_through_straight(joint, phase, sideways_deg):
    times_s, (upper, lower, end) = take().times_s, LIMBS[joint]
    source = with_angles(joint, 40 + 48 * np.sin(3 * times_s), sideways_deg * np.sin(1.7 * times_s + phase), 15)
    result, _ = admissible(source, "hinges")
    edits = transposed(track(source, upper).rotations) @ track(result, upper).rotations
    assert out_of_plane_deg(*(track(result, part) for part in LIMBS[joint])) < 0.01
    assert apart_m(result, source, end).max() < 3e-4
    assert apart_deg(result, source, end).max() < 1e-3
    assert np.degrees(angles_between(edits[1:], edits[:-1])).max() * 60 < 600
    assert apart_m(result, source, lower).max() < 0.1


def test_a_knee_loses_its_twist_and_an_elbow_keeps_up_to_90_degrees():
    twists_deg = 120 * np.sin(take().times_s)
    knee_deg, elbow_deg = (
        angles_deg(admissible(with_angles(j, 60, 0, twists_deg), "hinges")[0], j)[:, 2] for j in LIMBS
    )
    assert np.abs(knee_deg).max() < 0.01
    assert np.abs(elbow_deg).max() == pytest.approx(89.95, abs=0.05)
    assert np.allclose(elbow_deg[np.abs(twists_deg) < 80], twists_deg[np.abs(twists_deg) < 80], atol=0.01)


def test_impacts_keep_the_hinges_that_an_earlier_step_made():
    source = askew(take(), parts(), "shin.L", np.outer(np.sin(5 * take().times_s), np.radians([0, 5, 0])))
    sensors = tuple(synthetic.worn(part).sensor for part in ("pelvis", "shin.L", "foot.L"))
    result = synthetic.finish(
        synthetic.correct(synthetic.Job(source, parts(), sensors, steps=("hinges", "impacts")))
    ).motion
    world = result.world(parts().values(), np.arange(0, 8, 0.002))
    assert result.patches
    assert out_of_plane_deg(*(world[parts()[part]] for part in LIMBS["knee.L"])) < 0.05


@given(st.floats(0.2, 2), st.floats(41, 120), st.sampled_from([60, 120]))
@example(2, 119, 60)
def test_easing_ends_inside_with_no_kink(frequency_hz, swing_deg, rate_hz):
    angles_rad = np.outer(
        np.sin(2 * np.pi * frequency_hz * np.arange(5 * rate_hz) / rate_hz), np.radians([swing_deg + 4, 10, 0])
    )
    eased_rad = eased(angles_rad, Limits((-40,) * 3, (40,) * 3), np.radians(5), rate_hz)
    kinks = [
        np.abs(np.diff(each, 2, axis=0)).max() for each in (eased_rad, np.clip(angles_rad, *np.radians([-40, 40])))
    ]
    assert np.abs(eased_rad).max() <= np.radians(40)
    assert np.array_equal(eased_rad[:, 1:], angles_rad[:, 1:])
    assert kinks[0] < 0.75 * kinks[1]


@pytest.mark.parametrize("preset", ["adult", "infant"])
def test_every_joint_ends_within_its_limits(preset):
    source = with_angles("spine", 100 * np.sin(take().times_s), 50, 0)
    result, findings = admissible(source, "limits", StepPlan(load_limits(preset)))
    assert findings.joints[0].any_outside(findings.joints[0].before_rad) == 1
    assert [each.any_outside(each.after_rad) for each in findings.joints] == [0] * 12
    assert findings.notes[0].startswith("Spine was held back")
    spine = take().skeleton.names.index("Spine")
    assert not np.allclose(result.quats[:, spine], source.quats[:, spine], atol=0.02)


def test_a_step_keeps_to_its_joints_and_frames():
    source = askew(askew(take(), parts(), "shin.L", np.radians([0, 10, 0])), parts(), "shin.R", np.radians([0, 10, 0]))
    result, _ = admissible(source, "hinges", StepPlan(scopes={"hinges": Scope(frozenset({"knee.R"}), 2, 4)}))
    changes_deg = apart_deg(result, source, "shin.R")
    assert apart_deg(result, source, "shin.L").max() < 1e-4
    assert changes_deg[:121].max() < 1e-4 > changes_deg[240:].max()
    assert changes_deg[140:220].mean() > 1
    with pytest.raises(TrueTakeError, match="widen its range"):
        admissible(source, "hinges", StepPlan(scopes={"hinges": Scope(start_s=20, end_s=30)}))


def test_an_edit_is_met_at_its_keys_and_carried_between_them():
    edits = (
        JointEdit("hip.L", 2, (10, 20, 0)),
        JointEdit("hip.L", 3, (0, 0, -30)),
        JointEdit("elbow.L", 5, (20, 0, 40)),
    )
    result, _ = admissible(take(), "", StepPlan(joint_edits=edits))
    hip_deg, elbow_deg = (angles_deg(result, joint) - angles_deg(take(), joint) for joint in ("hip.L", "elbow.L"))
    assert np.allclose(hip_deg[[80, 120, 180, 220]], [[0, 0, 0], [10, 20, 0], [0, 0, -30], [0, 0, 0]], atol=0.3)
    assert np.linalg.norm(hip_deg[150]) == pytest.approx(18, abs=5)
    assert np.abs(elbow_deg[:, 1]).max() < 0.05
    with pytest.raises(TrueTakeError, match="outside the take"):
        admissible(take(), "", StepPlan(joint_edits=(replace(edits[0], at_s=99),)))
