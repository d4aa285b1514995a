"""Writes synthetic takes of a figure that walks, sidesteps, runs, dances, kicks, jumps and squats at random.

    python tools/stepper.py FOLDER COUNT

They widen the few kinds of motion that the contact model may be fitted to. The footsteps are drawn first, and the
pelvis follows them as an inverted pendulum does, so that balance and flight are physical.
"""

import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from truetake.core.arrays import Bools, Floats
from truetake.core.body.figure import SIDES, figure_skeleton
from truetake.core.formats.bvh_writing import write_bvh
from truetake.core.motion.motion import Motion
from truetake.core.motion.reach import frame_of, middle_joint_m
from truetake.core.motion.rotations import about, apply, continuous, exponential, from_matrices, transposed
from truetake.core.motion.signals import blurred, envelope, smoothstep

RATE_HZ = 60.0
GRAVITY_M_S2 = 9.81
STAGE_M = 1.8  # further than this from the middle, the figure heads back
X, Y, Z = np.eye(3)
SKELETON = figure_skeleton()
REST_M = dict(zip(SKELETON.names, SKELETON.heads_m, strict=True))


class Swing(NamedTuple):
    up_s: float
    down_s: float
    place: Floats  # the ball's x and y, the ground's height and the foot's heading
    lift_m: float
    kick_m: float = 0.0


@dataclass
class Dancer:
    """Draws bouts of steps, one after the other."""

    random: np.random.Generator
    rise: float  # of the stairs, over the distance walked
    now_s: float = 0.4
    place: Floats = field(default_factory=lambda: np.zeros(4))
    side: str = "Left"
    swings: dict[str, list[Swing]] = field(default_factory=lambda: {side: [] for side in SIDES})

    def foot_place(self, side: str) -> Floats:
        aside_m = about(Z, self.place[3]) @ X * SIDES[side] * self.random.uniform(0.06, 0.16)
        return self.place + np.r_[aside_m, SIDES[side] * self.random.uniform(0, 0.3)]

    def step(
        self, move_m: Floats, turn_rad: float, swing_s: float, both_s: float, lift_m: float, kick_m: float = 0
    ) -> None:
        """The next foot swings. A negative time on both feet is a flight."""
        self.place = self.place + np.r_[move_m[:2], self.rise * np.linalg.norm(move_m), turn_rad]
        self.swings[self.side].append(
            Swing(self.now_s, self.now_s + swing_s, self.foot_place(self.side), lift_m, kick_m)
        )
        self.now_s += swing_s + both_s
        self.side = "Left" if self.side == "Right" else "Right"

    def heading(self, angle_rad: float) -> Floats:
        return np.asarray(about(Z, np.array(self.place[3] + angle_rad)) @ -Y)

    def bout(self) -> None:
        uniform = self.random.uniform
        kind = self.random.choice(["walk", "walk", "side", "run", "dance", "dance", "kick", "jump", "pause"])
        count = self.random.integers(3, 8)
        angle_rad = float(self.random.choice([0, 0, 0, np.pi] if kind != "side" else [-np.pi / 2, np.pi / 2]))
        if kind == "side" and self.heading(angle_rad)[:2] @ self.place[:2] > 0:
            angle_rad = -angle_rad
        length_m = uniform(0.25, 0.65)
        swing_s = uniform(0.32, 0.5)
        lift_m = uniform(0.03, 0.12)
        turn_rad = uniform(-0.25, 0.25)
        is_skip = uniform() < 0.5
        for _ in range(count if kind in ("walk", "side", "run", "dance") else 1):
            ahead = self.heading(angle_rad)
            if np.linalg.norm(self.place[:2]) > STAGE_M - 0.8 and ahead[:2] @ self.place[:2] > 0:
                turn_rad = np.copysign(0.55, np.cross(self.place[:3], ahead)[2])
            if kind == "walk":
                self.step(length_m * ahead, turn_rad, swing_s, uniform(0.08, 0.16), lift_m)
            elif kind == "run":
                self.step(1.2 * length_m * ahead, turn_rad, swing_s + 0.08, -uniform(0.04, 0.11), 2 * lift_m)
            elif kind == "side":
                leads = SIDES[self.side] * angle_rad > 0
                both_s = -0.12 if is_skip and not leads else 0.08
                self.step(leads * length_m * ahead, 0, 0.8 * swing_s + 0.08 * is_skip, both_s, lift_m)
            elif kind == "dance":
                move_m = uniform(0, 0.4) * self.heading(uniform(-np.pi, np.pi)) - 0.08 * self.place[:3]
                self.step(move_m, uniform(-0.4, 0.4), uniform(0.18, 0.45), uniform(0.03, 0.35), uniform(0.015, 0.08))
            elif kind == "kick":
                self.now_s += 0.2
                self.step(0.2 * ahead, 0, uniform(0.6, 1.4), 0.3, uniform(0.2, 0.7), uniform(-0.3, 0.7))
            elif kind == "jump":
                self.now_s += 0.35
                flight_s = uniform(0.2, 0.5)
                lift_m = GRAVITY_M_S2 * flight_s**2 / 8 * uniform(1, 1.5)
                self.step(uniform(0, 0.7) * ahead, turn_rad, flight_s, -flight_s, lift_m)
                self.step(0 * ahead, 0, flight_s, 0.4, lift_m)
            else:
                self.now_s += uniform(0.4, 1.8)
        self.now_s += 0.15


def stepper(seed: int, duration_s: float = 9.0, rise: float = 0.0) -> Motion:
    """A random take. With a `rise`, each step goes up by that share of its length."""
    random = np.random.default_rng(seed)
    dancer = Dancer(random, rise)
    starts = {side: dancer.foot_place(side) for side in SIDES}
    while dancer.now_s < duration_s:
        dancer.bout()
    times_s = np.arange(0, duration_s, 1 / RATE_HZ)

    def wander(size: float, spread_s: float, columns: int = 3) -> Floats:
        values = blurred(random.normal(size=(len(times_s) + 400, columns)), spread_s, RATE_HZ)[200:-200]
        return np.asarray(size * random.uniform(0.3, 1.3) * values / values.std())

    feet = {side: foot_track(starts[side], dancer.swings[side], times_s, side) for side in SIDES}
    is_down = np.array([each.is_down for each in feet.values()])
    crouch_m = np.maximum(wander(0.22, 0.35, 1)[:, 0], 0) * blurred(1.0 * is_down.all(axis=0), 0.3, RATE_HZ) ** 3
    hips_m = pelvis_path_m(list(feet.values()), crouch_m + random.uniform(0, 0.04))
    heading = about(Z, blurred(np.mean([each.heading_rad for each in feet.values()], axis=0), 0.15, RATE_HZ))
    hips = heading @ about(X, 1.5 * crouch_m) @ exponential(wander(0.06, 0.15))
    hips_m += apply(heading, Y) * 0.45 * crouch_m[:, None]
    chest = hips @ exponential(wander(0.12, 0.2))
    world: dict[str, Floats] = {"Hips": hips, "Spine": hips, "Chest": chest}
    for side, foot in feet.items():
        world |= leg(side, foot, hips_m, hips)
        hanging = about(Y, np.array(SIDES[side] * random.uniform(0.8, 1.3)))
        world[f"{side}Arm"] = chest @ exponential(wander(0.3, 0.18)) @ hanging
        bend_rad = np.abs(0.6 + wander(0.5, 0.18, 1)[:, 0])
        world[f"{side}ForeArm"] = world[f"{side}Arm"] @ about(Z, -SIDES[side] * bend_rad)
    rotations: list[Floats] = []
    for name, parent in zip(SKELETON.names, SKELETON.parents, strict=True):
        rotations.append(world[name] if name in world else rotations[parent])
    local = np.stack(rotations, axis=1)
    local[:, 1:] = transposed(local[:, list(SKELETON.parents[1:])]) @ local[:, 1:]
    offsets_m = np.tile(SKELETON.rest_offsets_m(), (len(times_s), 1, 1))
    offsets_m[:, 0] = hips_m
    return Motion(SKELETON, RATE_HZ, continuous(from_matrices(local)), offsets_m)


class FootTrack(NamedTuple):
    ankle_m: Floats
    rotations: Floats
    sole_m: Floats
    heading_rad: Floats
    is_down: Bools


def foot_track(start: Floats, swings: list[Swing], times_s: Floats, side: str) -> FootTrack:
    """The heel rises before each swing. A long step forwards lands on the heel, and any other on the ball."""
    places = np.tile(start, (len(times_s), 1))
    pitch_rad = np.zeros(len(times_s))
    is_down = np.ones(len(times_s), dtype=bool)
    for swing in swings:
        share = np.clip((times_s - swing.up_s) / (swing.down_s - swing.up_s), 0, 1)
        move = swing.place - start
        ahead = about(Z, np.array(swing.place[3])) @ -Y
        arc = np.sin(np.pi * share) ** (2 if swing.kick_m else 1.3)
        places += np.outer(smoothstep(share, 0, 1), move)
        places[:, :3] += np.outer(arc, swing.lift_m * Z + swing.kick_m * ahead)
        push_rad = min(0.2 + 0.5 * np.linalg.norm(move[:2]) + swing.lift_m, 0.9)
        pitch_rad += push_rad * smoothstep(times_s, swing.up_s - 0.2, swing.up_s + 0.04) * smoothstep(share, 0.9, 0.2)
        strike_rad = -0.25 if move[:3] @ ahead > 0.5 else 0.3
        pitch_rad += strike_rad * smoothstep(share, 0.4, 0.95) * smoothstep(times_s, swing.down_s + 0.12, swing.down_s)
        is_down &= (share == 0) | (share == 1)
        start = swing.place
    rotations = about(Z, places[:, 3]) @ about(X, pitch_rad)
    ball_m = places[:, :3] + np.outer(REST_M[f"{side}ToeBase"][2] + 0.2 * np.sin(-pitch_rad).clip(0), Z)
    ankle_m = ball_m + rotations @ (REST_M[f"{side}Foot"] - REST_M[f"{side}ToeBase"])
    return FootTrack(ankle_m, rotations, np.c_[ankle_m[:, :2], places[:, 2]], places[:, 3], is_down)


def pelvis_path_m(feet: list[FootTrack], crouch_m: Floats) -> Floats:
    """The zero-moment point lies under the feet, the legs reach, and in a flight the body falls."""
    loads = np.array([each.is_down * blurred(1.0 * each.is_down, 0.08, RATE_HZ) ** 4 for each in feet])
    is_borne = loads.any(axis=0)
    under_m = np.einsum("kf,kfa->fa", loads / loads.sum(axis=0).clip(1e-9), [each.sole_m for each in feet])
    count = len(under_m)
    steps = sparse.diags([-1.0, 1.0], [0, 1], (count - 1, count))
    braking = steps.T @ steps * RATE_HZ**2  # minus the acceleration
    level_m = spsolve((sparse.diags(1.0 * is_borne) + braking / GRAVITY_M_S2).tocsc(), under_m[:, :2])
    leg_m = 0.985 * (REST_M["LeftUpLeg"] - REST_M["LeftFoot"])[2]
    tops_m = []
    for each in feet:
        spans_m = np.sqrt((leg_m**2 - np.sum((each.ankle_m[:, :2] - level_m) ** 2, axis=1)).clip(0.3))
        tops_m.append(each.ankle_m[:, 2] + spans_m + (REST_M["Hips"] - REST_M["LeftUpLeg"])[2])
    wanted_m = -envelope(-np.min(tops_m, axis=0), 0.04, RATE_HZ) - crouch_m
    stiffness = np.where(is_borne, 1e-4, 1e-1)
    normal = sparse.diags(1.0 * is_borne) + braking.T @ sparse.diags(stiffness) @ braking
    heights_m = spsolve(normal.tocsc(), is_borne * wanted_m + braking.T @ (stiffness * ~is_borne * GRAVITY_M_S2))
    heights_m -= envelope(is_borne * (heights_m - wanted_m).clip(0), 0.15, RATE_HZ)
    return np.c_[level_m, heights_m]


def leg(side: str, foot: FootTrack, hips_m: Floats, hips: Floats) -> dict[str, Floats]:
    """The world rotations of the leg's bones, with its knee over its toes."""
    rest_m = [REST_M[side + bone] for bone in ("UpLeg", "Leg", "Foot")]
    thigh_m, shin_m = np.linalg.norm(np.diff(rest_m, axis=0), axis=1)
    hip_m = hips_m + hips @ (rest_m[0] - REST_M["Hips"])
    across = about(Z, foot.heading_rad) @ X
    knee_m = middle_joint_m(hip_m, foot.ankle_m, thigh_m, shin_m, np.cross(foot.ankle_m - hip_m, across))
    return {
        f"{side}UpLeg": frame_of(knee_m - hip_m, across) @ frame_of(rest_m[1] - rest_m[0], X).T,
        f"{side}Leg": frame_of(foot.ankle_m - knee_m, across) @ frame_of(rest_m[2] - rest_m[1], X).T,
        f"{side}Foot": foot.rotations,
    }


if __name__ == "__main__":
    for number in range(int(sys.argv[2])):
        write_bvh(stepper(number), Path(sys.argv[1]) / f"stepper-{number}.bvh", 0.01, "y")
