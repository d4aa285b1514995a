"""What holds for every step of the list, on a synthetic take with a fault of each kind."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from synthetic import parts, take, worn

from truetake.core.analysis.scope import Scope
from truetake.core.anatomy.edits import JointEdit
from truetake.core.anatomy.joints import JOINTS
from truetake.core.demo.recording import askew
from truetake.core.motion.posing import shifted
from truetake.core.motion.rotations import about, angles_between, from_matrices, from_rotvecs, multiply, to_matrices
from truetake.core.pipeline import Job, StepPlan, treat
from truetake.core.progress import finish
from truetake.core.sensors.site import Site
from truetake.core.steps import OPTIONAL, PIPELINE, Settings

each_step = pytest.mark.parametrize("step", PIPELINE, ids=lambda step: step.name)
each_optional_step = pytest.mark.parametrize("step", OPTIONAL.values(), ids=OPTIONAL)
TIMES_S, NAMES = np.arange(0, 8, 0.004), take().skeleton.names
OTHER_SIDE = [NAMES.index(n.replace("Left", "Right") if "Left" in n else n.replace("Right", "Left")) for n in NAMES]
MIRROR = np.array([-1, 1, 1])


@cache
def faulty():
    motion = askew(take(), parts(), "shin.L", np.radians([0, 20, 0]))
    motion = askew(motion, parts(), "head", np.outer(np.sin(take().times_s) ** 8, np.radians([0, 0, 120])))
    motion = shifted(motion, 0, 0.015 * np.sin(np.outer(take().times_s, [5, 7, 3])))
    turns_rad = np.zeros((*motion.quats.shape[:2], 3))
    turns_rad[:, NAMES.index("Neck")] = np.random.default_rng(0).normal(0, 0.03, (len(turns_rad), 3))
    turns_rad[200:202, parts()["upper_arm.L"]] = 0.6
    motion = replace(motion, quats=multiply(motion.quats, from_rotvecs(turns_rad)))
    sensors = tuple(worn(part).sensor for part in ("pelvis", "foot.R"))
    return Job(motion, parts(), sensors, plan=StepPlan(joint_edits=(JointEdit("hip.L", 3, (10, 5, 0)),)))


def treated(step, job):
    inputs = job.inputs(step)
    if step.name == "glitches":  # even in full, it mends only what it has found
        inputs = inputs._replace(faults=finish(step.diagnose(job.analysis(), inputs)))
    return finish(treat(step, job.analysis(), inputs))


@cache
def usual(step):
    return treated(step, faulty()).motion


def positions_m(motion):
    return np.stack([each.positions_m for each in motion.world(range(len(NAMES)), TIMES_S).values()], axis=1)


def scoped(step, **scope):
    return replace(faulty(), plan=replace(faulty().plan, scopes={step.name: Scope(**scope)}))


@each_step
def test_the_input_is_untouched_and_the_result_is_finite_and_repeatable(step):
    source = faulty().motion
    frozen = replace(source, quats=source.quats.copy("K"), offsets_m=source.offsets_m.copy("K"))
    frozen.quats.flags.writeable = frozen.offsets_m.flags.writeable = False
    job = replace(faulty(), motion=frozen)
    finish(step.diagnose(job.analysis(), job.inputs(step)))
    again = positions_m(treated(step, job).motion)
    assert np.isfinite(again).all()
    assert np.array_equal(again, positions_m(usual(step)))
    assert (
        np.abs(again - positions_m(source)).max() > 1e-3
        or angles_between(*(to_matrices(each.quats) for each in (source, usual(step)))).max() > 0.01
    )


@each_step
def test_bones_keep_their_lengths(step):
    parents = list(take().skeleton.parents[1:])
    old, new = (
        np.linalg.norm(p[:, 1:] - p[:, parents], axis=-1) for p in map(positions_m, (faulty().motion, usual(step)))
    )
    assert np.allclose(old, new, atol=1e-9)


@each_optional_step
def test_the_range_is_respected(step):
    job = scoped(step, start_s=1.5, end_s=6.0)
    result, outside = treated(step, job).motion, (take().times_s < 1.5) | (take().times_s > 6.0)
    old, new = (each.local(range(len(NAMES)), take().times_s[outside]) for each in (job.motion, result))
    assert result is not job.motion
    assert all(np.allclose(a, b, atol=1e-9) for joint in old for a, b in zip(old[joint], new[joint], strict=True))
    findings = finish(
        step.diagnose(
            job.analysis().during(slice(90, 361)) if not step.needs_sensors else job.analysis(), job.inputs(step)
        )
    )
    assert findings
    assert all(1.5 <= each.start_s <= each.end_s <= 6.0 + 1e-9 for each in findings)


@each_optional_step
def test_the_joints_are_respected(step):
    result = treated(step, scoped(step, joints=frozenset(name for name in JOINTS if name.endswith(".R")))).motion
    left = [parts()[part] for part in ("upper_arm.L", "forearm.L", "hand.L", "chest", "head")]
    left += (
        [] if step.name == "feet" else [parts()["shin.L"], parts()["foot.L"]]
    )  # a leg bends to keep its foot in place
    old, new = (each.own_tracks(left, TIMES_S) for each in (faulty().motion, result))
    assert max(np.abs(old[joint].rotations - new[joint].rotations).max() for joint in left) < 1e-6


@each_step
def test_a_turned_and_moved_take_gives_the_same_answer(step):
    turn, shift_m, source = about(np.array([0, 0, 1.0]), np.array(2.0)), np.array([30, -20, 0.5]), faulty().motion
    quats, offsets_m = source.quats.copy(), source.offsets_m.copy()
    quats[:, 0], offsets_m[:, 0] = from_matrices(turn @ to_matrices(quats[:, 0])), offsets_m[:, 0] @ turn.T + shift_m
    result = treated(step, replace(faulty(), motion=replace(source, quats=quats, offsets_m=offsets_m))).motion
    assert np.abs((positions_m(result) - shift_m) @ turn - positions_m(usual(step))).max() < 5e-4


@each_step
def test_a_mirrored_take_gives_the_mirrored_answer(step):
    job, source = faulty(), faulty().motion
    motion = replace(
        source, quats=source.quats[:, OTHER_SIDE] * [1, *-MIRROR], offsets_m=source.offsets_m[:, OTHER_SIDE] * MIRROR
    )
    logs = [
        replace(s.log, acc_m_s2=s.log.acc_m_s2 * MIRROR, gyro_rad_s=s.log.gyro_rad_s * -MIRROR) for s in job.sensors
    ]
    sensors = tuple(
        replace(s, log=log, site=Site(OTHER_SIDE[s.site.joint])) for s, log in zip(job.sensors, logs, strict=True)
    )
    plan = StepPlan(joint_edits=(replace(job.plan.joint_edits[0], joint="hip.R"),))
    result = treated(step, replace(job, motion=motion, sensors=sensors, plan=plan)).motion
    assert np.abs(positions_m(result)[:, OTHER_SIDE] * MIRROR - positions_m(usual(step))).max() < 5e-4


@each_optional_step
def test_with_nothing_to_do_it_returns_the_take_and_says_so(step):
    job = replace(scoped(step, joints=frozenset()), settings=Settings(threshold_m_s2=2000))
    treatment = treated(step, job)
    assert treatment.motion is job.motion
    assert treatment.verdict or treatment.obstacle
