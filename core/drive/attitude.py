"""A sensor's orientation over time, in one convention whoever made it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..arrays import Floats
from ..errors import TrueTakeError
from ..formats.imu.recording import Recording
from ..motion.rotations import apply, continuous, from_matrices, from_rotvecs, multiply, normalised, to_matrices
from ..sensors.log import GRAVITY_M_S2, ImuLog, sample_rate_hz
from ..sensors.trace import ACC, GYRO, trace_of
from .settings import AXES

_GAP_S = 0.25
_LONGEST_BRIDGE_S = 0.15  # a swinging limb's rotation rate cannot be guessed for longer
_FEWEST_SAMPLES, _MOST_NAMED = 16, 3
_LEAST_RAW_HZ, _AGREEING_RAD, _NORTH_S = 90.0, np.radians(10), 60.0


@dataclass(frozen=True, eq=False)
class Attitude:
    name: str
    times_s: Floats  # rising, on the sensor's clock
    quats: Floats  # from its own axes to a right-handed world with z up, and with its own idea of north
    acc_m_s2: Floats | None = None  # in its own axes, with gravity
    has_compass: bool = True
    notes: tuple[str, ...] = ()

    @property
    def rate_hz(self) -> float:
        return sample_rate_hz(self.times_s)

    def turns_at(self, times_s: Floats) -> Floats:
        """Held beyond its ends."""
        return to_matrices(self._at(continuous(self.quats), times_s))

    def world_acc_at(self, times_s: Floats) -> Floats | None:
        """Without gravity."""
        if self.acc_m_s2 is None:
            return None
        return self._at(apply(to_matrices(self.quats), self.acc_m_s2) - [0, 0, GRAVITY_M_S2], times_s)

    def _at(self, values: Floats, times_s: Floats) -> Floats:
        return np.column_stack([np.interp(times_s, self.times_s, each) for each in values.T])


def unbroken(times_s: Floats) -> list[slice]:
    """The stretches of a log between those gaps that are too long to integrate across."""
    steps_s = np.diff(times_s)
    starts = np.flatnonzero(steps_s > max(_LONGEST_BRIDGE_S, 2.5 * float(np.median(steps_s)))) + 1
    return [slice(first, past) for first, past in pairwise([0, *starts.tolist(), len(times_s)])]


def basis_of(axes: str) -> Floats:
    """From a vendor's axes to ours. A mirror for a left-handed one."""
    return np.array(
        [np.eye(3)["xyz".index(each[-1])] * (-1 if "-" in each else 1) for each in AXES[axes][0].split(",")]
    )


def in_basis(quats: Floats, basis: Floats) -> Floats:
    """The paper's equation 1."""
    return from_matrices(basis @ to_matrices(quats) @ basis.T)


def attitude_of(recording: Recording, axes: str = "auto", *, from_raw: bool = False) -> Attitude:
    stream, name = recording.stream("quat"), recording.source
    if stream is None or (from_raw and recording.stream("gyro") and recording.has_gravity):
        return _fused(recording)
    usable = np.abs(np.linalg.norm(stream.values, axis=1) - 1) < 0.2  # some write zeros until their filter has settled
    if usable.mean() < 0.5:
        raise TrueTakeError(f"The quaternions in {name} are not of unit length: export it again, or use VQF.")
    times_s, quats, acc = stream.times_s[usable], normalised(stream.values[usable]), recording.stream("acc")
    acc_m_s2 = None if acc is None else acc.at(times_s)
    if acc is not None and acc_m_s2 is not None and not recording.has_gravity:
        turns = to_matrices(quats)
        in_world = acc_m_s2 if acc.variant == "world" else apply(turns, acc_m_s2)
        acc_m_s2 = apply(
            turns.swapaxes(1, 2), in_world + GRAVITY_M_S2 * basis_of("z-up" if axes == "auto" else axes)[2]
        )
    notes = [*stream.notes]
    if axes == "auto":
        axes = "z-up" if acc_m_s2 is None else _axes_by_gravity(quats, acc_m_s2, name)
    basis = basis_of(axes)
    return Attitude(
        name, times_s, in_basis(quats, basis), None if acc_m_s2 is None else acc_m_s2 @ basis.T, True, tuple(notes)
    )


def combined(logged: Attitude, raw: Attitude) -> Attitude:
    """VQF's orientation, which sees the future too and no magnets, with the log's slowly changing north.

    It is the log's own where the raw readings are too sparse to integrate, or the two disagree about the vertical.
    """
    between = from_matrices(logged.turns_at(raw.times_s) @ to_matrices(raw.quats).swapaxes(1, 2))
    tilts_rad = 2 * np.arcsin(np.minimum(np.hypot(between[:, 1], between[:, 2]), 1))
    if raw.rate_hz < _LEAST_RAW_HZ or np.percentile(tilts_rad, 99) > _AGREEING_RAD:
        return logged
    norths = (between[:, 0] + 1j * between[:, 3]) ** 2
    norths, width = np.column_stack([norths.real, norths.imag]), round(_NORTH_S * raw.rate_hz)
    norths = np.vstack([uniform_filter1d(norths[own], width, axis=0) for own in unbroken(raw.times_s)])
    turning = from_rotvecs(np.outer(np.arctan2(norths[:, 1], norths[:, 0]), [0, 0, 1]))
    return replace(raw, quats=multiply(turning, raw.quats), has_compass=True)


def on_one_clock(attitudes: Sequence[Attitude]) -> tuple[list[Attitude], list[str]]:
    """With the first sample of all at 0. Logs whose clocks do not overlap are taken to start together."""
    starts_s, ends_s = np.array([each.times_s[[0, -1]] for each in attitudes]).T
    is_shared = np.ptp(starts_s) < 0.5 * (ends_s - starts_s).min()
    notes = [] if is_shared else ["The logs' clocks differ, so they are taken to start at the same moment."]
    starts_s = np.full(len(attitudes), starts_s.min()) if is_shared else starts_s
    shifted = [replace(each, times_s=each.times_s - start_s) for each, start_s in zip(attitudes, starts_s, strict=True)]
    last_s = max(each.times_s[-1] for each in shifted)
    for each in shifted:
        if (silent_s := np.diff(np.r_[0, each.times_s, last_s]).max()) > _GAP_S and not _names_its_gaps(each, silent_s):
            notes.append(
                f"{each.name} is silent for {silent_s:.1f} s, over which its bone is only interpolated or held."
            )
    return shifted, notes


def _names_its_gaps(attitude: Attitude, silent_s: float) -> bool:
    return not attitude.has_compass and bool(np.diff(attitude.times_s).max() >= silent_s)


def _axes_by_gravity(quats: Floats, acc_m_s2: Floats, name: str) -> str:
    """On average an accelerometer points up."""
    up = normalised(apply(to_matrices(quats), acc_m_s2).mean(axis=0))
    for axes in ("z-up", "y-up", "ned"):
        if basis_of(axes)[2] @ up > 0.9:
            return axes
    raise TrueTakeError(
        f"The quaternions in {name} disagree with its accelerometer about up: set its axes, or use VQF."
    )


def _fused(recording: Recording) -> Attitude:
    name = recording.source
    if not (recording.stream("gyro") and recording.has_gravity):
        raise TrueTakeError(
            f"{name} has no orientation: export it with quaternions, or with a gyroscope and acceleration with gravity."
        )
    log = recording.log()
    pieces = [own for own in unbroken(log.times_s) if own.stop - own.start >= _FEWEST_SAMPLES] or [slice(0, None)]
    times_s, quats, acc_m_s2 = (
        np.concatenate(each) for each in zip(*(_filtered(log, own) for own in pieces), strict=True)
    )
    notes = [
        f"{name} has no samples from {times_s[own.start - 1]:.1f} to {times_s[own.start]:.1f} s. "
        "Its orientation starts afresh after that, and its heading is found again."
        for own in unbroken(times_s)[1:]
    ]
    notes[_MOST_NAMED:] = [f"{name} has {len(notes) - _MOST_NAMED} more such gaps."] * (len(notes) > _MOST_NAMED)
    return Attitude(name, log.clock_start_s + times_s, quats, acc_m_s2, False, (*log.notes, *notes))


def _filtered(log: ImuLog, rows: slice) -> tuple[Floats, Floats, Floats]:
    """VQF over a stretch with no gap: even times, quaternions and accelerations."""
    from vqf import offlineVQF

    assert log.gyro_rad_s is not None, "the caller has checked it"
    start_s = log.times_s[rows][0]
    trace = trace_of(
        replace(log, times_s=log.times_s[rows] - start_s, acc_m_s2=log.acc_m_s2[rows], gyro_rad_s=log.gyro_rad_s[rows])
    )
    gyro, acc = (np.ascontiguousarray(trace.values[:, own]) for own in (GYRO, ACC))
    quats = offlineVQF(gyro, acc, None, 1 / trace.rate_hz)["quat6D"]
    # It takes each rate as holding since the sample before, which puts it half a sample ahead.
    quats[1:] = normalised(continuous(quats)[1:] + continuous(quats)[:-1])
    return start_s + trace.times_s, quats, acc
