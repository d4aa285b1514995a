"""What the ground would have to do for the feet that bear weight to stand still. A real one does nothing."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...analysis.analysis import Analysis, fact
from ...analysis.feet import BALL
from ...anatomy.mass import centre_of_mass_m
from ...arrays import Bools, Floats
from ...motion.posing import rotated, shifted
from ...motion.rotations import exponential, shortest_arc
from ...motion.signals import moving_mean, smoothed, stretches

_WINDOW_S = 4.0
SKATING_M_S, _OF_SPEED = 0.1, 0.01  # a sound take's ground is slower than the one plus that share of its travel
_LEAST_TRAVEL = 0.25  # of the ground's. With less, the take is meant to play on the spot
_MOSTLY_ON_THE_SPOT, _TREADMILL_M_S = 0.6, 0.3
_LEAST_STANDING = 0.25  # of the time: even a sprinter is on the ground for longer
_IN_STEP = 0.6  # the share of the slide's variance that a wrong stride must explain
_FLOATING_HZ = 0.8
_STEP_M, _FLOATING_M_S = 0.07, 0.12  # a change of level beyond the one, and faster than the other, is a step
_CLIMB_M, _LEAST_GRADIENT, _LEAST_STRIDE_M = 0.2, np.tan(np.radians(2.5)), 0.15
_LEAST_EXTENT_M, _SLOPE_STRIDES = 1.0, 5
_UP = np.array([0.0, 0.0, 1.0])


class Heights(NamedTuple):
    """The floor as the feet meet it: `levels_m + floating_m`, each (frames,)."""

    levels_m: Floats  # what stairs and slopes explain, from the level on which the take begins
    floating_m: Floats  # the smooth rest
    steadiness: float  # below 1, the feet rise and sink while they stand, which no uneven ground explains
    of_stances_m: Floats  # (stances,): the level that each is on


@fact
def standing(take: Analysis) -> Floats:
    """(frames,): how surely the feet alone bear the body. A touch that is too brief for a stance does not count."""
    in_stance = np.zeros(len(take.motion.quats), dtype=bool)
    for each in take.stances:
        in_stance[each.frames] = True
    return np.asarray(take.footing.bearing * in_stance * ~is_borne(take))


def is_borne(take: Analysis) -> Bools:
    """(frames,): whether the body kneels, sits or lies. A hand on the floor bears too little to count."""
    others = [each for part, each in take.resting.items() if not part.startswith("hand")]
    return np.asarray(np.any([np.zeros(len(take.motion.quats), dtype=bool), *others], axis=0))


class Skating(NamedTuple):
    """Each is (frames,), and tells of the seconds around that frame."""

    shares: Floats  # of the time on the feet in which all that bears weight slides
    is_on_the_spot: Bools  # it slides because the root is not meant to travel
    stride_error: float  # the share of the root's travel that the feet never make, if that is so throughout

    @property
    def is_mostly_on_the_spot(self) -> bool:
        """Whether the take as a whole is meant to play on the spot."""
        return bool(self.is_on_the_spot.mean() > _MOSTLY_ON_THE_SPOT)


def is_rootless(take: Analysis) -> bool:
    """Whether it is a noisy capture of poses alone, hung from a fixed pelvis, and no run on the spot."""
    if not take.was_noisy or np.ptp(take.root_m, axis=0).max() > 1e-3:
        return False
    usual_m_s = moving_mean(take.footing.ground_m_s, take.footing.bearing, _WINDOW_S, take.motion.rate_hz)
    return bool(np.median(np.linalg.norm(usual_m_s, axis=1)) < _TREADMILL_M_S * take.scale)


@fact
def skating_of(take: Analysis) -> Skating:
    """How much the feet slide together, which is the root's doing and not theirs."""
    rate_hz, weights, ground_m_s = take.motion.rate_hz, standing(take), take.footing.ground_m_s
    root_m = smoothed(take.root_m[:, :2], np.ones(len(weights)), _FLOATING_HZ, rate_hz)
    root_m_s = np.gradient(root_m, axis=0) * rate_hz
    travels_m_s, speeds_m_s = np.linalg.norm(root_m_s, axis=1), np.linalg.norm(ground_m_s, axis=1)
    is_sliding = speeds_m_s > SKATING_M_S * take.scale + _OF_SPEED * travels_m_s
    measures = np.column_stack([is_sliding, travels_m_s, speeds_m_s])
    shares, usual_travels_m_s, usual_m_s = moving_mean(measures, weights, _WINDOW_S, rate_hz).T
    shares *= moving_mean(weights, np.ones(len(weights)), _WINDOW_S, rate_hz) > _LEAST_STANDING
    is_on_the_spot = (usual_travels_m_s < _LEAST_TRAVEL * usual_m_s) & (shares > 0.5) | take.footing.is_on_the_spot
    along, travel, slide = (
        weights @ np.sum(a * b, axis=1) + 1e-12
        for a, b in ((root_m_s, ground_m_s), (root_m_s, root_m_s), (ground_m_s, ground_m_s))
    )
    is_in_step = along**2 > _IN_STEP * travel * slide and travel > weights.sum() * SKATING_M_S**2
    return Skating(shares * ~is_on_the_spot, is_on_the_spot, float(along / travel * is_in_step))


@fact
def floor_heights(take: Analysis) -> Heights:
    """Splits the height at which the feet stand into the levels of a terrain and a smooth error."""
    rate_hz, count = take.motion.rate_hz, len(take.motion.quats)
    spans, places_m = footfalls(take)
    levels_m = _levels_m(_rises_m(take, spans, places_m))
    sums_m, weights, own_m = np.zeros(count), np.zeros(count), []
    for stance, level_m in zip(take.stances, levels_m, strict=True):
        own_m.append(_sole_m(take, stance.foot, stance.frames) - level_m)
        sums_m[stance.frames] += own_m[-1]
        weights[stance.frames] += 1
    floating_m = smoothed(sums_m / np.maximum(weights, 1), np.minimum(weights, 1), _FLOATING_HZ, rate_hz)
    floating_m = floating_m[np.clip(np.arange(count), spans[:, 0].min(), spans[:, 1].max() - 1)]
    as_floating = sum(np.var(z - floating_m[s.frames]) * len(z) for s, z in zip(take.stances, own_m, strict=True))
    as_uneven = sum(np.var(z) * len(z) for z in own_m)
    steadiness = float((as_floating + 1e-9) / (as_uneven + 1e-9))
    return Heights(np.interp(np.arange(count), spans.mean(axis=1), levels_m), floating_m, steadiness, levels_m)


def heights_above_floor_m(take: Analysis) -> dict[str, Floats]:
    """By foot: (frames, 2) how far the sole under heel and ball is above the level of its own stance."""
    heights, spans, above_m = floor_heights(take), footfalls(take)[0], dict[str, Floats]()
    for foot, soles_m in take.footing.soles_m.items():
        if own := [index for index, each in enumerate(take.stances) if each.foot == foot]:
            levels_m = np.interp(np.arange(len(soles_m)), spans[own].ravel(), heights.of_stances_m[own].repeat(2))
            above_m[foot] = np.asarray(soles_m - (levels_m + heights.floating_m)[:, None])
    return above_m


@fact
def footfalls(take: Analysis) -> tuple[Floats, Floats]:
    """For each stance: (2,) its first frame and the one past its last, and (3,) where its sole is."""
    spans = np.array([(each.frames.start, each.frames.stop) for each in take.stances])
    places_m = [
        (
            *take.footing.feet[s.foot].points_m[s.frames, BALL, :2].mean(axis=0),
            np.median(_sole_m(take, s.foot, s.frames)),
        )
        for s in take.stances
    ]
    return spans, np.array(places_m)


@fact
def floor_tilt_rad(take: Analysis) -> Floats:
    """The rotation vector that levels a tilted floor. It is zero for a true slope, on which the body stays upright."""
    places_m = footfalls(take)[1] - footfalls(take)[1].mean(axis=0)
    directions = np.linalg.svd(places_m[:, :2], full_matrices=False)[2]
    directions = directions[np.ptp(places_m[:, :2] @ directions.T, axis=0) > _LEAST_EXTENT_M * take.scale]
    if len(places_m) < 4 or not len(directions):
        return np.zeros(3)
    gradient = np.linalg.lstsq(places_m[:, :2] @ directions.T, places_m[:, 2], rcond=None)[0] @ directions
    is_plane = np.std(places_m[:, 2] - places_m[:, :2] @ gradient) < 0.5 * np.std(places_m[:, 2])
    if not is_plane or np.linalg.norm(gradient) < _LEAST_GRADIENT:
        return np.zeros(3)
    # Over a take, the centre of mass lies straight above what bears it. A true slope, once levelled, has it lean.
    rotvec_rad = shortest_arc(np.r_[-gradient, 1.0], _UP)
    level = tilted(take, rotvec_rad)
    points_m, support = (
        np.hstack([e.points_m for e in level.footing.feet.values()]),
        np.hstack([*level.footing.support.values()]),
    )
    lean_m = np.einsum("fp,fpa->a", support, centre_of_mass_m(level.motion, level.parts)[:, None] - points_m)
    return np.asarray(rotvec_rad * (lean_m[:2] @ gradient < 0.5 * lean_m[2] * gradient @ gradient))


def tilted(take: Analysis, rotvec_rad: Floats) -> Analysis:
    """The take rotated about the floor under its first frame."""
    rotation, pivot_m = exponential(rotvec_rad), np.r_[take.root_m[0, :2], take.footing.floor_m[0]]
    root = take.motion.skeleton.shifting_joint(take.root)
    rotations, path_m = take.motion.world_at_frames([root])[root]
    turned = rotated(take.motion, {root: rotation @ rotations})
    return take.after(shifted(turned, root, (path_m - pivot_m) @ (rotation - np.eye(3)).T))


def _sole_m(take: Analysis, foot: str, frames: slice) -> Floats:
    return np.asarray(take.footing.soles_m[foot][frames].min(axis=1))


def _levels_m(rises_m: Floats) -> Floats:
    """The rises summed. A level that comes close to an earlier one is that one, or their errors would add up."""
    levels_m, known_m = [0.0], np.zeros(1)
    for rise_m in rises_m.tolist():
        level_m = levels_m[-1] + rise_m
        if rise_m:
            nearest_m = known_m[np.argmin(np.abs(known_m - level_m))]
            level_m = nearest_m if abs(nearest_m - level_m) < min(_STEP_M, abs(rise_m) / 3) else level_m
            known_m = np.union1d(known_m, level_m)
        levels_m.append(level_m)
    return np.array(levels_m)


def _rises_m(take: Analysis, spans: Floats, places_m: Floats) -> Floats:
    """From each stance to the next, how far the terrain rises: by a step, or by a slope that is kept up."""
    soles_m = [_sole_m(take, each.foot, each.frames) for each in take.stances]
    ends_m = [(np.median(a[len(a) // 2 :]), np.median(b[: len(b) // 2 + 1])) for a, b in pairwise(soles_m)]
    jumps_m, strides_m = np.diff(np.reshape(ends_m, (-1, 2)))[:, 0], np.diff(places_m, axis=0)
    gaps_s = np.maximum(spans[1:, 0] - spans[:-1, 1], 0) / take.motion.rate_hz
    rises_m = np.where(np.abs(jumps_m) > _STEP_M * take.scale + _FLOATING_M_S * gaps_s, jumps_m, 0.0)
    runs_m = np.linalg.norm(strides_m[:, :2], axis=1)
    runs_m *= runs_m > _LEAST_STRIDE_M * take.scale
    # Over several strides, floating comes to nothing and a slope does not.
    rest_m = strides_m[:, 2] - rises_m
    gradients = moving_mean(rest_m / runs_m.clip(1e-9), runs_m, _SLOPE_STRIDES, 1.0) if len(runs_m) else runs_m
    for sign in (1, -1):
        for first, past in stretches(sign * gradients > _LEAST_GRADIENT / 2):
            own = slice(first, past)
            if (sign * gradients[own]).max() > _LEAST_GRADIENT and abs(strides_m[own, 2].sum()) > _CLIMB_M * take.scale:
                rises_m[own] += gradients[own] * runs_m[own]
    return rises_m
