"""The method of Kuo et al. 2019 as published, which is the baseline: one complex Gaussian pulse for each coordinate.

The real part goes on the root's height and the imaginary part on each ankle's flexion.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy  # its parts load when first used

from ..analysis.analysis import Analysis
from ..arrays import Floats
from ..executor import SERIAL, Executor
from ..motion.kinematics import DegreeOfFreedom, Move, Track, moved, to_world
from ..motion.motion import Motion, Patch
from ..motion.parts import Parts, limb
from ..motion.rotations import apply, small_rotvecs, transposed
from ..motion.signals import smoothstep
from ..progress import Progress, Work
from ..sensors.sensor import PlacedSensor
from ..sensors.site import UP_M_S2
from ..sensors.trace import ACC, GYRO
from .body import root_joints
from .detection import PAPER_ACC_HZ, PAPER_GYRO_HZ, Impact, Shock, crossings, find_impacts, own_windows_s
from .revision import Extent
from .settings import ImpactSettings
from .targets import target_of

_ALPHA, _TAU_S = 0.5, 0.55
_START_WIDTH_S = 0.015
_START_SIZES = {Move.SHIFT: -0.005, Move.SWING: 0.05}  # m, rad
_EDGE_S = 0.01  # the pulse never reaches zero, so it is faded over the window's very ends


def paper_impacts(
    sensors: Sequence[PlacedSensor], shocks: Sequence[Shock], parts: Parts, threshold: float
) -> list[Impact]:
    """By section 3.3: where the pelvis's upward acceleration crosses the threshold, or else any sensor's."""
    for index, (sensor, shock) in enumerate(zip(sensors, shocks, strict=True)):
        if sensor.site.joint == parts.get("pelvis"):
            found = crossings(index, shock.times_s, shock.upward_m_s2, threshold)
            if found:
                return [replace(impact, end_s=impact.start_s) for impact in found]
    return [replace(impact, start_s=impact.time_s, end_s=impact.time_s) for impact in find_impacts(shocks, threshold)]


@dataclass(frozen=True, eq=False)
class _Pulses:
    parameters: Floats  # (coordinates, 3): size s, mean mu, width sigma; the first is the height's
    start_s: float
    end_s: float

    def __call__(self, times_s: Floats) -> Floats:
        sizes, means_s, widths_s = self.parameters.T
        u = (times_s[:, None] - means_s) / widths_s
        pulses = sizes / np.sqrt(2 * np.pi) * np.exp(1j * u - u**2 / 2)  # eq. 13, with the minus sign that it lacks
        fade = smoothstep(np.minimum(times_s - self.start_s, self.end_s - times_s), 0.0, _EDGE_S) ** 2
        return np.column_stack([pulses[:, :1].real, pulses[:, 1:].imag]) * fade[:, None]


class GaussianMethod:
    def __init__(
        self, take: Analysis, sensors: Sequence[PlacedSensor], settings: ImpactSettings, locked: Collection[int] = ()
    ) -> None:
        self._motion, self._settings, skeleton = take.motion, settings, take.motion.skeleton
        self._targets = [target_of(sensor, PAPER_ACC_HZ, PAPER_GYRO_HZ) for sensor in sensors]
        self._worn = [joint for sensor in sensors for joint in sensor.site.joints]
        self._root = skeleton.shifting_joint(min(root_joints(skeleton, take.parts, self._worn).values()))
        legs = [leg for side in "LR" if (leg := limb(take.parts, "legs", side))]
        ankles = {foot: take.hinge_axes.get(shin) for _, shin, foot in legs}  # an ankle flexes as its knee does
        flexing = [foot for foot in ankles if foot in skeleton.with_ancestors(self._worn)] if legs else self._worn
        self._flexions = [
            DegreeOfFreedom(joint, Move.SWING, (_main_axis(take.motion, joint) if axis is None else axis)[None])
            for joint, axis in {joint: ankles.get(joint) for joint in flexing if joint not in locked}.items()
        ]

    @property
    def moves(self) -> set[tuple[int, Move]]:
        return {(self._root, Move.SHIFT), *((dof.joint, dof.move) for dof in self._flexions)}

    def patches(
        self, impacts: Sequence[Impact], extent: Extent | None = None, _executor: Executor = SERIAL
    ) -> Work[list[Patch]]:
        """One fitted pulse for each impact. Each builds on those that it overlaps, so they are solved in turn."""
        windows_s = own_windows_s(impacts, self._settings, self._motion.duration_s).tolist()
        chosen = [each for each in zip(impacts, windows_s, strict=True) if extent is None or extent.settles(each[0])]
        patches: list[Patch] = []
        for index, (impact, (start_s, end_s)) in enumerate(chosen):
            yield Progress(index / len(chosen), "Restoring impacts")
            if (gain := impact.gain * self._settings.strength) > 0:
                overlapping = [patch for patch in patches if patch.end_s > start_s]
                dofs, pulses = self._fit(self._motion.patched(overlapping), impact.time_s, start_s, end_s)
                scaled = replace(pulses, parameters=pulses.parameters * [gain, 1, 1])
                patches.append(Patch(start_s, end_s, dofs, scaled))
        return patches

    def _fit(
        self, motion: Motion, at_s: float, start_s: float, end_s: float
    ) -> tuple[tuple[DegreeOfFreedom, ...], _Pulses]:
        skeleton, step_s = motion.skeleton, 1 / max(target.sensor.trace.rate_hz for target in self._targets)
        times_s = np.arange(start_s - 2 * step_s, end_s + 2.5 * step_s, step_s)
        local, parent = motion.local(self._worn, times_s), skeleton.parents[self._root]
        up = motion.world([parent], np.array([at_s]))[parent].rotations[:, 2] if parent >= 0 else np.eye(3)[2:]
        dofs = (DegreeOfFreedom(self._root, Move.SHIFT, up), *self._flexions)
        measured = [t.measured(times_s[2:-2], t.sensor.predicted(motion, times_s[2:-2])) for t in self._targets]
        scales = np.array([[_START_SIZES[f.move], _START_WIDTH_S, _START_WIDTH_S] for f in dofs])

        def pulses_of(unknowns: Floats) -> _Pulses:
            sizes, delays_s, widths_s = (unknowns.reshape(-1, 3) * scales).T
            # A pulse narrower than a sample could hide between two of them.
            parameters = np.column_stack([sizes, at_s + delays_s, np.maximum(np.abs(widths_s), step_s)])
            return _Pulses(parameters, start_s, end_s)

        def cost(unknowns: Floats) -> float:
            amounts = pulses_of(unknowns)(times_s)
            world, residual = to_world(skeleton, moved(local, dofs, amounts)), 0.0
            for target, (readings, present) in zip(self._targets, measured, strict=True):
                sensor = target.sensor
                track = sensor.site.track(skeleton, world, sensor.calibration.lever_m)
                errors = (_readings(track, step_s, sensor.trace.log.has_gravity) - readings)[present] ** 2
                residual += _TAU_S**2 * errors[:, ACC].sum() + errors[:, GYRO].sum() * sensor.trace.has_gyro  # eq. 8
            size = np.sum(np.abs(amounts).max(axis=0) ** 2)  # eq. 9
            return float(_ALPHA * _TAU_S**2 * residual + (1 - _ALPHA) * size)  # eq. 7

        start = np.tile([0.0, 0.0, 1.0], len(dofs))
        options = {"initial_simplex": np.vstack([start, start + np.eye(len(start))]), "xatol": 0.01, "fatol": 0.1}
        return dofs, pulses_of(scipy.optimize.minimize(cost, start, method="Nelder-Mead", options=options).x)


def _readings(track: Track, step_s: float, has_gravity: bool) -> Floats:
    """Readings by the paper's fourth-order stencil, at all but the first and last two times."""
    rotations, p = track
    acc = (16 * (p[1:-3] + p[3:-1]) - p[:-4] - p[4:] - 30 * p[2:-2]) / (12 * step_s**2) + UP_M_S2 * has_gravity
    to_sensor = transposed(rotations[2:-2])
    spin = to_sensor @ (8 * (rotations[3:-1] - rotations[1:-3]) - rotations[4:] + rotations[:-4]) / (12 * step_s)
    return np.hstack([apply(to_sensor, acc), small_rotvecs(spin)])


def _main_axis(motion: Motion, joint: int) -> Floats:
    """The axis, in the parent's frame, about which the joint turns fastest: its flexion, for want of a knee."""
    rotations = motion.local([joint], motion.times_s)[joint].rotations
    steps = small_rotvecs(rotations[1:] @ transposed(rotations[:-1]))
    return np.asarray(np.linalg.eigh(steps.T @ steps)[1][:, -1])
