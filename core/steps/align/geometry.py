"""Aligns a limb's sensors by its hinge. Limits only say when an error is large; the hinge says what it is."""

import numpy as np

from ...anatomy.swing_twist import X, Z
from ...arrays import Bools, Floats
from ...motion.rotations import shortest_arc, small_rotvecs, transposed
from ...motion.signals import smoothstep
from . import axes
from .windows import Windows

_SAMPLES = 1000
_LEAST_SPREAD_RAD = np.radians(8)
# Sound limbs stray from the ideal too, by anatomy and by retargeting. Errors fade in between these sizes.
_KNEE_TOLERANCE_RAD = np.radians([8, 13])
_ELBOW_TOLERANCE_RAD = np.radians([15, 20])  # a real forearm angles outwards by up to 15 degrees
_OUT_OF_PLANE_RAD = np.radians([2, 4])  # as an RMS
_EXPLAINED_RESIDUAL = 0.3  # a correction must leave less than this share of the residual, or it is a guess


def bending_windows(upper: Floats, lower: Floats, windows: Windows) -> Bools:
    """For each window, whether the joint moves enough in it to show its axis."""
    rotations = axes.relative(upper, lower)[windows.samples(_SAMPLES)]
    return np.array([axes.bending_spread_rad(each) > _LEAST_SPREAD_RAD for each in rotations])


def aligned_leg(
    pelvis: Floats | None, thigh: Floats, shin: Floats, windows: Windows, method: str
) -> tuple[Floats, Floats]:
    """The (frames, 3, 3) frames of thigh and shin, rotated so that they share one knee axis."""
    known, frames = bending_windows(thigh, shin, windows), windows.samples(_SAMPLES)
    if method == "hinge":
        thigh, shin = _with_one_heading(pelvis, thigh, shin, windows, known)
    estimate = axes.knee_axes if method == "hinge" else axes.rivest_axes
    in_thigh, in_shin = np.stack([estimate(each) for each in axes.relative(thigh[frames], shin[frames])], axis=1)
    if method == "rivest":
        thigh_slips, shin_slips = shortest_arc(X, in_thigh), shortest_arc(X, in_shin)
    else:
        # An axis that both agree on is the performer's own. Where they differ, they meet nearest to the rig's.
        apart = in_shin - in_thigh
        share = np.sum((X - in_thigh) * apart, axis=1) / np.maximum(np.sum(apart**2, axis=1), 1e-12)
        hinges = in_thigh + np.clip(share, 0, 1)[:, None] * apart
        trust = _trust(np.linalg.norm(apart, axis=1)[known], _KNEE_TOLERANCE_RAD)
        thigh_slips, shin_slips = trust * shortest_arc(hinges, in_thigh), trust * shortest_arc(hinges, in_shin)
    return _slipped(thigh, thigh_slips, windows, known), _slipped(shin, shin_slips, windows, known)


def aligned_forearm(upper: Floats, forearm: Floats, windows: Windows, method: str) -> Floats:
    """The forearm's (frames, 3, 3) frames, rotated so that its bone sweeps a plane about the elbow."""
    known, rotations = bending_windows(upper, forearm, windows), axes.relative(upper, forearm)
    if method == "hinge":
        samples = rotations[windows.samples(_SAMPLES)]
        if not any(np.linalg.norm(axes.out_of_plane(each, Z)) > _OUT_OF_PLANE_RAD[0] for each in samples[known]):
            return forearm
        found, residuals, bone_residuals = map(np.array, zip(*map(axes.forearm_axis, samples), strict=True))
        slips = shortest_arc(Z, found)
        trust = _trust(np.linalg.norm(slips, axis=1)[known], _ELBOW_TOLERANCE_RAD)
        trust *= _trust(np.sqrt(bone_residuals[known]), _OUT_OF_PLANE_RAD) * (
            residuals[known].sum() < _EXPLAINED_RESIDUAL * bone_residuals[known].sum()
        )
        return _slipped(forearm, trust * slips, windows, known)
    rates = np.pad(small_rotvecs(rotations[2:] @ transposed(rotations[:-2])), ((1, 1), (0, 0)))
    found = np.array([axes.mueller_axis(rotations[frames], rates[frames]) for frames in windows.samples(_SAMPLES)])
    return _slipped(forearm, shortest_arc(Z, found), windows, known)


def _with_one_heading(
    pelvis: Floats | None, thigh: Floats, shin: Floats, windows: Windows, known: Bools
) -> tuple[Floats, Floats]:
    """The knee shows that two headings differ. The one that has strayed further from the pelvis's is to blame."""
    frames = windows.samples(_SAMPLES)
    headings_rad, residuals, slip_residuals = np.transpose(
        [axes.knee_heading(thigh[each], shin[each]) for each in frames]
    )
    trust = _trust(np.abs(headings_rad[known]), _KNEE_TOLERANCE_RAD) * (
        residuals[known].sum() < slip_residuals[known].sum()
    )
    if not trust:
        return thigh, shin
    drift = windows.over_time(np.outer(trust * headings_rad, Z), known)
    if pelvis is not None and np.sum(pelvis[..., 0] * shin[..., 0]) > np.sum(pelvis[..., 0] * (drift @ shin)[..., 0]):
        return transposed(drift) @ thigh, shin
    return thigh, drift @ shin


def _trust(errors_rad: Floats, tolerance_rad: Floats) -> float:
    """One verdict for the whole take, so that a drift is removed from its very start."""
    return float(smoothstep(float(errors_rad.max()), *tolerance_rad))


def _slipped(segment: Floats, slips: Floats, windows: Windows, known: Bools) -> Floats:
    return segment @ windows.over_time(slips, known) if slips[known].any() else segment
