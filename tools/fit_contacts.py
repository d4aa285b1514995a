"""Fits `assets/contact_model.npz`, and measures it on performances that were left out of the fit.

    python tools/fit_contacts.py FILMED OPTICAL

FILMED has a folder for each case of video capture, named PERFORMANCE-ANYTHING. It holds a tracker's `estimate.bvh`, in
centimetres, and `truth.csv`, with columns such as `ankle_L_x` and `ball_R_z` in metres, Z up, at the same 30 fps.
OPTICAL has sound takes as PERFORMANCE-ANYTHING.bvh, which get synthetic errors. The labels are computed from the truth.
docs/measurements.md says which takes the shipped weights were fitted to.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from stepper import stepper

from truetake import api
from truetake.core.analysis import contact_model as model
from truetake.core.analysis.analysis import Analysis
from truetake.core.analysis.contacts import body_for
from truetake.core.analysis.feet import foot_of
from truetake.core.analysis.travel import shared_velocity_m_s
from truetake.core.arrays import Floats
from truetake.core.demo.recording import roughened
from truetake.core.motion.motion import Motion
from truetake.core.motion.parts import Parts, find_parts
from truetake.core.motion.posing import excerpt, shifted
from truetake.core.motion.rotations import continuous, from_rotvecs, lengths, multiply, normalised
from truetake.core.motion.signals import blurred, lowpass, smoothstep
from truetake.core.motion.sliding import sliding_max
from truetake.core.pipeline import Job, attempt
from truetake.core.progress import finish

RATE_HZ = model.RATE_HZ
CHANNELS, EPOCHS, LEARNING_RATE, DECAY, CUE_NOISE = 24, 40, 0.004, 0.1, 0.15
PIECE_FRAMES, STEPPERS, FOLDS = 300, 40, 4
FEET = np.arange(4)
RANDOM = np.random.default_rng(0)


class Example(NamedTuple):
    performance: str
    kind: str  # of its errors
    body: model.Body
    labels: Floats  # (frames, 4): the left heel and ball, then the right


def labels_of(points_m: Floats, pace_m_s: Floats) -> Floats:
    """A true point bears weight where it is still, and either the lowest or still for long. A heel must lie flat."""
    speeds_m_s = lengths(np.gradient(points_m, axis=0)) * RATE_HZ
    is_still = smoothstep(speeds_m_s - 0.1 * pace_m_s[:, None], 0.3, 0.1)  # a runner's foot rolls throughout
    heights_m = points_m[..., 2] - np.percentile(points_m[..., 2], 10, axis=0)
    above_m = heights_m - heights_m.min(axis=1, keepdims=True)
    is_low = smoothstep(above_m, 0.06, 0.03) * smoothstep(heights_m + sliding_max(-heights_m, 31), 0.06, 0.03)
    is_lasting = sliding_max(-sliding_max(-is_still, 11), 11) * (above_m < 0.45)
    labels = is_still * np.maximum(is_low, is_lasting)
    labels[:, ::2] *= smoothstep(heights_m[:, ::2] - heights_m[:, 1::2], 0.04, 0.02)
    return np.asarray(labels)


def example(performance: str, kind: str, motion: Motion, parts: Parts, labels: Floats) -> Example:
    """The take as the contact model meets it, with its glitches mended and nothing smoothed."""
    steps = ("glitches",)
    take = finish(attempt(Job(motion, parts, steps=steps, automatic=frozenset(steps)))).take
    body = body_for(take.motion, parts, take.footing.supports, take.tremble)
    return Example(performance, kind, body, labels[-len(motion.quats) :])


def wander(count: int, shape: tuple[int, ...], lowest_s: float, highest_s: float) -> Floats:
    """Smooth noise of unit deviation."""
    values = blurred(RANDOM.normal(size=(count + 400, *shape)), RANDOM.uniform(lowest_s, highest_s), RATE_HZ)
    return np.asarray(values[200:-200] / values.std())


def drifting(motion: Motion, root: int) -> Motion:
    """With a root that drifts, floats, and travels too far or not far enough."""
    count = len(motion.quats)
    root_m = motion.world_at_frames([root])[root].positions_m
    shifts_m = np.cumsum(wander(count, (3,), 0.3, 1.5), axis=0) / RATE_HZ * RANDOM.uniform(0, 0.3) * [1, 1, 0.1]
    shifts_m += wander(count, (3,), 0.2, 0.8) * RANDOM.uniform(0, [0.1, 0.05, 0.04])
    shifts_m += root_m * [1, 1, 0] * RANDOM.choice([0, RANDOM.uniform(-0.5, 0.6)])
    return shifted(motion, root, shifts_m)


def on_the_spot(motion: Motion, root: int, axes: list[int]) -> Motion:
    root_m = motion.world_at_frames([root])[root].positions_m
    return shifted(motion, root, (root_m[0] - root_m) * axes)


def filmed_examples(folder: Path) -> Iterator[Example]:
    truth = np.genfromtxt(folder / "truth.csv", delimiter=",", names=True)
    names = [f"{joint}_{side}" for side in "LR" for joint in ("ankle", "ball")]
    points_m = np.array([[truth[f"{name}_{axis}"] for axis in "xyz"] for name in names]).transpose(2, 0, 1)
    labels = labels_of(points_m, lengths(np.gradient(np.c_[truth["pelvis_x"], truth["pelvis_y"]], axis=0)) * RATE_HZ)
    take = api.load(folder / "estimate.bvh", unit="cm")
    motion, root = take.motion, take.parts["pelvis"]
    cutoff_hz = RANDOM.uniform(3, 7)
    quats = normalised(lowpass(continuous(motion.quats), cutoff_hz, RATE_HZ))
    variants = {
        "filmed": motion,
        "filmed and filtered": replace(motion, quats=quats, offsets_m=lowpass(motion.offsets_m, cutoff_hz, RATE_HZ)),
        "filmed, pelvis fixed": on_the_spot(motion, root, [1, 1, 1]),
    }
    for kind, variant in variants.items():
        yield example(folder.name.partition("-")[0], kind, variant, take.parts, labels)


def damaged_examples(performance: str, whole: Motion, parts: Parts) -> Iterator[Example]:
    root = parts["pelvis"]
    for first in range(0, len(whole.quats) - 60, PIECE_FRAMES):
        motion = excerpt(whole, slice(first, first + PIECE_FRAMES))
        points_m = np.hstack([foot_of(motion, parts[name]).points_m for name in ("foot.L", "foot.R")])
        labels = labels_of(points_m, lengths(np.gradient(Analysis(motion, parts).root_m[:, :2], axis=0)) * RATE_HZ)
        errors_rad = wander(len(labels), (motion.quats.shape[1], 3), 0.1, 0.4) * np.radians(RANDOM.uniform(0.3, 2))
        errors_rad[:, motion.skeleton.lineage(root)[:-1]] = 0
        askew = replace(motion, quats=multiply(motion.quats, from_rotvecs(errors_rad)))
        variants = {
            "sound": motion,
            "on the spot": on_the_spot(motion, root, [1, 1, 0]),
            "drifting": drifting(askew if RANDOM.random() < 0.6 else motion, root),
            "noisy": roughened(motion, parts, RANDOM),
        }
        for kind, variant in variants.items():
            yield example(performance, kind, variant, parts, labels)


def gathered(filmed: Path, optical: Path) -> list[Example]:
    examples = [each for folder in sorted(filmed.iterdir()) for each in filmed_examples(folder)]
    for path in sorted(optical.glob("*.bvh")):
        take = api.load(path)
        for _ in range(2):
            examples += damaged_examples(path.stem.partition("-")[0], take.motion.resampled(RATE_HZ), take.parts)
    for seed in range(STEPPERS):
        motion = stepper(1000 + seed, rise=RANDOM.choice([0, 0, RANDOM.uniform(-0.4, 0.4)])).resampled(RATE_HZ)
        examples += damaged_examples(f"stepper{1000 + seed}", motion, find_parts(motion.skeleton))
    return examples


def gradients(cues: Floats, labels: Floats, weights: list[Floats]) -> list[Floats]:
    """Of the mean cross-entropy by the weights, by backpropagation."""
    *layers, log_odds = model.outputs(cues, weights)
    errors = (((1 + np.tanh(log_odds / 2)) / 2 - labels[..., None]) / (4 * PIECE_FRAMES)).astype(np.float32)
    found = [np.tensordot(layers[-1], errors, ([0, 1], [0, 1])), errors.sum(axis=(0, 1))]
    errors = errors @ weights[-2].T
    for layer, spacing in reversed(list(enumerate(model.SPACINGS))):
        is_active = layers[layer + 1] > (layers[layer] if layer else 0)
        own = errors * is_active
        found = [np.tensordot(model.taps(layers[layer], spacing), own, ([0, 1], [0, 1])), own.sum(axis=(0, 1)), *found]
        if layer:
            earlier, now, later = np.split(own @ weights[2 * layer].T, 3, axis=-1)
            errors = errors + now
            errors[:-spacing] += earlier[spacing:]
            errors[spacing:] += later[:-spacing]
    return found


def fitted(examples: list[Example]) -> list[Floats]:
    """By Adam with weight decay. From halfway on, the ground's velocity is also the one that the model itself finds."""

    def batch(each: Example, chances: Floats) -> tuple[Floats, Floats]:
        return model.cues_of(each.body, shared_velocity_m_s(each.body.points_m, chances, RATE_HZ), FEET), each.labels

    examples = [*examples, *(each for each in examples if each.kind == "filmed")]  # real errors count twice
    batches = [batch(each, model.first_guess(each.body)) for each in examples]
    widths = [batches[0][0].shape[-1], *[CHANNELS] * (len(model.SPACINGS) - 1)]
    shapes = [*((3 * width, CHANNELS) for width in widths), (CHANNELS, 1)]
    weights: list[Floats] = []
    for shape in shapes:
        weights += [RANDOM.normal(0, 0.5 / np.sqrt(shape[0]), shape).astype(np.float32), np.zeros(shape[1], np.float32)]
    means, squares = ([np.zeros_like(each) for each in weights] for _ in range(2))
    for epoch in range(EPOCHS):
        if epoch == EPOCHS // 2:
            batches += [batch(each, model.contact_chances(each.body, weights)) for each in examples]
        rate = LEARNING_RATE * min(0.1 + epoch, 1 - epoch / EPOCHS)
        for index in RANDOM.permutation(len(batches))[: len(examples)]:
            cues, labels = batches[index]
            shakes = RANDOM.standard_normal(cues.shape, np.float32) + RANDOM.standard_normal(cues.shape[1:], np.float32)
            found = gradients(cues + CUE_NOISE * shakes, labels, weights)
            for own, gradient, mean, square in zip(weights, found, means, squares, strict=True):
                mean += 0.1 * (gradient - mean)
                square += 0.01 * (gradient**2 - square)
                own -= rate * (mean / (np.sqrt(square) + 1e-6) + DECAY * own)
    return weights


def wrong_share(each: Example, weights: list[Floats]) -> float:
    """The share of the frames in which a ball is wrongly said to bear weight, or wrongly said not to."""
    chances = model.contact_chances(each.body, weights)
    return float(np.mean((chances[:, 1:4:2] > 0.5) != (each.labels[:, 1::2] > 0.5)))


def main(filmed: Path, optical: Path) -> None:
    examples = gathered(filmed, optical)
    performances = sorted({each.performance for each in examples})
    wrong: dict[tuple[str, bool], list[float]] = {}
    for fold in range(FOLDS):
        left_out = performances[fold::FOLDS]
        weights = fitted([each for each in examples if each.performance not in left_out])
        for each in (each for each in examples if each.performance in left_out):
            wrong.setdefault((each.kind, each.performance.startswith("stepper")), []).append(wrong_share(each, weights))
    for (kind, is_synthetic), shares in sorted(wrong.items()):
        motions = "synthetic" if is_synthetic else "real"
        print(f"{kind}, {len(shares)} takes of {motions} motion left out: {np.mean(shares):.1%} of frames wrong")
    np.savez(model.WEIGHTS_FILE, *fitted(examples))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
