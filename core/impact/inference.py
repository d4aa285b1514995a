"""Gives landings their impacts back from the motion alone.

Each joint from the pelvis to the foot is sharpened around the touchdown. A runner's leg also gets the jolt that real
runners' legs have beyond that, by how fast the foot comes down and how it is pitched: see `tools/fit_landings.py`.
"""

import json
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import scipy

from ..analysis.analysis import Analysis
from ..arrays import Floats, Ints
from ..motion import uniform
from ..motion.kinematics import DegreeOfFreedom, Move
from ..motion.motion import Motion, Patch
from ..motion.parts import limb
from ..motion.rotations import apply, continuous, inverse, lengths, multiply, transposed
from ..motion.signals import joined, smoothstep
from .detection import Impact
from .findings import AROUND_PEAK_S, ImpactFinding
from .landings import RATE_HZ, Landing
from .settings import ImpactSettings
from .sharpening import FADE, GIVEN_S, SEEN_S, sharpening

JOLTS_FILE = Path(__file__).parents[2] / "assets" / "running_jolts.json"
_SURFACES = {"hard": 1.0, "turf": 0.7, "mat": 0.4}
_CAUTION = 0.85  # the filter is only estimated, and too much of an impact is worse than too little
_BY_HAND_HZ = 8.0  # what a take is taken to be smoothed at, where a hit is added to one that shows no smoothing
_TOGETHER_S, _STEP_S = 0.08, 1 / 480
_PADDING = 12  # samples, over which a spline forgets its ends
_Changes = dict[tuple[int, Move], Floats]  # (landings, `GIVEN_S`, 3) rotation vectors or shifts, in the parent's axes


class Inference:
    """The `locked` joints do not move, as sensors or the animator have the say over them."""

    def __init__(
        self,
        take: Analysis,
        landings: Sequence[Landing],
        cutoff_hz: float,
        settings: ImpactSettings,
        locked: Collection[int] = (),
        jolts: Floats | None = None,
    ) -> None:
        self.take, self.landings, self.cutoff_hz, self._settings, self._locked = (
            take,
            landings,
            cutoff_hz,
            settings,
            locked,
        )
        self._jolts = _running_jolts() if jolts is None else jolts

    def joined_to(self, measured: Sequence[Impact]) -> list[Impact]:
        """The measured impacts, and one for each further landing. What happens together is one impact."""
        impacts, times_s = list(measured), [each.time_s for each in measured]
        for landing in self.landings:
            apart_s = np.abs(np.subtract(times_s, at_s := landing.time_s))
            if len(apart_s) and apart_s[near := int(apart_s.argmin())] < _TOGETHER_S:
                impacts[near] = replace(impacts[near], landings=(*impacts[near].landings, landing))
            else:
                impacts.append(Impact(at_s, at_s, at_s, -1, 0.0, at_s, landings=(landing,)))
                times_s.append(at_s)
        return sorted(impacts, key=lambda each: each.time_s)

    def hit_at(self, time_s: float) -> Landing:
        """On whichever end of the body, or the pelvis, changes its velocity most at that time."""
        ends = [j for part, j in self.take.parts.items() if part.startswith(("hand", "foot", "head", "pelvis"))]
        ends = ends or [self.take.root]
        sizes = [_accelerations_m_s2(self.take.motion, joint, np.array([time_s]), 0.03)[0] for joint in ends]
        return Landing(time_s, ends[int(np.argmax(sizes))], "hit")

    def patches(self, impacts: Sequence[Impact], *, at_full_strength: bool = False) -> list[Patch]:
        """The changes for these impacts' landings, each by its gain."""
        scale = _CAUTION * _SURFACES[self._settings.surface] * (1.0 if at_full_strength else self._settings.strength)
        pairs = [(each, scale * (1.0 if at_full_strength else i.gain)) for i in impacts for each in i.landings]
        if not (pairs := [each for each in pairs if each[1]]):
            return []
        spans_s = joined(np.add.outer([each.time_s for each, _ in pairs], GIVEN_S[[0, -1]]), 4 / RATE_HZ)
        rows = np.r_[0, np.cumsum(np.ceil(np.diff(spans_s)[:, 0] * RATE_HZ).astype(int) + 1)]
        totals: _Changes = {}
        for joint in sorted({each.joint for each, _ in pairs}):
            landings, gains = zip(*(each for each in pairs if each[0].joint == joint), strict=True)
            places, weights = _placed(np.array([each.time_s for each in landings]), spans_s, rows)
            # Two feet that land together sharpen the pelvis once.
            sharing = [
                sum(abs(o.time_s - e.time_s) < _TOGETHER_S for o in landings_of)
                for e, landings_of in _beside(landings, pairs)
            ]
            for move, changes in self.changes(landings).items():
                own = np.divide(gains, sharing if move[0] <= self.take.root else 1)[:, None, None] * changes
                np.add.at(totals.setdefault(move, np.zeros((rows[-1], 3))), places, weights(own))
        dofs, amounts = tuple(DegreeOfFreedom(*each, np.eye(3)) for each in totals), np.hstack([*totals.values()])
        return [
            Patch(
                max(start_s, 0.0), min(end_s, self.take.motion.duration_s), dofs, _curve(start_s, amounts[first:past])
            )
            for (start_s, end_s), first, past in zip(spans_s.tolist(), rows[:-1], rows[1:], strict=True)
        ]

    def moves(self, joint: int) -> list[tuple[int, Move]]:
        """What a landing on this joint changes."""
        skeleton, root = self.take.motion.skeleton, self.take.root
        swings = [(each, Move.SWING) for each in skeleton.lineage(joint) if each >= root and each not in self._locked]
        return swings + [(skeleton.shifting_joint(root), Move.SHIFT)] * (root not in self._locked)

    def changes(self, landings: Sequence[Landing]) -> _Changes:
        """For landings of one joint."""
        motion, joint = self.take.motion, landings[0].joint
        at_s, is_hit = np.array([each.time_s for each in landings]), [each.kind == "hit" for each in landings]
        seen_s, given_s = (np.add.outer(at_s, each).clip(0, motion.duration_s) for each in (SEEN_S, GIVEN_S))
        cutoffs_hz = np.where(is_hit, min(self.cutoff_hz, _BY_HAND_HZ), self.cutoff_hz)
        matrices = np.array([sharpening(round(each, 2)) for each in cutoffs_hz.tolist()])
        changes: _Changes = {}
        near = slice(
            max(int(seen_s.min() * motion.rate_hz) - _PADDING, 0), int(seen_s.max() * motion.rate_hz) + _PADDING
        )
        for each, kind in self.moves(joint):
            if kind is Move.SHIFT:
                offsets_m = scipy.interpolate.CubicSpline(motion.times_s[near], motion.offsets_m[near, each])
                changes[each, kind] = matrices @ offsets_m(seen_s, 2)
            else:
                quats = scipy.interpolate.CubicSpline(motion.times_s[near], continuous(motion.quats[near, each]))
                changes[each, kind] = 2 * multiply(matrices @ quats(seen_s, 2), inverse(quats(given_s)))[..., 1:]
        dullness = np.array([each.kind == "run" for each in landings]) * smoothstep(self.cutoff_hz, 11.0, 8.0)
        for (move, directions), jolts in zip(self.directions(joint, given_s), self._jolts, strict=False):
            if move in changes:
                changes[move] += (dullness[:, None] * FADE * (self.approaches(landings) @ jolts))[
                    ..., None
                ] * directions
        inside = smoothstep(given_s, 0.0, 0.06) * smoothstep(given_s, motion.duration_s, motion.duration_s - 0.06)
        return {move: each * inside[..., None] for move, each in changes.items()}

    def approaches(self, landings: Sequence[Landing]) -> Floats:
        """(landings, 4): what a runner's jolt is linear in, for an adult's size and within what real runners showed."""
        size = np.sqrt(self.take.scale)
        own = np.array([(1.0, each.fall_m_s / size, each.pitch_rad, each.speed_m_s / size) for each in landings])
        return np.asarray(own.clip([1, 0.2, -0.4, 0.3], [1, 1.8, 0.6, 3.5]))

    def directions(self, foot: int, times_s: Floats) -> list[tuple[tuple[int, Move], Floats]]:
        """The knee's axis, about which a runner's hip, knee and ankle are jolted, in each one's parent's axes."""
        motion, side = self.take.motion, next((s for s in "LR" if limb(self.take.parts, "legs", s)[2:] == (foot,)), "")
        if f"thigh.{side}" not in self.take.anatomy.frames:
            return []
        leg, parents, world = (
            limb(self.take.parts, "legs", side),
            motion.skeleton.parents,
            motion.world([foot], times_s),
        )
        axis = world[leg[0]].rotations @ self.take.anatomy.frames[f"thigh.{side}"][:, 0]
        return [((each, Move.SWING), apply(transposed(world[parents[each]].rotations), axis)) for each in leg]

    def findings(self, impacts: Sequence[Impact], result: Motion) -> list[ImpactFinding]:
        """For the impacts that no sensor measured. The estimate at full strength stands where a measurement would."""
        source, names, findings = self.take.motion, {joint: part for part, joint in self.take.parts.items()}, []
        whole = source.patched(self.patches(impacts, at_full_strength=True))
        for joint in {each.landings[0].joint for each in impacts if each.is_inferred}:
            own = [each for each in impacts if each.is_inferred and each.landings[0].joint == joint]
            times_s = np.add.outer([each.time_s for each in own], AROUND_PEAK_S).clip(0, source.duration_s)
            sizes = [_accelerations_m_s2(each, joint, times_s, _STEP_S) for each in (whole, source, result)]
            old_m, new_m = (each.world([joint], times_s)[joint].positions_m for each in (source, result))
            for impact, estimate, before, after, moves_m in zip(own, *sizes, lengths(new_m - old_m), strict=True):
                name = names.get(joint, source.skeleton.names[joint])
                findings.append(
                    ImpactFinding(impact, name, estimate, before, after, 0.0, float(moves_m.max()), False, False)
                )
        return findings


def _beside(landings: Sequence[Landing], pairs: Sequence[tuple[Landing, float]]) -> list[tuple[Landing, list[Landing]]]:
    every = sorted(each for each, _ in pairs)
    places = np.searchsorted([each.time_s for each in every], [each.time_s for each in landings])
    return [(each, every[max(place - 2, 0) : place + 3]) for each, place in zip(landings, places.tolist(), strict=True)]


def _placed(at_s: Floats, spans_s: Floats, rows: Ints) -> tuple[Ints, Callable[[Floats], Floats]]:
    """The rows of the windows' samples that each landing covers, and what moves its changes onto those samples."""
    windows = np.searchsorted(spans_s[:, 0], at_s + GIVEN_S[0] + 1e-9) - 1
    firsts, lags = np.divmod((at_s + GIVEN_S[0] - spans_s[windows, 0]).clip(0) * RATE_HZ, 1)

    def delayed(changes: Floats) -> Floats:
        """By a cubic spline, which is level beyond both ends."""
        padded = np.pad(changes, [(0, 0), (_PADDING, _PADDING), (0, 0)], "edge")
        coefficients, count = scipy.ndimage.spline_filter1d(padded, axis=1), changes.shape[1]
        shares = uniform.weights(1 - lags)[..., None, None]
        return np.sum([each * coefficients[:, _PADDING - 2 + k :][:, :count] for k, each in enumerate(shares)], axis=0)

    return np.add.outer(rows[windows] + firsts.astype(int), np.arange(len(GIVEN_S))), delayed


def _curve(start_s: float, amounts: Floats) -> Callable[[Floats], Floats]:
    return scipy.interpolate.CubicSpline(start_s + np.arange(len(amounts)) / RATE_HZ, amounts, bc_type="clamped")


def _accelerations_m_s2(motion: Motion, joint: int, times_s: Floats, step_s: float) -> Floats:
    middles_s = times_s.clip(step_s, motion.duration_s - step_s)
    path_m = motion.world([joint], np.add.outer([-step_s, 0, step_s], middles_s))[joint].positions_m
    return lengths(np.diff(path_m, 2, axis=0)[0]) / step_s**2


@cache
def _running_jolts() -> Floats:
    """(directions, approaches, `GIVEN_S`)."""
    return np.array(json.loads(JOLTS_FILE.read_text(encoding="utf-8"))["jolts"])
