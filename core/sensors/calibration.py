"""Fits a sensor's clock, mounting, lever arm and bias to the slow motion that the take has kept.

One Gauss-Newton problem over fourteen numbers. Weak priors hold whatever the motion does not reveal, and the
curvature at the solution says how well each is known.
"""

from dataclasses import asdict, dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, rows_of
from ..errors import TrueTakeError
from ..motion.motion import Motion
from ..motion.rotations import (
    IDENTITY,
    compose,
    cross_matrices,
    from_matrices,
    from_rotvecs,
    multiply,
    nearest_rotation,
    to_matrices,
    transposed,
)
from ..motion.signals import lowpass, rms
from ..motion.sliding import sliding_max, sliding_share
from .sensor import Calibration, Known
from .site import Site, imu_readings
from .trace import ACC, GYRO, Trace

_RATE_HZ = 100.0
_STRIDE = 4
_BAND_HZ = 3.0
_EDGE_S = 0.2  # filters are unreliable this near an end or a gap
_INDEPENDENT_HZ = 2.0  # errors are slow: this many independent ones a second
_NOISE_FLOORS = (0.02, 0.004)  # m/s², rad/s
_ITERATIONS = 20


@dataclass(frozen=True)
class _Unknown:
    columns: slice
    prior: float  # the spread expected before seeing any data
    tolerance: float  # the uncertainty at which confidence is one half


_UNKNOWNS = {
    "offset_s": _Unknown(slice(0, 1), 1.0, 0.01),
    "drift_ppm": _Unknown(slice(1, 2), 200.0, 50.0),
    "mount": _Unknown(slice(2, 5), 3.0, np.radians(5)),
    "lever_m": _Unknown(slice(5, 8), 0.15, 0.03),
    "acc_bias_m_s2": _Unknown(slice(8, 11), 0.2, 0.1),
    "gyro_bias_rad_s": _Unknown(slice(11, 14), 0.03, 0.015),
}
_PRIORS = np.concatenate([np.full(u.columns.stop - u.columns.start, u.prior) for u in _UNKNOWNS.values()])


@dataclass(frozen=True, eq=False)
class Fit:
    calibration: Calibration
    uncertainties: dict[str, float]  # for each field that was fitted, in its own unit
    match: float

    def confidences(self) -> dict[str, float]:
        """From 0 to 1, how well each fitted field is known."""
        return {name: 1 / (1 + (size / _UNKNOWNS[name].tolerance) ** 2) for name, size in self.uncertainties.items()}


class Calibrator:
    def __init__(self, motion: Motion, trace: Trace, site: Site) -> None:
        skeleton = motion.skeleton
        times_s = np.arange(0, motion.duration_s, 1 / _RATE_HZ)
        world = motion.world(site.joints, times_s)
        head = site.track(skeleton, world, np.zeros(3))
        # The acceleration is linear in the lever arm, which each bone turns by its share.
        carrying = sum(weight * world[joint].rotations for joint, weight in site.weights)
        per_lever = compose(transposed(head.rotations[1:-1]), np.diff(carrying, 2, axis=0)) * _RATE_HZ**2
        edge = int(min(_EDGE_S * _RATE_HZ, len(times_s) / 6))
        kept = slice(edge, len(times_s) - 2 - edge, _STRIDE)
        self._times_s = times_s[1:-1][kept]
        self._at_head = lowpass(imu_readings(head, 1 / _RATE_HZ, trace.log.has_gravity), _BAND_HZ, _RATE_HZ)[kept]
        self._per_lever = np.pad(lowpass(per_lever, _BAND_HZ, _RATE_HZ)[kept].copy(), [(0, 0), (0, 3), (0, 0)])
        self._midway_m = (skeleton.tips_m[site.joint] - skeleton.heads_m[site.joint]) / 2
        self._trace, self._measured = trace, trace.smoothed(_BAND_HZ, _BAND_HZ)
        self._kinds = (ACC, GYRO) if trace.has_gyro else (ACC,)
        reach = max(round(_EDGE_S * trace.rate_hz), 1)
        self._sound = replace(trace, present=~sliding_max(sliding_share(trace.present, reach) <= 0.7, reach))

    def fit(self, near_offset_s: float, known: Known) -> Fit:
        """The calibration that best explains the log, starting from this offset and keeping what is `known`."""
        given = {name: value for name, value in asdict(known).items() if value is not None}
        names = [name for name in _UNKNOWNS if name not in given]
        if not self._trace.has_gyro and "gyro_bias_rad_s" in names:
            names.remove("gyro_bias_rad_s")
        free = np.zeros(len(_PRIORS), dtype=bool)
        for name in names:
            free[_UNKNOWNS[name].columns] = True
        guess = replace(Calibration(near_offset_s, 0.0, IDENTITY, self._midway_m, np.zeros(3), np.zeros(3)), **given)
        if "mount" in names:
            guess = replace(guess, mount=self._rough_mount(guess))
        step, covariance = np.zeros(len(_PRIORS)), np.zeros((len(_PRIORS), len(_PRIORS)))
        for _ in range(_ITERATIONS):
            jacobian, residuals = self._linearised(guess)
            curvature = (jacobian.T @ jacobian + np.diag(_PRIORS**-2.0))[np.ix_(free, free)]
            covariance[np.ix_(free, free)] = np.linalg.inv(curvature)
            step = -covariance @ (jacobian.T @ residuals + self._from_prior(guess) / _PRIORS**2)
            guess = _stepped(guess, step)
            if (np.abs(step) <= 0.02 * np.sqrt(np.diag(covariance))).all():
                break
        variances = np.diag(covariance)
        uncertainties = {name: float(np.sqrt(variances[_UNKNOWNS[name].columns].max())) for name in names}
        return Fit(guess, uncertainties, self._match(guess))

    def sign_residuals(self, found: Calibration) -> tuple[float, float]:
        """What the best mounting leaves unexplained with the acceleration as it is, and with it reversed.

        Reversed, it is a mirror image, which no mounting undoes unless all the motion lies in one plane.
        """
        measured, predicted = self._compared(replace(found, acc_bias_m_s2=np.zeros(3)), self._overlap(found))
        residuals = []
        for signs in (np.ones(6), np.repeat([-1.0, 1.0], 3)):
            mount = self._aligning(measured * signs, predicted)
            residuals.append(self._residual(((measured * signs).reshape(-1, 3) @ mount.T).reshape(-1, 6), predicted))
        return residuals[0], residuals[1]

    def _overlap(self, guess: Calibration) -> Bools:
        inside = self._sound.nearest(guess.log_times_s(self._times_s))[0]
        if inside.sum() < 4:
            raise TrueTakeError(
                f"{self._trace.log.name} hardly overlaps the take at an offset of {guess.offset_s:.2f} s: "
                "correct the offset, or let it be worked out."
            )
        return inside

    def _compared(self, guess: Calibration, inside: Bools) -> tuple[Floats, Floats]:
        measured = guess.on_bone(self._measured(guess.log_times_s(self._times_s[inside])))
        predicted = self._at_head + (self._per_lever.reshape(-1, 3) @ guess.lever_m).reshape(-1, 6)
        return measured, rows_of(predicted, inside)

    def _rough_mount(self, guess: Calibration) -> Floats:
        return from_matrices(self._aligning(*self._compared(guess, self._overlap(guess))))

    def _aligning(self, measured: Floats, predicted: Floats) -> Floats:
        """Wahba's problem, with acceleration and rotation rate each in units of its own spread."""
        products = [
            predicted[:, k].T @ measured[:, k] / (predicted[:, k].var(axis=0).sum() + 1e-3) for k in self._kinds
        ]
        return nearest_rotation(np.sum(products, axis=0))

    def _linearised(self, guess: Calibration) -> tuple[Floats, Floats]:
        """Measured minus predicted, and its derivatives, in units of the residual that remains."""
        inside = self._overlap(guess)
        times_s, mount = self._times_s[inside], to_matrices(guess.mount)
        measured, predicted = self._compared(guess, inside)
        rates = self._measured(guess.log_times_s(times_s), 1)
        jacobian = np.zeros((len(_PRIORS), len(self._kinds), 3, len(times_s)))  # time last, which fills fastest
        residuals = np.empty(jacobian.shape[1:])
        for row, (kind, bias) in enumerate(zip(self._kinds, ("acc_bias_m_s2", "gyro_bias_rad_s"), strict=False)):
            residual, rate = measured[:, kind] - predicted[:, kind], mount @ rates[:, kind].T
            spread = np.hypot(rms(residual) / np.sqrt(3), _NOISE_FLOORS[row]) * np.sqrt(
                _RATE_HZ / _STRIDE / _INDEPENDENT_HZ
            )
            for name, derivatives in (
                ("offset_s", rate),
                ("drift_ppm", rate * times_s * 1e-6),
                ("mount", -cross_matrices(measured[:, kind]).T),
                ("lever_m", -self._per_lever[inside, kind].T),
                (bias, -mount.T[..., None]),
            ):
                jacobian[_UNKNOWNS[name].columns, row] = derivatives / spread
            residuals[row] = residual.T / spread
        return jacobian.reshape(len(_PRIORS), -1).T, residuals.ravel()

    def _from_prior(self, guess: Calibration) -> Floats:
        lever_m = guess.lever_m - self._midway_m
        return np.r_[0.0, guess.drift_ppm, np.zeros(3), lever_m, guess.acc_bias_m_s2, guess.gyro_bias_rad_s]

    def _match(self, guess: Calibration) -> float:
        return float(np.clip(1 - self._residual(*self._compared(guess, self._overlap(guess))), 0.0, 1.0))

    def _residual(self, measured: Floats, predicted: Floats) -> float:
        """As a share of the two signals' motion."""
        shares = [
            rms(measured[:, k] - predicted[:, k]) ** 2
            / (measured[:, k].var(0).sum() + predicted[:, k].var(0).sum() + 1e-6)
            for k in self._kinds
        ]
        return float(np.mean(shares))


def _stepped(guess: Calibration, step: Floats) -> Calibration:
    offset, drift, turn, lever, acc_bias, gyro_bias = (step[unknown.columns] for unknown in _UNKNOWNS.values())
    return Calibration(
        guess.offset_s + float(offset[0]),
        guess.drift_ppm + float(drift[0]),
        multiply(from_rotvecs(turn), guess.mount),
        guess.lever_m + lever,
        guess.acc_bias_m_s2 + acc_bias,
        guess.gyro_bias_rad_s + gyro_bias,
    )
