"""Walk loops: generated for any rig, and measured so that they can be blended in step."""

from dataclasses import dataclass

import numpy as np

from ..analysis.analysis import Analysis
from ..analysis.feet import foot_of
from ..anatomy.frames import Anatomy
from ..anatomy.swing_twist import X, Y, Z
from ..arrays import Floats
from ..drive.poses import facing_frame
from ..drive.posing import repeated
from ..errors import TrueTakeError
from ..motion.motion import Motion
from ..motion.posing import rotated, shifted
from ..motion.rotations import about, continuous, from_matrices
from ..motion.signals import smoothstep
from .limbs import LEG, length_m, reaching
from .settings import WALKS

_STRIDES = {"forward": (1.05, 1.05), "back": (0.8, 1.1), "left": (0.45, 0.9), "right": (0.45, 0.9)}  # legs, seconds
_STANCE, _SAMPLES = 0.58, 64


@dataclass(frozen=True, eq=False)
class Gait:
    """One loop, on the spot and facing -y."""

    samples: Floats  # (frames, columns): the pelvis's shift, the lower foot's lift, then the joints' quaternions
    strides: int  # in the loop
    first_phase: float  # in strides, where 0 has the left foot highest
    stride_m: float
    stride_s: float

    def at(self, phases: Floats) -> Floats:
        places, known = (phases - self.first_phase) / self.strides % 1, np.linspace(0, 1, len(self.samples))
        return np.column_stack([np.interp(places, known, column) for column in self.samples.T])


def lower_body(pose: Motion, anatomy: Anatomy) -> list[int]:
    """The pelvis first."""
    if missing := [n for n in ("pelvis", *(f"{n}.{s}" for s in "LR" for n in LEG)) if n not in anatomy.frames]:
        raise TrueTakeError(
            f"Walking needs the rig's {', '.join(missing)}: choose the bones under Unit and Body Parts."
        )
    skeleton, pelvis = pose.skeleton, anatomy.parts["pelvis"]
    legs = skeleton.with_ancestors(j for side in "LR" for j in skeleton.subtree(anatomy.parts[f"thigh.{side}"]))
    return [pelvis, *(joint for joint in legs if joint not in skeleton.lineage(pelvis))]


def soles_m(motion: Motion, anatomy: Anatomy) -> Floats:
    """(frames, feet, ankle or ball, 3), each point lowered by its height above the rest pose's lowest."""
    feet = [foot_of(motion, anatomy.parts[f"foot.{side}"]) for side in "LR"]
    return np.stack(
        [each.points_m - np.outer(each.reaches_m[:, 2] - each.reaches_m[:, 2].min(), Z) for each in feet], 1
    )


def generated_walk(standing: Motion, anatomy: Anatomy, way: str) -> Motion:
    """One stride on the spot. The last frame repeats the first."""
    leg_m, body, pelvis = (
        length_m(standing, anatomy, LEG, "L"),
        facing_frame(standing, anatomy),
        anatomy.parts["pelvis"],
    )
    (stride, stride_s), direction = _STRIDES[way], np.array([*WALKS[way], 0.0])
    phases, still = np.linspace(0, 1, _SAMPLES + 1), standing.world_at_frames(anatomy.parts.values())
    waves, span_m = np.exp(2j * np.pi * phases), _STANCE * stride * leg_m
    hips = about(Z, 0.11 * direction[1] * waves.imag) @ about(Y, 0.05 * waves.real)
    motion = rotated(
        repeated(standing, len(phases), _SAMPLES / stride_s), {pelvis: body @ hips @ body.T @ still[pelvis].rotations}
    )
    drops_m = leg_m * (0.012 + 0.05 * stride * waves.imag**2)
    motion = shifted(motion, pelvis, (np.outer(-0.025 * leg_m * waves.real, X) - np.outer(drops_m, Z)) @ body.T)
    for side, sign in (("L", 1), ("R", -1)):
        own = (phases + (1 - _STANCE) / 2 + (side == "R") / 2) % 1  # 0 as the foot leaves the ground
        swung = np.minimum(own / (1 - _STANCE), 1)
        ahead_m = stride * leg_m * (smoothstep(swung, 0, 1) - own) - span_m / 2
        aside_m = sign * leg_m * (0.02 if direction[0] else -0.03)  # sidestepping feet must not meet
        path_m = np.outer(ahead_m, direction) + np.outer(0.09 * leg_m * np.sin(np.pi * swung) ** 2, Z) + aside_m * X
        joints = [anatomy.parts[f"{name}.{side}"] for name in LEG]
        bones = reaching(motion, anatomy, LEG, side, still[joints[2]].positions_m + path_m @ body.T, body @ -Y)
        pitches = about(body[:, 0], 0.35 * abs(direction[1]) * np.sin(np.pi * swung) ** 2 * (1.5 - 2 * swung))
        motion = rotated(motion, dict(zip(joints, [*bones, pitches @ still[joints[2]].rotations], strict=True)))
    return motion


def gait_of(loop: Motion, anatomy: Anatomy, way: str) -> Gait:
    """The loop may travel or stay on the spot, start on either foot and hold several strides."""
    joints, heights_m = lower_body(loop, anatomy), soles_m(loop, anatomy)[..., 2].min(axis=2)
    lifts = np.fft.rfft(heights_m[:-1, 0] - heights_m[:-1, 1]) / (len(heights_m) - 1) if len(heights_m) > 4 else [0]
    if np.abs(lifts[1:]).max(initial=0) < 1e-3:
        raise TrueTakeError(f"The {way} walk does not lift its feet in turn: choose a walk loop, or clear it.")
    strides, pelvis = int(np.argmax(np.abs(lifts[1:]))) + 1, loop.world_at_frames(joints[:1])[joints[0]]
    travel_m = pelvis.positions_m[-1] - pelvis.positions_m[0]
    drift_m = np.outer(np.linspace(0, 1, len(heights_m)), travel_m)
    if np.linalg.norm(travel_m[:2]) < 0.05:  # on the spot, the ground passes under the lower foot
        travel_m = travel_m + Analysis(loop, anatomy.parts).footing.missing_travel_m(loop.rate_hz)[-1]
    stride_m = float(np.linalg.norm(travel_m[:2])) / strides
    to_own = about(Z, np.arctan2(*WALKS[way][::-1]) - np.arctan2(travel_m[1], travel_m[0]))
    if stride_m < 0.02 or (to_own @ anatomy.segments(loop, ["pelvis"])["pelvis"].mean(axis=0))[0, 0] < 0.25:
        raise TrueTakeError(f"The {way} walk does not go that way: choose another action, or clear it.")
    sways_m, quats = (pelvis.positions_m - drift_m) @ to_own.T, loop.quats[:, joints]
    quats[:, 0] = from_matrices(to_own @ pelvis.rotations)
    lowest_m = heights_m.min(axis=1)
    columns = [
        (sways_m - sways_m.mean(axis=0))[:, :2],
        lowest_m - lowest_m.min(),
        continuous(quats).reshape(len(quats), -1),
    ]
    first_phase = float(np.angle(lifts[strides]) / (2 * np.pi))
    return Gait(np.column_stack(columns), strides, first_phase, stride_m, loop.duration_s / strides)
