"""Finds each sensor's north from the motion, as compasses disagree indoors and VQF has none.

A wrong heading turns the plane that a limb swings in. So every heading is tried for every sensor, each pair of
neighbours is scored by how well it makes a joint, and the best choice for the whole body is found along its tree.

The `align` step also finds a heading from a knee, but the other way round: there one heading is wrong and the hinge
axis is unknown. Here the calibration pose gives the axis, no heading is known, and a wrong one spoils the mounting.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..anatomy.swing_twist import X, Y, Z
from ..arrays import Floats
from ..motion.rotations import about
from ..motion.signals import blurred

_HEADINGS_RAD = np.radians(np.arange(0, 360, 2.0))
_MOST_SAMPLES = 800
_TIGHTNESS = {"knee": 1.0, "elbow": 1.0, "ankle": 0.3}  # how nearly each is a hinge
_LOOSE = 0.05
_BENDS = {"knee": 1.0, "elbow": -1.0, "hip": -0.3}  # the way that each mostly bends: 1 is backwards
_BEND_PULL = 0.02
_SURGE_PULL, _SURGE_S, _FAINT_M_S2 = 0.01, (0.4, 3.0), 0.1
_SCATTERS_RAD = np.radians([2.0, 30.0, 1e4])  # between neighbours' compasses: as one, indoors, and unrelated
_SURE_RAD, _GUESS_RAD, _WRONG_GUESSES = np.radians(1.0), np.radians(12.0), 0.2
_PLAINLY = np.log(10)  # ten times as likely
_EVIDENCE = 4.0  # a joint's errors are habits and not noise, so all its frames count as only a few
_LEAST_MISFITS = {"elbow": 0.03}  # what even a true heading may leave, as no calibration pose is exact
_LEAST_MISFIT = 0.004
_DRIFT_S = {"knee": 3.0, "ankle": 3.0}
_SLOW_DRIFT_S = 8.0
_TELLING_RAD_S = 0.3


@dataclass(frozen=True, eq=False)
class Segment:
    changes: Floats  # (frames, 3, 3): how its sensor has turned since the calibration, in that sensor's world
    frame: Floats  # its left, back and up as columns, in the rig's world at the calibration
    has_compass: bool
    parent: int  # the nearest sensed joint above it, or -1
    kind: str  # of the joint between the two, if they are neighbours
    surge_m_s2: Floats | None = None  # its slow, level acceleration in that world, as x + iy


class Headings(NamedTuple):
    by_joint_rad: dict[int, float]
    do_compasses_agree: bool


def headings_rad(
    segments: Mapping[int, Segment], reference: int, reference_rad: float, *, is_sure: bool
) -> dict[int, float]:
    """Just the headings of `find_headings`."""
    return find_headings(segments, reference, reference_rad, is_sure=is_sure).by_joint_rad


def find_headings(segments: Mapping[int, Segment], reference: int, reference_rad: float, *, is_sure: bool) -> Headings:
    """The likeliest heading of each sensor, and whether the motion gives no reason to doubt their compasses.

    Costs are negative log-probabilities. How far the compasses scatter is chosen by its marginal likelihood, so they
    are overruled only by joints that are poor hinges as they say, and good ones otherwise.

    Args:
        segments: with parents before children.
        is_sure: the reference keeps `reference_rad`, which is otherwise a guess.
    """
    pairs = {joint: _misfits(segments[own.parent], own) for joint, own in segments.items() if own.parent >= 0}
    guessed = np.exp(-_scatter(_HEADINGS_RAD - reference_rad, _GUESS_RAD))
    priors: dict[int, Floats] = {joint: np.zeros(len(_HEADINGS_RAD)) for joint in segments}
    for joint in (e for e, own in segments.items() if e == reference or (own.parent < 0 and own.has_compass)):
        priors[joint] = -np.log(guessed * (1 - _WRONG_GUESSES) + _WRONG_GUESSES / len(guessed))
    if is_sure:
        priors[reference] = _scatter(_HEADINGS_RAD - reference_rad, _SURE_RAD)
    models = []
    for scatter_rad in _SCATTERS_RAD:
        apart = _scatter(_HEADINGS_RAD[:, None] - _HEADINGS_RAD, scatter_rad)
        has_two = {
            joint: segments[joint].has_compass and segments[segments[joint].parent].has_compass for joint in pairs
        }
        models.append({joint: costs + apart * has_two[joint] for joint, costs in pairs.items()})
    totals = [_up_the_tree(segments, model, priors, _soft_least) for model in models]
    tops = [joint for joint, own in segments.items() if own.parent < 0]
    chosen = int(np.argmin([sum(_soft_least(each[top][None])[0] for top in tops) for each in totals]))
    found = _down_the_tree(segments, models[chosen], _up_the_tree(segments, models[chosen], priors, _least))
    if chosen == 0 and pairs and all(each.has_compass for each in segments.values()):
        costs = sum(np.diag(each) for each in pairs.values()) + priors[reference]
        # The guess stands unless the motion speaks plainly against it
        is_refuted = np.interp(reference_rad, _HEADINGS_RAD, costs, period=2 * np.pi) > costs.min() + _PLAINLY
        shared_rad = found[reference] if is_refuted else reference_rad
        return Headings(dict.fromkeys(segments, shared_rad), do_compasses_agree=True)
    return Headings(found, do_compasses_agree=False)


def _scatter(apart_rad: Floats, spread_rad: float) -> Floats:
    """The cost of a von Mises distribution over the last axis."""
    costs = (1 - np.cos(apart_rad)) / spread_rad**2
    return np.asarray(costs - _soft_least(costs)[..., None])


def _least(costs: Floats) -> Floats:
    return np.asarray(costs.min(axis=-1))


def _soft_least(costs: Floats) -> Floats:
    """The cost of any of them being so."""
    least = _least(costs)
    return np.asarray(least - np.log(np.exp(least[..., None] - costs).sum(axis=-1)))


def _up_the_tree(
    segments: Mapping[int, Segment],
    pairs: Mapping[int, Floats],
    priors: Mapping[int, Floats],
    reduced: Callable[[Floats], Floats],
) -> dict[int, Floats]:
    """For each sensor and heading, the cost of all that hangs from it."""
    costs = dict(priors)
    for joint in reversed(list(pairs)):
        costs[segments[joint].parent] = costs[segments[joint].parent] + reduced(pairs[joint] + costs[joint])
    return costs


def _down_the_tree(
    segments: Mapping[int, Segment], pairs: Mapping[int, Floats], costs: Mapping[int, Floats]
) -> dict[int, float]:
    best: dict[int, int] = {}
    found = {}
    for joint, own in segments.items():
        total = costs[joint] + (pairs[joint][best[own.parent]] if own.parent >= 0 else 0)
        best[joint] = int(np.argmin(total))
        before, at, after = np.take(total, best[joint] + np.arange(-1, 2), mode="wrap")
        between = (before - after) / (2 * (before - 2 * at + after) + 1e-30)
        found[joint] = float(_HEADINGS_RAD[best[joint]] + _HEADINGS_RAD[1] * between)
    return found


def surge_m_s2(world_acc_m_s2: Floats, rate_hz: float) -> Floats:
    """Without the swing of the limbs, and without what a slight tilt leaks of gravity."""
    level = world_acc_m_s2[:, :2]
    return np.asarray((blurred(level, _SURGE_S[0], rate_hz) - blurred(level, _SURGE_S[1], rate_hz)) @ [1, 1j])


def drifts_rad(parent: Floats, child: Floats, kind: str, rate_hz: float, still_frame: int) -> Floats:
    """The slow turn about the vertical that keeps a child's hinge on its parent's, for their frames over time.

    It learns only while the child swings, so a leg that rests turned out stays so.
    """
    on_parent, on_child = (each[:, 0, 0] + 1j * each[:, 1, 0] for each in (parent, child))
    speeds_rad_s = np.linalg.norm(np.gradient(child[:, :, 2], axis=0), axis=1) * rate_hz
    votes = on_parent * on_child.conj() * np.clip(speeds_rad_s / _TELLING_RAD_S - 1, 0, 1)
    votes = blurred(np.column_stack([votes.real, votes.imag]), _DRIFT_S.get(kind, _SLOW_DRIFT_S), rate_hz) @ [1, 1j]
    is_known = np.abs(votes) > 0.2
    votes[still_frame], is_known[still_frame] = (1, True) if not is_known[still_frame] else (votes[still_frame], True)
    frames = np.arange(len(votes))
    drifts = np.interp(frames, frames[is_known], np.unwrap(np.angle(votes[is_known])))
    return np.asarray(drifts - drifts[still_frame])


def _misfits(parent: Segment, child: Segment) -> Floats:
    """(parent's heading, child's heading): the cost of the joint that the two make."""
    if child.kind == "elbow":  # the forearm twists, but it stays square to the hinge
        hinge, bone = (each[..., :, None] * each[..., None, :] for each in (_tried(parent, X), _tried(child, Z)))
        misfits = _mean_products(hinge, bone)
    else:
        misfits = 2 - 2 * _mean_products(_tried(parent, X), _tried(child, X))
    misfits = misfits * _TIGHTNESS.get(child.kind, _LOOSE)
    spread = misfits.min() + _LEAST_MISFITS.get(child.kind, _LEAST_MISFIT)
    if child.kind in _BENDS:  # turned by half a circle, both make as good a hinge, which bends the wrong way
        bends = -_BENDS[child.kind] * _mean_products(_tried(parent, Y), _tried(child, Z))
        misfits = misfits - _BEND_PULL * np.minimum(bends, 0)
    if parent.surge_m_s2 is not None and child.surge_m_s2 is not None:  # neighbours start, stop and turn together
        power = np.mean(np.abs(parent.surge_m_s2) ** 2 + np.abs(child.surge_m_s2) ** 2) / 2 + _FAINT_M_S2**2
        agreement = np.mean(parent.surge_m_s2 * child.surge_m_s2.conj()) / power
        misfits = misfits - _SURGE_PULL * np.real(agreement * np.exp(1j * (_HEADINGS_RAD[:, None] - _HEADINGS_RAD)))
    return np.asarray(_EVIDENCE * misfits / spread)


def _tried(segment: Segment, axis: Floats) -> Floats:
    """(headings, samples, 3): one of the segment's own axes in the rig's world."""
    changes, turns = segment.changes[:: len(segment.changes) // _MOST_SAMPLES + 1], about(Z, _HEADINGS_RAD)
    return np.asarray((changes @ (segment.frame @ axis @ turns).T).transpose(2, 0, 1) @ turns.swapaxes(1, 2))


def _mean_products(a: Floats, b: Floats) -> Floats:
    return np.asarray(a.reshape(len(a), -1) @ b.reshape(len(b), -1).T / a.shape[1])
