"""Makes a take's contacts a character's: on its own floor, with its own feet, and between its own hands."""

from collections.abc import Iterator

import numpy as np
import scipy

from ..analysis.analysis import Analysis
from ..analysis.feet import BALL, HEEL, Foot, foot_of
from ..analysis.supports import BALL_HEIGHT_M
from ..arrays import Floats
from ..motion.kinematics import Track
from ..motion.motion import Motion
from ..motion.parts import limb
from ..motion.posing import rotated, shifted
from ..motion.reach import middle_joint_m
from ..motion.rotations import exponential, lengths, normalised, shortest_arc
from ..motion.signals import blurred, envelope, roughness_bands, smoothed, smoothstep, softly_within
from .directions import flat_frame
from .legs import with_feet_at

FEET = ("foot.L", "foot.R")
_HOLD_S, _FADE_HZ, _GRIP_S = 6.0, 2.5, 0.012
_CALM_HZ, _BODY_HZ = 5.0, 3.0  # heights change more slowly than a jolt does, so that the jolts arrive as they were
_LEVEL_M, _MEETING_M = 0.015, (0.3, 0.15)  # for an adult


def floors_m(take: Analysis) -> Floats:
    """The heights of the take's ankle and ball, when a foot stands flat on its lowest floor."""
    feet = take.footing.feet
    ankle_m = -np.mean([flat_frame(take, name)[:, 0] @ foot.reaches_m[BALL] for name, foot in feet.items()])
    lowest_m = [float(each.floor_m.min()) for each in feet.values()]  # seated, it is the heel
    ball_m = min(float(np.mean(lowest_m)), min(lowest_m) + _LEVEL_M)
    if not take.stances:  # it never lands, so the scene's floor is all there is to go by
        ball_m = min(ball_m, BALL_HEIGHT_M * take.scale)
    return np.array([ball_m + ankle_m, ball_m])


def with_feet_kept(take: Analysis, character: Analysis, motion: Motion, scale: float) -> Motion:
    """`motion`, with each foot that bears weight moving as the take's does, times `scale`, and as near to the floor."""
    footing, rate_hz, floor_m = take.footing, motion.rate_hz, floors_m(take)
    supports = [envelope(np.maximum(footing.support[e], footing.planted[e]), _GRIP_S, rate_hz) for e in FEET]

    def wanted(motion: Motion) -> Iterator[tuple[Foot, Floats]]:
        for name, support in zip(FEET, supports, strict=True):
            foot, rest = (foot_of(each, character.parts[name]) for each in (motion, character.motion))
            own_m, bears = footing.feet[name].points_m, support.max(axis=1)
            by_ball = ((support[1:, BALL] + 1e-6) / (support[1:, BALL] + 0.05 * support[1:, HEEL] + 2e-6))[:, None]
            slips_m = np.diff(foot.points_m - scale * own_m, axis=0)[..., :2]
            level_m = _held_m(by_ball * slips_m[:, BALL] + (1 - by_ball) * slips_m[:, HEEL], bears, rate_hz)
            above_m, sole_m = (
                scale * (own_m[..., 2] - floor_m).min(axis=1),
                (foot.points_m - rest.points_m[0])[..., 2].min(axis=1),
            )
            # A foot in the air only has to clear the floor.
            rises_m = bears * (above_m - sole_m) + (1 - bears) * np.maximum(above_m.clip(max=0) - sole_m, 0)
            yield foot, np.column_stack([level_m, smoothed(rises_m, np.ones(len(rises_m)), _CALM_HZ, rate_hz, 3)])

    # What the feet agree on goes into the body, so that the legs keep their pose.
    weights = np.max(supports, axis=2) + 0.02
    shared_m = np.einsum("kf,kfa->fa", weights, [each for _, each in wanted(motion)]) / weights.sum(axis=0)[:, None]
    motion = shifted(motion, character.root, smoothed(shared_m, np.ones(len(shared_m)), _BODY_HZ, rate_hz, 3))
    ankles = [Track(foot.rotations, foot.points_m[:, HEEL] + shifts_m) for foot, shifts_m in wanted(motion)]
    return with_ankles(character, motion, ankles, may_bob=1.0)


def with_ankles(character: Analysis, motion: Motion, ankles: list[Track], may_bob: float) -> Motion:
    """`motion`, with the legs bent to reach the left and the right ankle's tracks."""
    knees = {joint.end: joint for joint in character.anatomy.joints if joint.kind == "knee"}
    return with_feet_at(motion, character.anatomy, {knees[n]: e for n, e in zip(FEET, ankles, strict=True)}, may_bob)


def with_hands_meeting(take: Analysis, character: Analysis, motion: Motion) -> Motion:
    """`motion`, with the hands as near to each other as the take's wherever those meet, as far as the arms reach."""
    own, arms = ([limb(each.parts, "arms", side) for side in "LR"] for each in (take, character))
    if not all((*own, *arms)):
        return motion
    old, new = take.motion.world_at_frames([*own[0], *own[1]]), motion.world_at_frames([*arms[0], *arms[1]])
    apart_m = old[own[0][2]].positions_m - old[own[1][2]].positions_m
    if not (shares := smoothstep(lengths(apart_m) / take.scale, *_MEETING_M)).any():
        return motion
    sizes_m = [
        lengths(np.diff([w[j].positions_m[0] for j in arm], axis=0)) for w, arm in ((old, own[0]), (new, arms[0]))
    ]
    missing_m = apart_m * sizes_m[1].sum() / sizes_m[0].sum() - (
        new[arms[0][2]].positions_m - new[arms[1][2]].positions_m
    )
    shifts_m, rotations = missing_m / 2 * blurred(shares, 0.04, motion.rate_hz)[:, None], dict[int, Floats]()
    for arm, side, sign in zip(arms, "LR", (1, -1), strict=True):
        upper, lower, hand = (new[joint] for joint in arm)
        reach_m, old_m = (
            hand.positions_m + sign * shifts_m - upper.positions_m,
            lengths(hand.positions_m - upper.positions_m),
        )
        spare_m = np.maximum(0.99 * sizes_m[1].sum() - old_m, 1e-9)
        reach_m = (
            normalised(reach_m) * (old_m + softly_within(lengths(reach_m) - old_m, -np.inf, spare_m, spare_m))[:, None]
        )
        # The elbow points where it did. Where the arm is straight, that is to the back of the upper arm.
        behind = upper.rotations @ character.anatomy.frames[f"upper_arm.{side}"][:, 1]
        aside_m = lower.positions_m - upper.positions_m
        aside_m -= (along := normalised(hand.positions_m - upper.positions_m)) * np.sum(
            aside_m * along, 1, keepdims=True
        )
        elbow_m = middle_joint_m(
            upper.positions_m, upper.positions_m + reach_m, sizes_m[1][0], sizes_m[1][1], aside_m + 1e-4 * behind
        )
        arcs = (
            shortest_arc(lower.positions_m - upper.positions_m, elbow_m - upper.positions_m),
            shortest_arc(hand.positions_m - lower.positions_m, upper.positions_m + reach_m - elbow_m),
        )
        turned = [
            exponential(arc * (shifts_m.any(axis=1)[:, None])) @ e.rotations
            for arc, e in zip(arcs, (upper, lower), strict=True)
        ]
        rotations |= dict(zip(arm, (*turned, hand.rotations), strict=True))
    return rotated(motion, rotations)


def _held_m(slips_m: Floats, support: Floats, rate_hz: float) -> Floats:
    """(frames, 2): the least, smoothest shift that takes these slips out while the foot bears weight."""
    holds, count = (_HOLD_S * rate_hz) ** 2 * np.minimum(support[1:], support[:-1]) ** 4, len(support)
    bands = roughness_bands(np.full(count - 2, (rate_hz / (2 * np.pi * _FADE_HZ)) ** 4), 2, count)
    bands[:2] += roughness_bands(holds, 1, count)
    bands[0] += 1
    sides = np.diff(holds[:, None] * slips_m, axis=0, prepend=0, append=0)
    return np.asarray(scipy.linalg.solveh_banded(bands, sides, lower=True))
