"""Moves the root so that whatever bears the weight stands still on the floor, and lets it fly in between.

Support and travel are the analysis's. But sensors give no root, so heights count from the lowest point, the floor is
that of the calibration pose, and accelerometers help to tell a flight.
"""

from collections.abc import Mapping

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ..analysis.feet import foot_of
from ..analysis.travel import ground_velocities_m_s, travel_m
from ..arrays import Bools, Floats
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.posing import shifted
from ..motion.signals import blurred, smoothstep, stretches
from ..sensors.log import GRAVITY_M_S2

_FLESH_M = {"shin": 0.05, "pelvis": 0.11, "chest": 0.11, "head": 0.09}  # between these joints and a floor they lie on
_ABOVE_LOWEST_M, _ABOVE_FLOOR_M, _LIFTING_M_S = (0.035, 0.01), (0.08, 0.04), (0.5, 0.2)  # from no support to full
_AIRBORNE_M, _SETTLING_S = 0.015, 0.08
_TRUSTS_FEET_BELOW_HZ, _TRUSTS_LEGS_BELOW_HZ, _SMOOTH_HZ = 1.0, 1.5, 3.0


def travelling(
    motion: Motion, pose: Motion, parts: Parts, accs_m_s2: Mapping[int, Floats], *, on_the_spot: bool
) -> Motion:
    """`accs_m_s2` are the sensors' own, in the world and without gravity. The floor is where the feet are in `pose`."""
    if not {"pelvis", "foot.L", "foot.R"} <= parts.keys():
        return motion
    rate_hz, pelvis = motion.rate_hz, parts["pelvis"]
    root_m = motion.world_at_frames([pelvis])[pelvis].positions_m
    reaches_m = _supports_m(motion, pose, parts) - root_m[:, None]
    standing_m = -reaches_m[..., 2].min(axis=1)  # the root's height with something on the floor
    acc_m_s2 = accs_m_s2.get(pelvis)
    heights_m = (
        _flown_m(-reaches_m[..., 2], rate_hz) if acc_m_s2 is None else _sensed_m(standing_m, acc_m_s2[:, 2], rate_hz)
    )
    path_m = np.column_stack([root_m[:, :2], heights_m])
    if acc_m_s2 is not None:
        path_m[:, 2] = _bobbing_m(heights_m, acc_m_s2[:, 2], rate_hz)
    if not on_the_spot:
        support = support_weights(reaches_m[..., 2] + standing_m[:, None])
        if acc_m_s2 is None:  # a leg that draws away as fast as the body would fall carries none of it
            lifting_m_s2 = -np.gradient(np.gradient(blurred(reaches_m[..., 2], 0.015, rate_hz), axis=0), axis=0)
            support *= smoothstep(lifting_m_s2 * rate_hz**2 / GRAVITY_M_S2, -0.7, -0.2)
        support *= (heights_m < standing_m + _AIRBORNE_M * (1 if acc_m_s2 is not None else 4))[:, None]
        for side, foot in enumerate(parts[f"foot.{each}"] for each in "LR"):
            if foot in accs_m_s2:
                shaking_m_s2 = blurred(np.linalg.norm(accs_m_s2[foot], axis=1), 0.03, rate_hz)
                support[:, 2 * side : 2 * side + 2] *= 1 / (1 + (shaking_m_s2[:, None] / 2.0) ** 2)
        trust = (_SMOOTH_HZ, None) if acc_m_s2 is None else (_TRUSTS_FEET_BELOW_HZ, -acc_m_s2)
        path_m[:, :2] = (
            root_m[0, :2] + travel_m(ground_velocities_m_s(reaches_m, support, rate_hz, *trust), rate_hz)[:, :2]
        )
    return shifted(motion, pelvis, path_m - root_m)


def support_weights(heights_m: Floats, rising_m_s: Floats | float = 0.0) -> Floats:
    """How surely each point bears weight, from its (frames, points) height above the floor and vertical speed.

    Sensors give poses and no root, so a first travel has to come from heights alone.
    """
    is_lowest = smoothstep(heights_m - heights_m.min(axis=1, keepdims=True), *_ABOVE_LOWEST_M)
    return is_lowest * smoothstep(heights_m, *_ABOVE_FLOOR_M) * smoothstep(np.abs(rising_m_s), *_LIFTING_M_S)


def _supports_m(motion: Motion, pose: Motion, parts: Parts) -> Floats:
    """(frames, points, 3), lowered so that one which touches is at 0: each heel and ball, then knees and trunk."""
    feet = [parts["foot.L"], parts["foot.R"]]
    now_m = np.hstack([foot_of(motion, foot).points_m for foot in feet])
    lowest_m = float((posed_m := np.hstack([foot_of(pose, foot).floor_m for foot in feet])).min())
    floor_m = min(lowest_m, 0.0) if lowest_m > -0.05 else 0.0
    clearances_m = posed_m - lowest_m + np.clip(lowest_m - floor_m, 0.0, 0.03)
    others = {
        joint: _FLESH_M[name.partition(".")[0]] for name, joint in parts.items() if name.partition(".")[0] in _FLESH_M
    }
    world = motion.world_at_frames(others)
    points_m = np.hstack([now_m, np.stack([world[joint].positions_m for joint in others], axis=1)])
    return points_m - np.outer([*clearances_m, *others.values()], [0, 0, 1])


def _flown_m(lifts_m: Floats, rate_hz: float) -> Floats:
    """Where the legs draw up faster than the body could fall, it is in the air.

    `lifts_m` is the root's height if each point stood on the floor. Only a point that has borne weight for a moment
    can throw the body: a foot that is still coming down would seem to push it up.
    """
    standing_m, lowest = lifts_m.max(axis=1), lifts_m.argmax(axis=1)
    frames, span = np.arange(len(lowest)), max(round(0.015 * rate_hz), 1)
    steps_m = (standing_m - lifts_m[np.maximum(frames - span, 0), lowest]) / span  # backwards: the push ends abruptly
    heights_m, step_m, borne_s = standing_m.tolist(), 0.0, _SETTLING_S
    for frame in range(1, len(heights_m)):  # each frame depends on the one before
        step_m -= GRAVITY_M_S2 / rate_hz**2
        if heights_m[frame - 1] + step_m > standing_m[frame]:
            heights_m[frame] = heights_m[frame - 1] + step_m
            borne_s *= heights_m[frame] < standing_m[frame] + _AIRBORNE_M
        else:
            borne_s = (borne_s + 1 / rate_hz) * (
                lowest[frame] // 2 == lowest[frame - 1] // 2 or abs(steps_m[frame]) < 0.2 / rate_hz
            )
            step_m = max(step_m, steps_m[frame] if borne_s >= _SETTLING_S else min(steps_m[frame], 0.0))
    return np.array(heights_m)


def _sensed_m(standing_m: Floats, upward_m_s2: Floats, rate_hz: float) -> Floats:
    """A weightless pelvis is in the air, on the arc that its accelerometer gives between take-off and landing."""
    heights_m = standing_m.copy()
    is_weightless: Bools = blurred(upward_m_s2, 0.015, rate_hz) < -0.65 * GRAVITY_M_S2
    for first, past in stretches(is_weightless):
        first, last = max(first - 1, 0), min(past, len(heights_m) - 1)
        times_s = np.arange(last - first + 1) / rate_hz
        arc_m = GRAVITY_M_S2 / 2 * times_s * (times_s[-1] - times_s) + np.linspace(
            standing_m[first], standing_m[last], len(times_s)
        )
        heights_m[first : last + 1] = np.maximum(arc_m, standing_m[first : last + 1])
    return heights_m


def _bobbing_m(heights_m: Floats, upward_m_s2: Floats, rate_hz: float) -> Floats:
    """The legs give the slow part. Their quick part has a hitch at each change of foot, which the pelvis never felt."""
    bends = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (len(heights_m) - 2, len(heights_m)))
    pull = (2 * np.pi * _TRUSTS_LEGS_BELOW_HZ / rate_hz) ** 4
    sides = bends.T @ upward_m_s2[1:-1] / rate_hz**2 + pull * heights_m
    return np.asarray(spsolve((bends.T @ bends + pull * sparse.eye(len(heights_m))).tocsc(), sides))
