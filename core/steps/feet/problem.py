"""Turns the faults, the settings and the animator's edits into the problem that Feet gives to the solver."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.contacts import with_edits
from ...analysis.uncertainty import ERROR_HZ, Uncertainty
from ...arrays import Bools, Floats
from ...faults import eased_around, frames_of, shares_of
from ...motion.rotations import lengths
from ...motion.signals import blurred, envelope, smoothstep
from ...solve.solver import Problem
from ...solve.term import Term
from ...step import SURE, Finding, Inputs
from .balance import balance_of
from .diagnosis import OFF_ZERO, ROOTLESS, SLIDE, TILT
from .flight import FLIGHT
from .holding import Holding
from .trust import Trust
from .unknowns import SHIFT, TRUNK, Unknowns

_EASE_S = 0.4  # around a fault, in which its remedy fades
_MOST_STEPS = 8
_UNKNOWN_M_S = (2.0, 0.3)  # the error of a root that is rebuilt: as fast as people go about, and rise
_DOUBTED_M_S = (0.1, 0.0)  # the same, of one that moves: its changes of speed still tell, and carry it through a jump
_HUNG_M = 0.02  # the least error of poses with no root, which only a tracker makes
_GIVE_M = (0.01, 0.005)  # of pose and root, to a locked foot
_SLIDE = (0.6, 0.95)  # its certainty, from where it is left to where it is held in full
_ROUGH_M = (0.001, 0.008)  # the take's error. Real feet slip a little, so with less they are left to
_BLIND_M = (0.005, 0.02)  # the pose's error. With more, a take does not show its own lean, lift and roll
_BLUR_S = 0.03
_ERROR_M_S = 0.15  # errors that move this fast double Contact Speed


def problem_of(take: Analysis, inputs: Inputs, unknowns: Unknowns, ground_m: Floats, *, is_rebuilt: bool) -> Problem:
    """The solve that mends the inputs' faults, over a ground of these (frames, points) heights.

    If it `is_rebuilt`, the root's travel counts for nothing.
    """
    errors = _errors(take, inputs.faults, is_rebuilt=is_rebuilt)
    edited = {name: _edited(take, name) for name in take.footing.feet}
    by_hand = {name: planted for name, (planted, _) in edited.items()}
    freed = np.hstack([freed for _, freed in edited.values()])
    is_free = _is_free(take, inputs, unknowns, by_hand, is_rebuilt=is_rebuilt)
    roughness = _roughness(errors, take.scale)
    of_capture_m = take.uncertainty.pose_m
    if _is_hung(inputs.faults):
        of_capture_m = np.maximum(of_capture_m, _HUNG_M * take.scale)
    blindness = smoothstep(of_capture_m / take.scale, *_BLIND_M)

    chances = _chances(take, errors, unknowns.owners, inputs.settings.contact_speed_m_s) * roughness[:, None]
    if take.footing.is_on_the_spot and not is_rebuilt:
        chances[:] = 0
    locks = np.zeros_like(chances)
    of_all = 1 - blindness if inputs.in_full else 0.0
    for name in take.footing.feet.keys() & unknowns.owners:
        own = take.footing.supports.by_part[name]
        locks[:, own] = take.footing.planted[name] * np.maximum(by_hand[name], of_all)[:, None]
        chances[:, own] = np.where(by_hand[name][:, None], take.footing.support[name], chances[:, own])
    goals = (
        Trust(take, unknowns, _giving_way(errors, take.scale) if locks.any() else errors, freed),
        Holding(take, chances, locks, ground_m, blindness),
        balance_of(take, _roughness(take.uncertainty, take.scale), roughness, blindness),
    )

    def terms_in(frames: slice) -> list[Term]:
        return [term for goal in goals for term in goal.terms_in(frames)]

    is_moved = is_free[:, SHIFT.start]
    carried = [0, 1] if errors.steady_m_s[is_moved].any() else []
    if errors.risen_m[is_moved].any():
        carried.append(2)
    return Problem(take.motion, unknowns.dofs, terms_in, is_free, carried, _MOST_STEPS)


def of_the_path(findings: Iterable[Finding]) -> list[Finding]:
    """Those of the findings that are about the root in some stretch, and not about the floor as a whole."""
    return [each for each in findings if each.part == TRUNK and each.kind not in (OFF_ZERO, TILT)]


def _errors(take: Analysis, faults: Sequence[Finding], *, is_rebuilt: bool) -> Uncertainty:
    """What the take shows of its errors, and what a single slide or flight, or the user, adds to that."""
    errors = take.uncertainty
    pose_m, root_m = np.zeros((2, len(errors.pose_m)))
    for each in faults:
        if each.kind == FLIGHT and each.certainty >= SURE:
            root_m[frames_of(take, each)] = each.size / 100
        elif each.kind == SLIDE:  # the less sure it is, the less the foot is moved
            own_m = pose_m[frames_of(take, each)]
            np.maximum(own_m, smoothstep(each.certainty, *_SLIDE) * _GIVE_M[0] * take.scale, out=own_m)
    errors = errors.widened(*(envelope(each, _EASE_S / 3, take.motion.rate_hz) for each in (pose_m, root_m)))
    if not is_rebuilt:
        return errors
    least_m_s = _DOUBTED_M_S
    if _is_hung(faults):
        least_m_s = _UNKNOWN_M_S
        errors = replace(errors, pose_m=np.maximum(errors.pose_m, _HUNG_M * take.scale))
    drift_m_s = np.maximum(errors.drift_m_s, take.scale * np.array(least_m_s))
    steady_m_s = np.full(len(pose_m), take.scale * _UNKNOWN_M_S[0])
    return replace(errors, drift_m_s=drift_m_s, steady_m_s=steady_m_s)


def _is_hung(faults: Sequence[Finding]) -> bool:
    return any(each.kind == ROOTLESS for each in faults)


def _roughness(errors: Uncertainty, scale: float) -> Floats:
    return smoothstep(np.hypot(errors.pose_m, errors.root_m) / scale, *_ROUGH_M)


def _giving_way(errors: Uncertainty, scale: float) -> Uncertainty:
    """Even a sound take must give a little where a foot is locked."""
    return errors.widened(*(np.full(len(errors.pose_m), scale * each) for each in _GIVE_M))


def _is_free(
    take: Analysis, inputs: Inputs, unknowns: Unknowns, by_hand: dict[str, Bools], *, is_rebuilt: bool
) -> Bools:
    """(frames, columns): a fault of the root frees everything around it, and one of a foot frees that leg."""

    def during(findings: Iterable[Finding]) -> Bools:
        return shares_of(take, findings, 0.0) == 1

    def around(is_inside: Bools) -> Bools:
        return eased_around(is_inside, _EASE_S * take.motion.rate_hz) > 0

    is_free = np.zeros((len(take.root_m), unknowns.count), dtype=bool)
    for owner in dict.fromkeys(unknowns.owners):
        is_wanted = during(each for each in of_the_path(inputs.faults)) | inputs.in_full | is_rebuilt
        is_kept = during(of_the_path(inputs.rejected))
        if owner in by_hand:
            is_wanted |= during(each for each in inputs.faults if each.part == owner)
            is_kept |= during(each for each in inputs.rejected if each.part == owner)
        is_own = around(is_wanted) & ~is_kept
        is_own |= around(by_hand[owner]) if owner in by_hand else False
        is_free[:, unknowns.columns_of(owner)] = is_own[:, None]
    if inputs.settings.root_path == "keep":
        is_free[:, SHIFT] = False
    return is_free


def _edited(take: Analysis, foot: str) -> tuple[Bools, Bools]:
    """The frames in which the animator has planted the foot, and (frames, 2) those in which its points are set free."""
    edits = [each for each in take.contact_rules.edits if each.foot == foot]
    times_s = take.start_s + take.motion.times_s
    nowhere = np.zeros((len(times_s), 2), dtype=bool)
    return np.asarray(with_edits(nowhere, edits, times_s).any(axis=1)), ~with_edits(~nowhere, edits, times_s)


def _chances(take: Analysis, errors: Uncertainty, owners: Collection[str], speed_m_s: float) -> Floats:
    """The contacts to hold. One that moves faster than the take's errors explain is a slide that is meant."""
    supports, rate_hz = take.footing.supports, take.motion.rate_hz
    speeds_m_s = lengths(np.gradient(blurred(supports.points_m, _BLUR_S, rate_hz), axis=0)) * rate_hz
    error_m_s = ERROR_HZ * np.hypot(2 * errors.pose_m, errors.root_m) + 2 * errors.drift_m_s[:, 0]
    fastest_m_s = speed_m_s * (1 + error_m_s / _ERROR_M_S)
    is_held = ~supports.is_foot | np.isin(supports.parts, list(owners))
    return np.asarray(take.footing.chances * is_held * smoothstep(speeds_m_s / fastest_m_s[:, None], 2.0, 1.0))
