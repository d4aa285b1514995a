"""A result's keys, against Blender's own evaluation of the same result with a key on every frame."""

import bpy
import numpy as np
import pytest
import synthetic
from in_blender import evaluated, keys_of, runner

from truetake.core.demo.recording import roughened
from truetake.core.keys.fitting import Samples, chosen_keys, chosen_together
from truetake.core.motion.keys import Timeline
from truetake.core.progress import finish
from truetake.scene.animation import curves
from truetake.scene.animation.actions import assigned_clip
from truetake.scene.animation.building import build_take
from truetake.scene.correction import jobs
from truetake.scene.exchange.importing import set_fps

ENDS, FRAMES = ("Head", "LeftHand", "RightHand", "LeftToeBase", "RightToeBase"), np.arange(1.0, 481.0)


def ends_m(armature):
    return np.stack([evaluated(armature, bone, FRAMES)[:, :3, 3] for bone in ENDS])


def counted(armature, scene, **settings):
    for name, value in settings.items():
        setattr(armature.truetake, name, value)
    finish(jobs.correct(armature, scene))
    return sum(len(curve.keyframe_points) for curve in assigned_clip(armature).curves)


def rough(scene, seed):
    set_fps(scene, 60)
    take = roughened(synthetic.take(), synthetic.parts(), np.random.default_rng(seed))
    return build_take("Rough", take, Timeline(1, 60))


@pytest.mark.parametrize(("seed", "tolerance_mm"), [(0, 1), (1, 0.2), (2, 5)])
def test_the_ends_stay_within_the_tolerance(scene, seed, tolerance_mm):
    armature = rough(scene, seed)
    every, true_m = counted(armature, scene, tolerance_mm=0), ends_m(armature)
    assert counted(armature, scene, tolerance_mm=tolerance_mm) < 0.8 * every
    assert 1000 * np.linalg.norm(ends_m(armature) - true_m, axis=-1).max() < tolerance_mm


def test_editable_keys_are_few_shared_by_a_limb_and_on_its_contacts(scene):
    armature = rough(scene, 0)
    every, true_m = counted(armature, scene, tolerance_mm=0), ends_m(armature)
    assert counted(armature, scene, editable=True) < 0.15 * every
    assert np.linalg.norm(ends_m(armature) - true_m, axis=-1).max() < 0.02
    leg = (e for e in assigned_clip(armature).curves if e.group.name in ("LeftUpLeg", "LeftLeg", "LeftFoot"))
    (frames,) = {tuple(curves.points(each)[:, 0]) for each in leg if len(each.keyframe_points) > 1}
    landings = [each.first_frame for each in armature.truetake.contacts if each.foot == "foot.L"]
    assert np.abs(np.subtract.outer(landings, frames)).min(axis=1).max() < 1.1


def test_impacts_keep_their_acceleration_with_a_fraction_of_the_keys(scene):
    armature, frames = runner(scene, ("pelvis", "foot.L", "foot.R")), np.arange(60, 270, 1 / 4)

    def accelerations_m_s2():
        return np.diff(evaluated(armature, "LeftFoot", frames)[:, :3, 3], 2, axis=0) * 240**2

    every, true_m_s2 = counted(armature, scene, tolerance_mm=0), accelerations_m_s2()
    assert counted(armature, scene, tolerance_mm=1) < 0.8 * every
    assert np.linalg.norm(accelerations_m_s2() - true_m_s2, axis=1).max() < 2


def test_curves_that_no_step_touched_stay_key_for_key(scene):
    set_fps(scene, 60)
    flipped = synthetic.turned(synthetic.take(), "forearm.L", slice(100, 102), [0, 0, 80])
    armature = build_take("Flip", flipped, Timeline(1, 60))
    source = keys_of(assigned_clip(armature))
    bpy.ops.truetake.correct()
    changed = {path for (path, index), keys in keys_of(assigned_clip(armature)).items() if keys != source[path, index]}
    assert changed == {'pose.bones["LeftForeArm"].rotation_quaternion'}


@pytest.mark.parametrize("mode", ["QUATERNION", "XYZ"])
def test_a_rotation_that_whirls_between_two_keys_is_made_continuous(scene, mode):
    armature = runner(scene, (), steps=("feet",))
    neck, name = armature.pose.bones["Neck"], {"QUATERNION": "rotation_quaternion", "XYZ": "rotation_euler"}[mode]
    neck.rotation_mode = mode
    for frame in range(1, 482) if mode == "XYZ" else ():
        neck.keyframe_insert(name, frame=frame)
    for curve in (each for each in assigned_clip(armature).curves if each.data_path == neck.path_from_id(name)):
        for key in curve.keyframe_points[30:]:
            key.co.y = -key.co.y if mode == "QUATERNION" else key.co.y + 2 * np.pi
    finish(jobs.correct(armature, scene))
    head_m = evaluated(armature, "Head", np.arange(28, 33, 0.125))[:, :3, 3]
    assert np.linalg.norm(np.diff(head_m, axis=0), axis=1).max() < 0.003


def test_a_cubic_needs_only_its_ends():
    frames = np.arange(50.0)
    samples = Samples(frames, frames[:, None] ** 3, 3 * frames[:, None] ** 2, np.array([1e-6]))
    assert np.flatnonzero(chosen_keys(samples, frames < 0)).tolist() == [0, 49]


@pytest.mark.parametrize("seed", range(5))
def test_keys_chosen_together_are_those_chosen_one_by_one(seed):
    random, sets = np.random.default_rng(seed), []
    for count, width in zip(random.integers(2, 200, 6), random.integers(1, 5, 6), strict=True):
        frames, rates = np.cumsum(random.uniform(0.1, 1, count)), random.uniform(0, 0.5, width)
        phases = np.outer(frames, rates)
        sets.append(Samples(frames, np.sin(phases), rates * np.cos(phases), random.uniform(1e-4, 1e-2, width)))
    required = [random.random(len(each.frames)) < 0.02 for each in sets]
    for together, own, is_required in zip(chosen_together(sets, required, 2.0), sets, required, strict=True):
        np.testing.assert_array_equal(together, chosen_keys(own, is_required, 2.0))
