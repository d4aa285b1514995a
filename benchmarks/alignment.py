"""Measures the alignment methods side by side, on synthetic motion whose truth is known."""

from dataclasses import replace

import numpy as np

from truetake.core.anatomy.frames import find_anatomy, joint_rotations
from truetake.core.anatomy.joints import JOINTS
from truetake.core.anatomy.swing_twist import from_angles
from truetake.core.anatomy.tables import load_limits
from truetake.core.arrays import Floats
from truetake.core.demo.performance import performance
from truetake.core.demo.recording import askew, captured, looped
from truetake.core.motion.motion import Motion
from truetake.core.motion.parts import find_parts
from truetake.core.motion.posing import excerpt
from truetake.core.motion.rotations import angles_between
from truetake.core.pipeline import Job, StepPlan, correct
from truetake.core.progress import finish
from truetake.core.steps import Settings

RUNNER = looped(captured(performance(), 48), 300)
PARTS = find_parts(RUNNER.skeleton)
ANATOMY = find_anatomy(RUNNER, PARTS)
TIMES_S = RUNNER.times_s


def moving(joint: str, flexion_deg: Floats, twist_deg: Floats) -> Motion:
    standing = looped(excerpt(RUNNER, slice(0, 2)), 300)
    angles_rad = np.radians(np.column_stack([flexion_deg, 0 * flexion_deg, twist_deg]))
    return ANATOMY.bent(standing, JOINTS[joint], from_angles(JOINTS[joint], angles_rad))


def row(
    label: str, truth: Motion, part: str, rotvecs_deg: Floats, *, in_world: bool = False, thesis: bool = False
) -> None:
    """The mean error of the joint's rotation, in degrees: uncorrected, then by each method."""
    joint = JOINTS["elbow.L" if "arm" in part else "knee.L"]
    rotvecs = np.radians(rotvecs_deg) @ (np.eye(3) if in_world else ANATOMY.frames[part].T)
    spoilt = askew(truth, PARTS, part, rotvecs, in_world=in_world)
    # The thesis's simulation holds the knee to its own table, with its own penalty.
    plan = StepPlan(load_limits() | ({"knee.L": load_limits("infant")["knee.L"]} if thesis else {}))
    settings, results = Settings(caution=0.05) if thesis else Settings(), [spoilt]
    for knee, elbow in (("hinge", "hinge"), ("limits", "limits"), ("rivest", "mueller")):
        own = replace(settings, knee_method=knee, elbow_method=elbow)
        results.append(finish(correct(Job(spoilt, PARTS, (), own, ("align",), plan=plan))).motion)
    turns = [joint_rotations(joint, ANATOMY.segments(each, (joint.parent, joint.child))) for each in (truth, *results)]
    errors = [angles_between(each, turns[0]).mean() for each in turns[1:]]
    print(f"| {label} | " + " | ".join(f"{error:.1f}" for error in np.degrees(errors)) + " |")


if __name__ == "__main__":
    _, sideways, twist = np.eye(3)
    knee = moving("knee.L", 45 + 30 * np.sin(2 * np.pi * TIMES_S / 12), 0 * TIMES_S)
    elbow = moving("elbow.L", 70 + 50 * np.sin(TIMES_S), 50 * np.sin(1.7 * TIMES_S))
    print("| Fault | Uncorrected | Hinge | Limits only | Rivest or Müller |")
    for segment in ("thigh", "shin"):
        for name, axis in (("sideways", sideways), ("twisted", twist)):
            for size_deg in (5, 15, 30):
                row(f"Thesis: {segment} {size_deg}° {name}", knee, f"{segment}.L", size_deg * axis, thesis=True)
    row("Runner: shin 25° sideways", RUNNER, "shin.L", 25 * sideways)
    row("Runner: shin slips to 50°", RUNNER, "shin.L", np.outer(TIMES_S / 6, twist))
    row("Runner: thigh's heading drifts to 50°", RUNNER, "thigh.L", np.outer(TIMES_S / 6, twist), in_world=True)
    row("Pronating forearm 25° sideways", elbow, "forearm.L", 25 * sideways)
