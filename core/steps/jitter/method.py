"""Finds what trembles, and smooths it on its rotations, with no lag."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.noise import (
    BODY_DEG,
    ROOT_MM,
    degrees_of,
    doubt_of,
    fewest_frames,
    noise_over_time,
    rotation_path_rad,
)
from ...arrays import Floats
from ...faults import SHORTEST_S, certainty_of, finding_in, shares_of, spans_over
from ...motion.motion import Motion
from ...motion.posing import blended, rotated
from ...motion.rotations import from_rotvecs, lengths, multiply, normalised, to_matrices
from ...progress import Work
from ...step import SURE, CannotJudge, Chapter, Finding, Inputs, Treatment
from .hands import with_hands_meeting
from .report import jitter_data, jitter_section, measured
from .slow import without_slow_noise
from .smoothing import smoothed_away

CHAPTER = Chapter(jitter_data, evidence=jitter_section)

_KIND = "jitter"
_BONE_DEG = (1.0, 1.5)  # root mean squares: what sound takes reach, and what is surely noise
_LEAST_RAD = 1e-5
_PLAIN_SIGHT = 0.9
_SEVERAL_PARTS = 3  # an optical take may have one or two markers that were hard to see


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """The stretches in which the whole body, a single part or the root trembles."""
    motion = take.motion
    if len(motion.quats) < fewest_frames(motion.rate_hz):
        raise CannotJudge("Jitter, as the take is too short to tell it from motion.")
    turning, shifting = _moving(take, inputs)
    degrees = {bone: degrees_of(motion, bone) for bone in turning}
    main = [degrees[bone] for bone in turning if bone in take.parts.values()] or [*degrees.values()]
    findings = _trembling(take, "body", take.noise.usual_deg, main, BODY_DEG, "°") if main else []
    is_unexplained = shares_of(take, _sure(findings)) == 0
    if not is_unexplained.any():
        return findings
    worst: dict[str, list[Finding]] = {}  # a hand is judged by the worst of its fingers
    for bone, own in degrees.items():
        part = take.part_of(bone)
        known = take.noise.bones_deg
        noise_deg = known[bone] if bone in known else noise_over_time(own, motion.rate_hz)
        found = _trembling(take, part, noise_deg * is_unexplained, [own], _BONE_DEG, "°")
        worst[part] = max(worst.get(part, []), found, key=lambda every: sum(e.size * e.certainty for e in every))
    if sum(bool(_sure(own)) for own in worst.values()) >= _SEVERAL_PARTS:  # then the body's slight noise is one too
        findings = [replace(each, certainty=max(each.certainty, SURE)) for each in findings]
    findings += [each for own in worst.values() for each in own]
    if shifting:
        path_mm = 1000 * take.root_m / take.scale
        noise_mm = noise_over_time(path_mm, motion.rate_hz) * is_unexplained
        findings += _trembling(take, "root", noise_mm, [path_mm], ROOT_MM, "mm")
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
    jobs = [partial(_turns_rad, motion, bone, strength, np.radians(take.noise.filtered_deg)) for bone in turning]
    quats, offsets_m = motion.quats.copy("K"), motion.offsets_m.copy("K")
    for bone, turns_rad in zip(turning, (yield from inputs.executor.run(jobs, "Smoothing")), strict=True):
        turns_rad *= by_part[take.part_of(bone)]
        rows = np.flatnonzero(turns_rad.any(axis=1) & (np.abs(turns_rad).max() > _LEAST_RAD))
        quats[rows, bone] = normalised(multiply(quats[rows, bone], from_rotvecs(turns_rad[rows])))
    for bone in shifting if by_part["root"].any() else ():
        offsets_m[:, bone] += by_part["root"] * smoothed_away(offsets_m[:, bone], motion.rate_hz, strength)
    result = replace(motion, quats=quats, offsets_m=offsets_m)
    of_body = shares_of(take, [each for each in inputs.faults if each.part == "body"])
    result = _calmed(take, result, turning, take.tremble.of_a_tracker * of_body, strength)
    result = yield from with_hands_meeting(take, result, turning)
    was_noisy = any(each.part in ("body", "root") and each.certainty >= SURE for each in inputs.faults)
    if not (changed := result.changed_joints(motion)):
        return Treatment(motion, was_noisy=was_noisy)
    return Treatment(result, details=measured(take, result, sorted(changed & set(turning))), was_noisy=was_noisy)


def _sure(findings: Sequence[Finding]) -> list[Finding]:
    return [each for each in findings if each.certainty >= SURE]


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
        if np.median(lengths(take.tremble.sight[first:past])) > _PLAIN_SIGHT:  # no motion looks like a camera's error
            doubt = 1.0
        if size > levels[0] * doubt:
            more = {"certainty": certainty_of((size, levels[1] * doubt)), "tolerance": levels[0]}
            findings.append(finding_in(take, slice(first, past), _KIND, part, size, unit, **more))
    return findings


def _turns_rad(motion: Motion, bone: int, strength: float, filtered_rad: Floats | float) -> Floats:
    """(frames, 3): the rotation vectors that smooth the bone."""
    return smoothed_away(rotation_path_rad(motion.quats[:, bone]), motion.rate_hz, strength, filtered_rad)


def _calmed(take: Analysis, smoothed: Motion, bones: Sequence[int], shares: Floats, strength: float) -> Motion:
    """`smoothed`, with the body's bones freed of a tracker's slow noise instead, by a share at each frame."""
    if not shares.any():
        return smoothed
    body = take.motion.skeleton.with_ancestors(take.parts.values())
    bones = [bone for bone in bones if bone in body]
    world = take.motion.world_at_frames(bones)
    calmed = partial(without_slow_noise, rate_hz=smoothed.rate_hz, strength=strength, is_coarse=take.noise.is_coarse)
    calm = rotated(smoothed, {bone: to_matrices(calmed(world[bone].rotations)) for bone in bones})
    return blended(smoothed, calm, bones, shares)
