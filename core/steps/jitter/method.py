"""Finds what trembles, and smooths it on its rotations, with no lag."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.noise import BODY_DEG, degrees_of, doubt_of, fewest_frames, noise_over_time
from ...arrays import Floats
from ...faults import SHORTEST_S, certainty_of, finding_in, shares_of, spans_over
from ...motion.motion import Motion
from ...motion.rotations import from_rotvecs, inverse, multiply, normalised, to_rotvecs
from ...progress import Work
from ...step import SURE, CannotJudge, Chapter, Finding, Inputs, Treatment
from .report import jitter_data, jitter_section, measured
from .smoothing import smoothed_away

CHAPTER = Chapter(jitter_data, evidence=jitter_section)

_KIND = "jitter"
_BONE_DEG, _ROOT_MM = (1.0, 1.5), (3.0, 4.5)  # root mean squares: what sound takes reach, and what is surely noise
_LEAST_RAD = 1e-5


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """The stretches in which the whole body, a single part or the root trembles."""
    motion = take.motion
    if len(motion.quats) < fewest_frames(motion.rate_hz):
        raise CannotJudge("Jitter, as the take is too short to tell it from motion.")
    turning, shifting = _moving(take, inputs)
    degrees = {bone: degrees_of(motion, bone) for bone in turning}
    main = [degrees[bone] for bone in turning if bone in take.parts.values()] or [*degrees.values()]
    findings = _trembling(take, "body", take.noise.usual_deg, main, BODY_DEG, "°") if main else []
    is_unexplained = shares_of(take, [each for each in findings if each.certainty >= SURE]) == 0
    if not is_unexplained.any():
        return findings
    worst: dict[str, list[Finding]] = {}  # a hand is judged by the worst of its fingers
    for bone, own in degrees.items():
        noise_deg, part = noise_over_time(own, motion.rate_hz) * is_unexplained, take.part_of(bone)
        found = _trembling(take, part, noise_deg, [own], _BONE_DEG, "°")
        worst[part] = max(worst.get(part, []), found, key=lambda every: sum(e.size * e.certainty for e in every))
    findings += [each for own in worst.values() for each in own]
    if shifting:
        path_mm = 1000 * take.root_m / take.scale
        noise_mm = noise_over_time(path_mm, motion.rate_hz) * is_unexplained
        findings += _trembling(take, "root", noise_mm, [path_mm], _ROOT_MM, "mm")
    return findings


def apply(take: Analysis, inputs: Inputs) -> Work[Treatment]:
    """The take with each bone smoothed by its own noise: everywhere, or when automatic where it trembles."""
    motion, strength = take.motion, inputs.settings.smoothing
    if not (strength and (inputs.faults or inputs.in_full)) or len(motion.quats) < fewest_frames(motion.rate_hz):
        return Treatment(motion)

    def shares(part: str) -> Floats:
        own = [each for each in inputs.faults if each.part in (part, "body")]
        return (np.ones(len(motion.quats)) if inputs.in_full else shares_of(take, own))[:, None]

    turning, shifting = _moving(take, inputs)
    by_part = {part: shares(part) for part in {"root", *map(take.part_of, turning)}}
    turning = [bone for bone in turning if by_part[take.part_of(bone)].any()]
    if not (inputs.in_full or any(each.part == "body" for each in inputs.faults)):  # a finger, and not its hand
        turning = [e for e in turning if noise_over_time(degrees_of(motion, e), motion.rate_hz).max() > BODY_DEG[0]]
    jobs = [partial(_turns_rad, motion, bone, strength) for bone in turning]
    quats, offsets_m = motion.quats.copy("K"), motion.offsets_m.copy("K")
    for bone, turns_rad in zip(turning, (yield from inputs.executor.run(jobs, "Smoothing")), strict=True):
        turns_rad *= by_part[take.part_of(bone)]
        rows = np.flatnonzero(turns_rad.any(axis=1) & (np.abs(turns_rad).max() > _LEAST_RAD))
        quats[rows, bone] = normalised(multiply(quats[rows, bone], from_rotvecs(turns_rad[rows])))
    for bone in shifting if by_part["root"].any() else ():
        offsets_m[:, bone] += by_part["root"] * smoothed_away(offsets_m[:, bone], motion.rate_hz, strength)
    result = replace(motion, quats=quats, offsets_m=offsets_m)
    was_noisy = any(each.part in ("body", "root") and each.certainty >= SURE for each in inputs.faults)
    if not (changed := result.changed_joints(motion)):
        return Treatment(motion, was_noisy=was_noisy)
    return Treatment(result, details=measured(take, result, sorted(changed & set(turning))), was_noisy=was_noisy)


def _moving(take: Analysis, inputs: Inputs) -> tuple[list[int], list[int]]:
    """Of the chosen bones: those that rotate, and those that carry the body about."""
    motion, bones = take.motion, inputs.scope.free_bones(take.motion.skeleton, take.parts)
    carriers = [bone for bone in motion.skeleton.lineage(take.root) if bone in bones]
    turning = [bone for bone in bones if (motion.quats[:, bone] != motion.quats[0, bone]).any()]
    return turning, [bone for bone in carriers if np.ptp(motion.offsets_m[:, bone], axis=0).any()]


def _trembling(
    take: Analysis, part: str, noise: Floats, values: Sequence[Floats], levels: tuple[float, float], unit: str
) -> list[Finding]:
    rate_hz, findings = take.motion.rate_hz, []
    for first, past in spans_over(noise, levels[0], rate_hz, SHORTEST_S).tolist():
        size, doubt = float(np.median(noise[first:past])), doubt_of([each[first:past] for each in values], rate_hz)
        if size > levels[0] * doubt:
            more = {"certainty": certainty_of((size, levels[1] * doubt)), "tolerance": levels[0]}
            findings.append(finding_in(take, slice(first, past), _KIND, part, size, unit, **more))
    return findings


def _turns_rad(motion: Motion, bone: int, strength: float) -> Floats:
    """(frames, 3): the rotation vectors that smooth it. The sum of its own steps is a path with no wrap and no lock."""
    quats = motion.quats[:, bone]
    steps_rad = to_rotvecs(multiply(inverse(quats[:-1]), quats[1:]))
    return smoothed_away(np.cumsum(np.vstack([np.zeros(3), steps_rad]), axis=0), motion.rate_hz, strength)
