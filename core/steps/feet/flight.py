"""Where nothing touches the ground, the centre of mass follows a parabola under gravity."""

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.feet import LONGEST_FLIGHT_S
from ...anatomy.mass import centre_of_mass_m
from ...arrays import Floats
from ...faults import finding_in
from ...motion.rotations import lengths
from ...motion.signals import smoothstep, stretches
from ...sensors.site import UP_M_S2
from ...step import Finding

FLIGHT = "unphysical flight"
_ALOFT = (0.25, 0.05)  # the best chance of any support
_CLEAR_M, _SHORTEST_S = 0.05, 0.2  # lower or briefer, a toe may still be pushing
_TOLERANCE_M = 0.03  # the tables' centre of mass misses a real one by this much
_FAULT_M = (0.06, 0.15)  # more is no error of those tables, and still more is stylised


def aloft(take: Analysis) -> Floats:
    """(frames,): how surely the body flies. What stays up for longer than a jump lasts is held by something unseen."""
    shares = smoothstep(take.footing.chances.max(axis=1), *_ALOFT)
    for first, past in stretches(shares > 0):
        if past - first > LONGEST_FLIGHT_S * take.motion.rate_hz:
            shares[first:past] = 0
    return shares


def flight_findings(take: Analysis, *, is_rough: bool) -> list[Finding]:
    """The flights that stray from the parabola between their ends. Only in a rough take is that surely a fault."""
    supports, rate_hz = take.footing.supports, take.motion.rate_hz
    is_clear = (supports.heights_m - take.ground.heights_m).min(axis=1) > _CLEAR_M * take.scale
    spans = [(a, b) for a, b in stretches(is_clear & (aloft(take) > 0.5)).tolist() if b - a >= _SHORTEST_S * rate_hz]
    centre_m = centre_of_mass_m(take.motion, take.parts) if spans else np.zeros((0, 3))
    findings = []
    for first, past in spans:
        times_s = np.arange(past - first) / rate_hz
        free_m = centre_m[first:past] + np.outer(times_s**2 / 2, UP_M_S2)  # a straight line, if it is true
        residual_m = lengths(free_m - np.linspace(free_m[0], free_m[-1], len(free_m))).max()
        if residual_m > _TOLERANCE_M * take.scale:
            is_fault = is_rough and _FAULT_M[0] < residual_m / take.scale < _FAULT_M[1]
            more = {"certainty": 0.8 if is_fault else 0.2, "tolerance": 100 * _TOLERANCE_M * take.scale}
            findings.append(finding_in(take, slice(first, past), FLIGHT, "root", 100 * residual_m, "cm", **more))
    return findings
