from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from synthetic import admissible, angles_deg, parts, take

from truetake.compatibility import ANATOMY_STEPS, make_admissible
from truetake.core.anatomy.frames import find_anatomy
from truetake.core.anatomy.joints import JOINTS
from truetake.core.anatomy.swing_twist import from_angles, to_angles
from truetake.core.motion import rotations
from truetake.core.motion.motion import Motion
from truetake.core.pipeline import StepPlan
from truetake.core.progress import finish
from truetake.core.steps import Settings


def posed(**rotvecs_deg):
    skeleton = take().skeleton
    rotvecs = np.radians([rotvecs_deg.get(name, (0, 0, 0)) for name in skeleton.names])
    return Motion(skeleton, 60, rotations.from_rotvecs(rotvecs)[None], skeleton.rest_offsets_m()[None])


@given(st.sampled_from(list(JOINTS.values())), st.floats(-150, 150), st.floats(-80, 80), st.floats(-175, 175))
def test_angles_come_back(joint, flexion, sideways, twist):
    angles_rad = np.radians([flexion, sideways, twist])
    assert np.allclose(to_angles(joint, from_angles(joint, angles_rad)), angles_rad, atol=1e-6)


@pytest.mark.parametrize(
    ("bone", "rotvec_deg", "joint", "change_deg"),
    [  # the figure faces -Y, with its left at +X
        ("Chest", (30, 0, 0), "spine", (30, 0, 0)),
        ("Head", (0, 0, 40), "neck", (0, 0, 40)),
        ("LeftUpLeg", (-40, 0, 0), "hip.L", (40, 0, 0)),
        ("LeftUpLeg", (0, -25, 0), "hip.L", (0, 25, 0)),
        ("RightUpLeg", (0, 25, 0), "hip.R", (0, 25, 0)),
        ("RightUpLeg", (0, 0, -30), "hip.R", (0, 0, 30)),
        ("RightLeg", (90, 0, 0), "knee.R", (90, 0, 0)),
        ("LeftFoot", (20, 0, 0), "ankle.L", (20, 0, 0)),
        ("RightArm", (0, 60, 0), "shoulder.R", (0, 60, 0)),
        ("LeftForeArm", (-50, 0, -50), "elbow.L", (70.7, 0, 0)),
    ],
)
def test_each_angle_means_what_its_label_says(bone, rotvec_deg, joint, change_deg):
    change = angles_deg(posed(**{bone: rotvec_deg}), joint) - angles_deg(posed(), joint)
    assert change[0] == pytest.approx(change_deg, abs=2.5)


def with_rest_pose(motion, turns):
    """The same motion, on a rig whose rest pose has each bone turned so in the world."""
    skeleton = motion.skeleton
    above = np.array([turns[parent] if parent >= 0 else np.eye(3) for parent in skeleton.parents])
    rest_offsets_m = rotations.apply(above, skeleton.rest_offsets_m())
    heads_m = np.array([rest_offsets_m[skeleton.lineage(joint)].sum(axis=0) for joint in range(len(turns))])
    rest = replace(
        skeleton, heads_m=heads_m, tips_m=heads_m + rotations.apply(turns, skeleton.tips_m - skeleton.heads_m)
    )
    quats = rotations.from_matrices(above @ rotations.to_matrices(motion.quats) @ rotations.transposed(turns))
    return Motion(rest, motion.rate_hz, quats, rotations.apply(above, motion.offsets_m))


def test_a_t_pose_that_faces_another_way_gives_the_same_angles():
    skeleton, turns = take().skeleton, np.tile(np.eye(3), (len(take().skeleton.names), 1, 1))
    for part, sign in (("upper_arm.L", -1), ("upper_arm.R", 1)):
        turns[skeleton.subtree(parts()[part])] = rotations.exponential(np.array([0, sign * np.pi / 4, 0]))
    other = with_rest_pose(take(), rotations.exponential(np.array([0, 0, 2.0])) @ turns)
    for joint in JOINTS:
        assert np.allclose(angles_deg(other, joint), angles_deg(take(), joint), atol=0.01)


def test_a_rest_pose_that_is_no_figure_is_replaced_by_the_straightest_frame():
    other = with_rest_pose(take(), Rotation.random(len(take().skeleton.names), 0).as_matrix())
    anatomy = find_anatomy(other, parts()).with_hinges_of(other)
    knee_deg = np.degrees(anatomy.angles(other)["knee.L"])
    assert np.abs(knee_deg[:, 0] - angles_deg(take(), "knee.L")[:, 0]).max() < 2
    assert np.abs(knee_deg[:, 1]).max() < 2


def test_a_joint_that_cannot_be_identified_is_named_and_skipped():
    fewer = {part: joint for part, joint in parts().items() if part not in ("head", "hand.R")}
    _, findings = finish(make_admissible(take(), fewer, ANATOMY_STEPS, StepPlan(), Settings()))
    assert findings.skipped == ("neck", "elbow.R")
    assert "neck, elbow.R" in findings.notes[0]
    assert len(findings.joints) == 10 == len(admissible(take(), "limits")[1].joints) - 2
