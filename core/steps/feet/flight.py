"""Where nothing touches the ground, the centre of mass follows a parabola under gravity."""

import numpy as np
import scipy

from ...analysis.analysis import Analysis
from ...analysis.feet import LONGEST_FLIGHT_S
from ...anatomy.mass import centre_of_mass_m
from ...arrays import Floats
from ...faults import finding_in, frames_of
from ...motion.signals import roughness_bands, stretches
from ...sensors.site import UP_M_S2
from ...step import Finding

KIND = "unphysical flight"
_CLEAR_M, _SHORTEST_S = 0.05, 0.2  # lower or briefer, a toe may still be pushing
_TOLERANCE_M, _STYLISED_M = 0.03, 0.15
_FADE_HZ, _FIRMNESS = 1.5, 100.0


def flight_findings(take: Analysis, *, is_rough: bool) -> list[Finding]:
    """The flights that stray from the parabola between their ends. Only in a rough take is that surely a fault."""
    footing, rate_hz = take.footing, take.motion.rate_hz
    is_aloft = np.hstack([*footing.soles_m.values()]).min(axis=1) - footing.floor_m > _CLEAR_M * take.scale
    for part in ("head", "hand.L", "hand.R"):  # a handstand or a roll, whose floor the feet do not show
        if part in take.resting:
            is_aloft &= ~take.resting[part]
    spans = [(a, b) for a, b in stretches(is_aloft).tolist() if _SHORTEST_S <= (b - a) / rate_hz <= LONGEST_FLIGHT_S]
    centre_m, findings = centre_of_mass_m(take.motion, take.parts) if spans else np.zeros((0, 3)), []
    for first, past in spans:
        times_s = np.arange(past - first) / rate_hz
        free_m = centre_m[first:past] + np.outer(times_s**2 / 2, UP_M_S2)  # a straight line, if it is true
        stray_m = np.linalg.norm(free_m - np.linspace(free_m[0], free_m[-1], len(free_m)), axis=1).max() / take.scale
        if stray_m > _TOLERANCE_M:
            more = {
                "certainty": 0.8 if is_rough and stray_m < _STYLISED_M else 0.2,
                "tolerance": 100 * _TOLERANCE_M * take.scale,
            }
            findings.append(
                finding_in(take, slice(first, past), KIND, "root", 100 * stray_m * take.scale, "cm", **more)
            )
    return findings


def ballistic_shifts_m(take: Analysis, flights: list[Finding]) -> Floats:
    """(frames, 3): the least, smoothest shift of the root after which these flights fall at gravity."""
    count, rate_hz = len(take.motion.quats), take.motion.rate_hz
    in_flight = np.zeros(count - 2)
    for each in flights:
        frames = frames_of(take, each)
        in_flight[frames.start : frames.stop - 2] = _FIRMNESS
    errors_m = -UP_M_S2 / rate_hz**2 - np.diff(centre_of_mass_m(take.motion, take.parts), 2, axis=0)
    bands = roughness_bands(1 + in_flight, 2, count)
    bands[0] += (2 * np.pi * _FADE_HZ / rate_hz) ** 4 * (1 + _FIRMNESS * take.footing.bearing)
    sides = np.diff(np.pad(in_flight[:, None] * errors_m, [(2, 2), (0, 0)]), 2, axis=0)
    return np.asarray(scipy.linalg.solveh_banded(bands, sides, lower=True))
