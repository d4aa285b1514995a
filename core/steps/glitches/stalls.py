"""Frames in which the capture had nothing new: gaps, frozen stretches and repeated frames.

A keyed hold differs from them. The body eases into it, or rests beside it, and does not catch up afterwards.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.noise import degrees_of
from ...arrays import Bools, Floats
from ...faults import finding_in
from ...motion.motion import Motion
from ...motion.posing import excerpt
from ...motion.rotations import lengths
from ...motion.signals import stretches
from .glitch import FRAMES, Glitch, fill, release

_STILL_DEG, _MOVING_DEG, _LEAP_DEG = 1e-4, 30.0, 10.0  # a step; a second's steps, summed over the body; a step
_CATCHING_UP, _LEAPING = 1.5, 2.5  # times the steps around it
_BRIEF_S, _NOTABLE_S = 0.04, 0.07
_STEPPED = 0.4  # of the frames
_AROUND_S, _MOST_LEFT = 0.2, 0.5  # a filling that leaves more of the limb's jerk than this is a guess
_NOT_ALONE = "The rest of the limb is wrong there too, so filling this bone would not mend it: key these frames."
_TOO_LONG = "It is too long to fill from the motion around it, so the pose is held: key it, or capture it again."
_ON_TWOS = "If it is not meant to be stepped, set Glitches to On (--on glitches)."


def gaps(take: Analysis, _motion: Motion, _bones: Sequence[int], longest_s: float) -> Iterator[Glitch]:
    """Where the take had no values. No choice of joints keeps a gap."""
    if take.missing is None:
        return
    spans: dict[tuple[int, int], list[int]] = {}
    for joint in np.flatnonzero(take.missing.any(axis=0)).tolist():
        for first, past in stretches(take.missing[:, joint]).tolist():
            spans.setdefault((first, past), []).append(joint)
    for (first, past), joints in spans.items():
        unknown = take.missing[:, joints].any(axis=1)
        yield _stall(take, "gap", joints, slice(first, past), longest_s, 1.0, unknown)


def stalls(take: Analysis, motion: Motion, bones: Sequence[int], longest_s: float) -> Iterator[Glitch]:
    """Where the body, or a bone, stops dead in mid-motion and then goes on."""
    rate_hz, quats = motion.rate_hz, motion.quats
    steps_deg = {bone: own for bone in bones if (own := lengths(np.diff(degrees_of(motion, bone), axis=0))).any()}
    if not steps_deg:
        return
    body_deg = np.sum([*steps_deg.values()], axis=0)
    is_repeated = np.r_[False, body_deg < _STILL_DEG * len(steps_deg)]
    if take.missing is not None:  # a gap that was too long to fill is held, and has been named
        is_repeated &= ~take.missing.any(axis=1)
    runs = stretches(is_repeated)
    if np.sum(runs[:, 1] - runs[:, 0] == 1) > _STEPPED * len(quats) > 8:
        more = {"certainty": 0.5, "tolerance": len(quats) / 4, "advice": _ON_TWOS}
        finding = finding_in(take, slice(None), "repeated frames", "body", is_repeated.sum(), FRAMES, **more)
        yield Glitch(finding, partial(_fill_each, joints=bones, unknown=is_repeated))
        return
    for frames, leap in _dead_stops(body_deg, is_repeated, _MOVING_DEG / rate_hz):
        is_brief = frames.stop - frames.start <= max(_BRIEF_S * rate_hz, 1)
        is_sure = is_brief or leap > _CATCHING_UP or take.noise.is_sure  # noise repeats no frame
        spread = 0 if leap > _CATCHING_UP or not is_brief else 1  # a frame that was put in is made up for by its sides
        kind = "repeated frames" if is_brief else "frozen"
        yield _stall(take, kind, bones, frames, longest_s, 0.9 if is_sure else 0.3, is_repeated, spread)
    for bone, own_deg in steps_deg.items():
        is_still = np.r_[False, own_deg < _STILL_DEG]
        for frames, leap in _dead_stops(own_deg, is_still, _MOVING_DEG / 5 / rate_hz):
            if leap > _LEAPING and own_deg[frames.stop - 1] > _LEAP_DEG and not is_repeated[frames].all():
                glitch = _stall(take, "frozen", [bone], frames, longest_s, 0.8, is_still)
                if _jerk_left(motion, bone, frames, is_still) > _MOST_LEFT:
                    glitch = glitch._replace(finding=replace(glitch.finding, certainty=0.5, advice=_NOT_ALONE))
                yield glitch


def _jerk_left(motion: Motion, bone: int, frames: slice, unknown: Bools) -> float:
    """The share of the jerk of the joints below a frozen bone that would remain, were it filled."""
    margin = round(_AROUND_S * motion.rate_hz) + 3
    around = slice(max(frames.start - margin, 0), frames.stop + margin)
    frozen = excerpt(motion, around)
    filled = replace(frozen, quats=frozen.quats.copy("K"), offsets_m=frozen.offsets_m.copy("K"))
    fill(filled, [bone], slice(frames.start - around.start, frames.stop - around.start), unknown[around])
    below = motion.skeleton.subtree(bone)[1:]
    paths_m = [[each.world_at_frames(below)[joint].positions_m for joint in below] for each in (filled, frozen)]
    return float(np.divide(*(np.linalg.norm(np.diff(each, 3, axis=1)) + 1e-12 for each in paths_m))) if below else 0.0


def _dead_stops(steps_deg: Floats, is_still: Bools, least_deg: float) -> Iterator[tuple[slice, float]]:
    """The still frames that have steady motion on both sides, and how many times its steps the one out of them is."""
    runs = stretches(is_still)
    runs = runs[(runs[:, 0] >= 3) & (runs[:, 1] < len(steps_deg))]
    earlier, before, out, after = steps_deg[[runs[:, 0] - 3, runs[:, 0] - 2, runs[:, 1] - 1, runs[:, 1]],]
    is_dead = (np.minimum.reduce([earlier, before, out, after]) > least_deg) & (before > 0.4 * earlier)
    for (first, past), leap in zip(
        runs[is_dead].tolist(), (out / np.maximum(before, after).clip(1e-9))[is_dead], strict=True
    ):
        yield slice(first, past), float(leap)


def _stall(
    take: Analysis,
    kind: str,
    joints: Sequence[int],
    frames: slice,
    longest_s: float,
    certainty: float,
    unknown: Bools,
    spread: int = 0,
) -> Glitch:
    count, rate_hz, parts = frames.stop - frames.start, take.motion.rate_hz, {take.part_of(each) for each in joints}
    is_long = bool(count > longest_s * rate_hz)
    more = {
        "certainty": certainty,
        "tolerance": max(_NOTABLE_S * rate_hz, 1),
        "advice": _TOO_LONG * (is_long and certainty > 0.5),
    }
    finding = finding_in(take, frames, kind, parts.pop() if len(parts) == 1 else "body", count, FRAMES, **more)
    if is_long or frames.start == 0 or frames.stop == len(unknown):
        return Glitch(finding, partial(release, joints=joints, frames=frames))
    wider = slice(frames.start - spread, frames.stop + spread)
    return Glitch(finding, partial(fill, joints=joints, frames=wider, unknown=unknown))


def _fill_each(motion: Motion, joints: Sequence[int], unknown: Bools) -> None:
    for first, past in stretches(unknown).tolist():
        if past - first == 1 and past < len(unknown):
            fill(motion, joints, slice(first, past), unknown)
