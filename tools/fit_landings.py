"""Fits `assets/running_jolts.json`, and measures the inferred impacts on runners who were left out of the fit.

    python tools/fit_landings.py FOLDER

FOLDER has a folder SUBJECT-SPEED for each run, with its unfiltered `markers.bvh` in centimetres and its `force.csv`.
The runs are those of Fukuchi, Fukuchi and Duarte 2017, PeerJ 5:e3298 (doi:10.6084/m9.figshare.4543435).
"""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from truetake import api
from truetake.core.analysis.analysis import Analysis
from truetake.core.analysis.feet import foot_of
from truetake.core.arrays import Floats
from truetake.core.impact.inference import JOLTS_FILE, Inference
from truetake.core.impact.landings import Landing, fast_share, find_landings, smoothing_hz
from truetake.core.impact.settings import ImpactSettings
from truetake.core.impact.sharpening import GIVEN_S
from truetake.core.motion.motion import Motion
from truetake.core.motion.rotations import continuous, normalised, transposed
from truetake.core.motion.signals import blurred, lowpass, smoothstep

RIDGE, DAMPING_M, BAND_HZ, RATE_HZ = 0.1, 0.04, 25.0, 240.0
NEAR = smoothstep(GIVEN_S, -0.1, -0.05) * smoothstep(GIVEN_S, 0.2, 0.14)


class Run(NamedTuple):
    subject: str
    raw: Motion
    take: Analysis  # smoothed
    landings: list[Landing]
    force: Floats


def runs_in(folder: Path) -> list[Run]:
    """Each twice: through a Butterworth filter of 6 Hz at 60 fps, and through a Gaussian of 25 ms at 30 fps."""
    runs = []
    for path in sorted(folder.glob("*/markers.bvh")):
        loaded, force = api.load(path, unit="cm"), np.loadtxt(path.with_name("force.csv"), delimiter=",", skiprows=1)
        raw, curves = loaded.motion, (continuous(loaded.motion.quats), loaded.motion.offsets_m)
        for fps, (quats, offsets_m) in {
            60: [lowpass(each, 6, raw.rate_hz, 2) for each in curves],
            30: [blurred(each, 0.025, raw.rate_hz) for each in curves],
        }.items():
            take = Analysis(replace(raw, quats=normalised(quats), offsets_m=offsets_m).resampled(fps), loaded.parts)
            runs.append(Run(path.parent.name.split("-")[0], raw, take, find_landings(take), force))
    return runs


def inferred(run: Run, jolts: Floats) -> tuple[Inference, Motion]:
    inference = Inference(run.take, run.landings, smoothing_hz(run.take, run.landings), ImpactSettings(), jolts=jolts)
    return inference, run.take.motion.patched(inference.patches(inference.joined_to([])))


def examples(run: Run) -> tuple[Floats, Floats]:
    """For each landing: its approach, and the (directions, times) jolt that sharpening leaves missing."""
    inference, sharp, approaches, missing = *inferred(run, np.zeros(0)), [], []
    for each in (own for own in run.landings if own.kind == "run" and 0.5 < own.time_s < run.raw.duration_s - 0.5):
        times_s, ball_m = each.time_s + GIVEN_S, foot_of(run.take.motion, each.joint).reaches_m[1]
        leg = [joint for (joint, _), _ in inference.directions(each.joint, times_s)]
        true, own = (motion.world(leg, times_s) for motion in (run.raw, sharp))
        true_m, own_m = (
            np.stack([*(w[e].positions_m for e in leg), w[leg[2]].positions_m + w[leg[2]].rotations @ ball_m], axis=1)
            for w in (true, own)
        )
        axis = (
            own[leg[0]].rotations @ run.take.anatomy.frames[f"thigh.{'LR'[leg[2] == run.take.parts['foot.R']]}"][:, 0]
        )
        # The three angles that bring knee, ankle and ball nearest to where they truly were.
        levers_m = [np.cross(axis[:, None], own_m - own_m[:, [k]]) * (np.arange(4) > k)[:, None] for k in range(3)]
        jacobians = np.reshape(levers_m, (3, len(times_s), -1)).transpose(1, 2, 0)
        inverses = np.linalg.solve(transposed(jacobians) @ jacobians + DAMPING_M**2 * np.eye(3), transposed(jacobians))
        angles_rad = np.einsum("tkp,tp->tk", inverses, (true_m - own_m).reshape(len(times_s), -1))
        approaches.append(inference.approaches([each])[0])
        missing.append(lowpass(angles_rad, 30, RATE_HZ).T * NEAR)
    return np.array(approaches), np.array(missing)


def fitted(pairs: list[tuple[Floats, Floats]]) -> Floats:
    """By ridge regression."""
    approaches, missing = (np.concatenate(each) for each in zip(*pairs, strict=True))
    penalty = np.diag(RIDGE * len(approaches) * approaches.var(axis=0))
    return np.asarray(np.linalg.solve(approaches.T @ approaches + penalty, approaches.T) @ missing.swapaxes(0, 1))


def errors_left(run: Run, result: Motion) -> Floats:
    """Of the acceleration of feet, knees and pelvis, from 30 ms before to 130 ms after each touchdown on the plate."""
    squares, parts = np.zeros((2, 3)), run.take.parts
    motions = [each.resampled(RATE_HZ) for each in (run.raw, result, run.take.motion)]
    for column, side in enumerate("LR", 1):
        downs_s = run.force[1:, 0][np.diff(1 * (run.force[:, column] > 0)) == 1]
        rows = np.add.outer(np.round(RATE_HZ * downs_s[(downs_s > 0.6) & (downs_s < 9)]).astype(int), np.arange(-7, 31))
        for group, part in enumerate(("foot." + side, "shin." + side, "pelvis")):
            true_m, *others_m = (foot_of(each, parts[part]).points_m[:2300, : 1 + (group == 0)] for each in motions)
            for row, own_m in enumerate(others_m):
                squares[row, group] += np.sum(lowpass(np.diff(own_m - true_m, 2, axis=0), BAND_HZ, RATE_HZ)[rows] ** 2)
    return np.asarray(np.sqrt(squares[0] / squares[1]))


if __name__ == "__main__":
    every = runs_in(Path(sys.argv[1]))
    shares = [fast_share(Analysis(run.raw, run.take.parts), run.landings) for run in every[::2]]
    print(f"SHARP_SHARE: {np.exp(np.mean(np.log(shares))):.2f}, from {min(shares):.2f} to {max(shares):.2f}")
    print("Cut-offs found, Hz:", *(f"{smoothing_hz(run.take, run.landings):.1f}" for run in every))
    found, left = [examples(run) for run in every], []
    for run in every:
        jolts = fitted([pair for pair, other in zip(found, every, strict=True) if other.subject != run.subject])
        left.append(errors_left(run, inferred(run, jolts)[1]))
    print(
        "Error left in feet, knees and pelvis, on runners left out:",
        np.mean(left, 0).round(2),
        "worst",
        np.max(left, 0).round(2),
    )
    credit = "tools/fit_landings.py, on the runs of Fukuchi et al. 2017, doi:10.6084/m9.figshare.4543435"
    JOLTS_FILE.write_text(
        json.dumps({"source": credit, "jolts": fitted(found).round(6).tolist()}) + "\n", encoding="utf-8"
    )
