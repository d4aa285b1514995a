"""Names against the skeleton's shape, and which way is up."""

from dataclasses import replace

import numpy as np
import pytest
import synthetic

from truetake.core.formats.bvh_writing import write_bvh
from truetake.core.motion.parts import find_parts, misnamed
from truetake.core.motion.posing import excerpt, rotated, shifted
from truetake.core.motion.reference import starts_with_reference_pose
from truetake.core.motion.rotations import about
from truetake.core.take import read_take

SKELETON = synthetic.take().skeleton


def renamed(rename):
    return replace(SKELETON, names=tuple(map(rename, SKELETON.names)))


@pytest.mark.parametrize(
    "rename",
    [
        str.lower,
        str.upper,
        lambda name: name.replace("LeftHand", "Lefthand"),
        lambda name: name.replace("LeftForeArm", "Bone7").replace("RightUpLeg", "Bone8"),
        lambda name: name.replace("Hand", "Paw"),
        lambda name: f"{name[4:]}l".lower() if name.startswith("Left") else name,
    ],
)
def test_odd_names_cost_no_limb(rename):
    assert find_parts(skeleton := renamed(rename)) == synthetic.parts()
    assert not misnamed(skeleton, synthetic.parts())


def test_the_shape_decides_left_and_right_and_the_take_is_unharmed():
    skeleton = renamed(lambda name: name.replace("Left", "#").replace("Right", "Left").replace("#", "Right"))
    assert find_parts(skeleton) == synthetic.parts()
    correction = synthetic.by_default(replace(synthetic.take(), skeleton=skeleton))
    assert not synthetic.changed(correction)
    assert "named Left lie on the body's right" in correction.notes[0]


def test_names_that_are_one_bone_off_lose_to_the_shape():
    wrong = {"LeftUpLeg": "Bone", "LeftLeg": "LeftUpLeg", "LeftFoot": "LeftLeg", "LeftToeBase": "LeftFoot"}
    assert find_parts(skeleton := renamed(lambda name: wrong.get(name, name))) == synthetic.parts()
    assert "Bone, LeftUpLeg, LeftLeg" in misnamed(skeleton, synthetic.parts())[0]


def read_back(tmp_path, motion, up):
    write_bvh(motion, tmp_path / "take.bvh", 0.01, up)
    return read_take(tmp_path / "take.bvh")


@pytest.mark.parametrize("up", "yz")
def test_a_bvh_stands_up_by_itself(tmp_path, up):
    take = read_back(tmp_path, synthetic.take(), up)
    head_m = take.motion.world_at_frames([head := take.parts["head"]])[head].positions_m
    assert take.config.up == up
    assert head_m == pytest.approx(synthetic.track(synthetic.take(), "head").positions_m, abs=1e-4)


@pytest.mark.parametrize("turn", [1, -1])
def test_someone_who_lies_on_the_floor_stays_there(tmp_path, turn):
    lying = rotated(
        excerpt(synthetic.take(), slice(9)), {0: about(np.array([1.0, 0, 0]), np.full(9, turn * np.pi / 2))}
    )
    lying = shifted(lying, 0, [0, -turn * 0.95, 0.12] - lying.offsets_m[:, 0])
    assert read_back(tmp_path, lying, "y").config.up == "y"


def test_one_joint_that_flips_in_the_first_frame_is_no_reference_pose():
    running = excerpt(synthetic.take(), slice(100, 112))
    assert not starts_with_reference_pose(synthetic.turned(running, "hand.L", slice(1), [0, 0, 180]).quats)
    assert starts_with_reference_pose(np.concatenate([np.eye(4)[:1] + 0 * running.quats[:1], running.quats]))
