"""Takes that real trackers estimated, against optical capture of the same motion: as given, filtered, and corrected.

    python benchmarks/trackers.py CASE...

A case is a folder as `tools/fit_contacts.py` describes it, with CMU's bone names. The filter is the Butterworth that
brings each take's pose nearest to the truth, which no user could know. A foot counts as planted where the true one is.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from truetake import api
from truetake.core.arrays import Floats
from truetake.core.motion.motion import Motion
from truetake.core.motion.rotations import continuous, lengths, normalised
from truetake.core.motion.signals import lowpass, rms

FPS, EDGE_FRAMES = 30, 6
CUTOFFS_HZ = (1, 1.5, 2, 3, 4, 6, 10)
BONES = {"hip": "UpLeg", "ball": "ToeBase", "knee": "Leg", "ankle": "Foot"}
BONES |= {"shoulder": "Arm", "elbow": "ForeArm", "wrist": "Hand"}
HIPS, BALLS = slice(0, 2), slice(2, 4)
COLUMNS = ("skating cm/s", "off the floor cm", "path cm", "pose cm", "acceleration m/s²")
POSE = COLUMNS.index("pose cm")


def true_joints_m(case: Path) -> Floats:
    table = np.genfromtxt(case / "truth.csv", delimiter=",", names=True)
    columns = [table[f"{joint}_{side}_{axis}"] for joint in BONES for side in "LR" for axis in "xyz"]
    return np.column_stack(columns).reshape(len(table), -1, 3)


def joints_m(motion: Motion) -> Floats:
    joints = [motion.skeleton.names.index(side + bone) for bone in BONES.values() for side in ("Left", "Right")]
    world = motion.world_at_frames(joints)
    return np.stack([world[joint].positions_m for joint in joints], axis=1)


def errors(motion: Motion, truth_m: Floats) -> list[float]:
    """As `COLUMNS`. The path is compared after the best turn and shift, and the pose from between the hips."""
    own_m = joints_m(motion)[EDGE_FRAMES:-EDGE_FRAMES]
    truth_m = truth_m[-len(motion.quats) :][EDGE_FRAMES:-EDGE_FRAMES]
    own_m_s, true_m_s = (np.gradient(each[:, BALLS], axis=0) * FPS for each in (own_m, truth_m))
    is_low = truth_m[:, BALLS, 2] < np.percentile(truth_m[:, BALLS, 2], 10) + 0.04
    is_planted = is_low & (lengths(true_m_s) < np.maximum(0.2, np.percentile(lengths(true_m_s), 15)))
    paths_m = [each[:, HIPS, :2].mean(axis=1) - each[:, HIPS, :2].mean(axis=(0, 1)) for each in (own_m, truth_m)]
    left, _, right = np.linalg.svd(paths_m[0].T @ paths_m[1])
    left[:, 1] *= np.linalg.det(left @ right)
    off_m = own_m - truth_m
    pose_m = off_m - off_m[:, HIPS].mean(axis=1, keepdims=True)
    return [
        100 * lengths(own_m_s[..., :2])[is_planted].mean(),
        100 * abs(off_m[:, BALLS, 2][is_planted].mean()),
        100 * rms(paths_m[0] @ left @ right - paths_m[1]),
        100 * rms(pose_m.reshape(-1, 3)),
        rms(np.diff(pose_m, 2, axis=0).reshape(-1, 3)) * FPS**2,
    ]


def filtered(motion: Motion, cutoff_hz: float) -> Motion:
    quats, offsets_m = (lowpass(each, cutoff_hz, FPS, 2) for each in (continuous(motion.quats), motion.offsets_m))
    return replace(motion, quats=normalised(quats), offsets_m=offsets_m)


def compared(case: Path) -> list[list[float]]:
    take = api.load(case / "estimate.bvh", unit="cm")
    truth_m = true_joints_m(case)
    filters = [errors(filtered(take.motion, cutoff_hz), truth_m) for cutoff_hz in CUTOFFS_HZ]
    best = min(filters, key=lambda each: each[POSE])
    return [errors(take.motion, truth_m), best, errors(api.correct(take).motion, truth_m)]


def show(name: str, figures: Floats) -> None:
    cells = (" ".join(f"{each:5.1f}" for each in column) for column in figures.T)
    print(f"{name:<22}", *cells, sep=" | ")


if __name__ == "__main__":
    if not (cases := [Path(each) for each in sys.argv[1:]]):
        print("Name the folders of some cases: this benchmark needs real trackers' takes with their truth.")
        sys.exit(0)
    print(f"{'given, filter, TrueTake':<22}", *(f"{each:>17}" for each in COLUMNS), sep=" | ")
    rows = np.array([compared(case) for case in cases])
    for case, figures in zip(cases, rows, strict=True):
        show(case.name, figures)
    show("mean", rows.mean(axis=0))
