"""What a capture system and a few sensors would have made of a true motion."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..motion.motion import Motion, by_joint
from ..motion.parts import Parts
from ..motion.posing import rotated, shifted
from ..motion.rotations import exponential, from_rotvecs, multiply, normalised, to_matrices
from ..motion.signals import lowpass
from ..sensors.log import ImuLog
from ..sensors.sensor import Calibration
from ..sensors.site import STENCIL_STEP_S, Site, imu_readings, stencil
from ..sensors.trace import ACC, GYRO

_NOISE = np.repeat([0.08, 0.008], 3)  # m/s², rad/s
_JITTER_RAD, _ROOT_JITTER_M, _FLIPS_S = np.radians(1.3), 0.005, 1.7
_SKATING_M_S, _FLOATING_M, _WANDER_HZ = 0.22, 0.03, np.array([0.13, 0.29, 0.47])


def captured(truth: Motion, fps: float, cutoff_hz: float = 6.0) -> Motion:
    """Smoothed as capture software does, and thinned to a frame rate that divides the truth's."""
    stride = round(truth.rate_hz / fps)
    quats, offsets_m = (
        lowpass(each, cutoff_hz, truth.rate_hz, order=2)[::stride] for each in (truth.quats, truth.offsets_m)
    )
    return replace(truth, rate_hz=truth.rate_hz / stride, quats=normalised(quats), offsets_m=offsets_m)


def roughened(motion: Motion, parts: Parts, random: np.random.Generator) -> Motion:
    """As from a video: every joint trembles, a limb flips now and then, and the root skates and floats."""
    count, rate_hz = len(motion.quats), motion.rate_hz
    turns_rad = random.normal(0, _JITTER_RAD, (*motion.quats.shape[:2], 3))
    turns_rad[:, motion.skeleton.lineage(parts["pelvis"])[:-1]] = 0  # what only carries the body
    limbs = [joint for part, joint in parts.items() if part.startswith(("thigh", "shin", "upper_arm", "forearm"))]
    for frame in np.arange(_FLIPS_S / 2 * rate_hz, count - 6, _FLIPS_S * rate_hz).astype(int):
        turns_rad[frame : frame + random.integers(1, 3), random.choice(limbs)] += normalised(random.normal(size=3))
    waves = np.sin(2 * np.pi * (motion.times_s[:, None, None] * _WANDER_HZ + random.random((3, len(_WANDER_HZ)))))
    wander = waves.sum(axis=2) / np.sqrt(len(_WANDER_HZ) / 2)
    shifts_m = np.column_stack([_SKATING_M_S * np.cumsum(wander[:, :2], axis=0) / rate_hz, _FLOATING_M * wander[:, 2]])
    quats = by_joint(count, motion.quats[0])
    quats[:] = multiply(motion.quats, from_rotvecs(turns_rad))
    return shifted(
        replace(motion, quats=quats), parts["pelvis"], shifts_m + random.normal(0, _ROOT_JITTER_M, (count, 3))
    )


def looped(motion: Motion, duration_s: float) -> Motion:
    """Played forwards and backwards until it lasts that long."""
    last = len(motion.quats) - 1
    frames = last - np.abs(np.arange(round(duration_s * motion.rate_hz)) % (2 * last) - last)
    return replace(motion, quats=motion.quats[frames], offsets_m=motion.offsets_m[frames])


def askew(motion: Motion, parts: Parts, part: str, rotvecs: Floats, *, in_world: bool = False) -> Motion:
    """As a suit records it when one segment's sensor has slipped, or its heading has drifted `in_world`."""
    world = {
        joint: track.rotations
        for joint, track in motion.world_at_frames(parts.values()).items()
        if joint in parts.values()
    }
    own, error = world[parts[part]], exponential(rotvecs)
    return rotated(motion, world | {parts[part]: error @ own if in_world else own @ error})


def random_calibration(lever_m: Floats, random: np.random.Generator) -> Calibration:
    """A sensor that was switched on early and strapped on any way round."""
    clock = (random.uniform(0.5, 2.0), random.uniform(-80, 80))
    return Calibration(
        *clock, normalised(random.normal(size=4)), lever_m, random.normal(0, 0.08, 3), random.normal(0, 0.01, 3)
    )


def recorded(
    truth: Motion, site: Site, calibration: Calibration, name: str, rate_hz: float, random: np.random.Generator
) -> ImuLog:
    """Before the take begins the sensor lies still."""
    times_s = np.arange(0, calibration.offset_s + truth.duration_s, 1 / rate_hz)
    take_times_s = calibration.take_times_s(times_s)
    world = truth.world(site.joints, np.where(take_times_s > STENCIL_STEP_S, stencil(take_times_s), 0.0))
    readings = imu_readings(site.track(truth.skeleton, world, calibration.lever_m), STENCIL_STEP_S, has_gravity=True)[0]
    mount, noise = to_matrices(calibration.mount), random.normal(size=readings.shape) * _NOISE
    acc_m_s2 = readings[:, ACC] @ mount + calibration.acc_bias_m_s2 + noise[:, ACC]
    gyro_rad_s = readings[:, GYRO] @ mount + calibration.gyro_bias_rad_s + noise[:, GYRO]
    return ImuLog(name, times_s, acc_m_s2, gyro_rad_s, has_gravity=True)
