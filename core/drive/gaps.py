"""Finds a sensor's heading again after a gap in its log, where it has no compass to tell it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..anatomy.swing_twist import Z
from ..arrays import Bools, Floats
from ..motion.rotations import about, from_rotvecs, multiply, to_matrices, transposed
from .attitude import Attitude, unbroken

_LOOSE = 0.2  # a neighbour across a ball joint tells less than one across a hinge


def has_lost_heading(attitude: Attitude) -> bool:
    """Whether its north may differ from one stretch of its log to the next."""
    return not attitude.has_compass and len(unbroken(attitude.times_s)) > 1


def rejoined(
    sensors: Mapping[int, Attitude], neighbours: Mapping[tuple[int, int], bool], times_s: Floats, still_s: float
) -> dict[int, Attitude]:
    """The sensors, each with one north throughout: the one that it had at `still_s`.

    Each stretch is turned about the vertical until the sensor lies to its neighbours as it usually does. That needs no
    knowledge of their norths, as only the turn that is common to both is compared. Where all of them were silent at
    once, the first carries on facing as it did.

    Args:
        sensors: by joint, with parents before children.
        neighbours: pairs of those joints, and whether a hinge lies between them.
    """
    joined, known, waiting = dict(sensors), {}, []
    for joint, each in sensors.items():
        pieces = unbroken(each.times_s) if has_lost_heading(each) else [slice(0, len(each.times_s))]
        home = max(sum(each.times_s[own.start] <= still_s for own in pieces) - 1, 0)
        known[joint] = _within(each, pieces[home], times_s)
        waiting += [(joint, own, at > home) for at, own in enumerate(pieces) if at != home]
    waiting.sort(
        key=lambda each: abs(sensors[each[0]].times_s[each[1].start if each[2] else each[1].stop - 1] - still_s)
    )
    for joint, rows, is_later in waiting:
        own, frames = joined[joint], _within(joined[joint], rows, times_s)
        first, second = (rows.start - 1, rows.start) if is_later else (rows.stop, rows.stop - 1)
        pull = 1e-6 * to_matrices(own.quats[first]) @ to_matrices(own.quats[second]).T
        for pair, is_hinge in neighbours.items():
            if joint in pair:
                other = pair[pair[0] == joint]
                before, now = (times_s[each & known[other]] for each in (known[joint], frames))
                pull = pull + (1.0 if is_hinge else _LOOSE) * _pull(own, joined[other], before, now)
        quats = own.quats.copy()
        quats[rows] = multiply(from_rotvecs(Z * _heading_rad(pull)), quats[rows])
        joined[joint], known[joint] = replace(own, quats=quats), known[joint] | frames
    return joined


def _within(attitude: Attitude, rows: slice, times_s: Floats) -> Bools:
    return np.asarray((times_s >= attitude.times_s[rows.start]) & (times_s <= attitude.times_s[rows.stop - 1]))


def _pull(own: Attitude, other: Attitude, before_s: Floats, now_s: Floats) -> Floats:
    """The sum, over `now_s`, of the rotations that would put a sensor where its neighbour expects it.

    The expectation is the mean of their relative rotations over `before_s`. That mean is no rotation: it shrinks
    along axes that swing, which leaves a hinge's own axis to decide.
    """
    if len(before_s) < 2 or not len(now_s):
        return np.zeros((3, 3))
    ours, theirs = own.turns_at(before_s), other.turns_at(before_s)
    norths = about(Z, np.radians(np.arange(0, 360, 4.0)))
    means = np.einsum("tji,njk,tkl->nil", theirs, norths, ours, optimize=True) / len(before_s)
    # The two norths agree where the relative rotation varies least.
    best = int(np.argmax(np.sum(means**2, axis=(1, 2))))
    expected = norths[best].T @ other.turns_at(now_s) @ means[best]
    return np.asarray(np.sum(expected @ transposed(own.turns_at(now_s)), axis=0))


def _heading_rad(pull: Floats) -> float:
    """The turn about the vertical that is nearest to a sum of rotations."""
    return float(np.arctan2(pull[1, 0] - pull[0, 1], pull[0, 0] + pull[1, 1]))
