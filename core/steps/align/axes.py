"""Estimators of where a knee's or an elbow's axes really lie, from one window of its rotations.

`rotations` is the lower segment's frame in the upper's, (samples, 3, 3). On a sound limb it bends about x, and a
forearm pronates about z. The analysis finds the one hinge axis of a sound limb. These find an axis in each of the two
segments, as the difference between them is a sensor's error.
"""

import numpy as np
import scipy

from ...anatomy.joints import JOINTS
from ...anatomy.swing_twist import X, Z, to_angles
from ...arrays import Floats
from ...motion.rotations import about, compose, exponential, normalised, transposed

_HEADINGS_RAD = np.radians(np.arange(-90, 90.1, 0.5))


def bending_spread_rad(rotations: Floats) -> float:
    """About the standard deviation of the joint's largest motion."""
    strengths = np.linalg.svd(rotations.mean(axis=0), compute_uv=False)
    return float(np.sqrt(2 * max(strengths[0] - strengths[1], 0.0)))


def knee_axes(rotations: Floats) -> tuple[Floats, Floats]:
    """The hinge in the thigh's frame and in the shin's: the one direction that the mean rotation does not shrink."""
    left, _, right = np.linalg.svd(rotations.mean(axis=0))
    sign = 1.0 if left[0, 0] + right[0, 0] >= 0 else -1.0
    return sign * left[:, 0], sign * right[0]


def rivest_axes(rotations: Floats) -> tuple[Floats, Floats]:
    """The same by Rivest 2005: to first order, sideways + i twist = a e^(-i flexion) + b."""
    flexion, sideways, twist = (to_angles(JOINTS["knee.L"], rotations) * JOINTS["knee.L"].signs).T
    regressors = np.column_stack([np.exp(-1j * flexion), np.ones(len(rotations))])
    (a, b), *_ = np.linalg.lstsq(regressors, sideways + 1j * twist, rcond=None)
    return exponential(np.array([0, a.real, a.imag])) @ X, exponential(-np.array([0, b.real, b.imag])) @ X


def knee_heading(thigh: Floats, shin: Floats) -> tuple[float, float, float]:
    """The rotation of the shin about the vertical that best makes the knee a hinge with one axis in both segments.

    Also its residual, and that of the rival explanation: no rotation, and an axis of its own in each segment.
    Unlike in `drive/heading`, no calibration pose has shown the axis, so it is fitted along with the heading.
    """
    products = (thigh.reshape(-1, 9).T @ shin.reshape(-1, 9)).reshape(3, 3, 3, 3) / len(thigh)
    means = np.einsum("hij,iajb->hab", about(Z, _HEADINGS_RAD), products)
    residuals = 1 - np.linalg.eigvalsh(means + transposed(means))[:, -1] / 2
    slip_residual = 1 - np.linalg.svd(means[len(means) // 2], compute_uv=False)[0]
    return float(_HEADINGS_RAD[np.argmin(residuals)]), float(residuals.min()), float(slip_residual)


def out_of_plane(rotations: Floats, along: Floats) -> Floats:
    """How far a direction in the forearm's frame leaves its best plane through the upper arm. Its length is the RMS."""
    across = (rotations @ along)[:, :2] / np.sqrt(len(rotations))
    normal = np.linalg.eigh(across.T @ across)[1][:, 0]
    return np.asarray(across @ normal * np.sign(normal[0] or 1))


def forearm_axis(rotations: Floats) -> tuple[Floats, float, float]:
    """The direction in the forearm's frame, nearest its bone, that sweeps a plane through the upper arm.

    Also the mean square by which it, and the bone itself, leave their best such planes.
    """

    def residuals(tilts: Floats) -> Floats:
        return np.r_[out_of_plane(rotations, normalised(np.r_[tilts, 1.0])), 0.03 * tilts]

    along = normalised(np.r_[scipy.optimize.least_squares(residuals, np.zeros(2), method="lm").x, 1.0])
    return along, float(np.sum(out_of_plane(rotations, along) ** 2)), float(np.sum(out_of_plane(rotations, Z) ** 2))


def mueller_axis(rotations: Floats, rates: Floats) -> Floats:
    """The pronation axis by Müller et al. 2017: the relative rotation rate lies in the plane of the two axes.

    `rates` are in the upper arm's frame. Equations 2.21 to 2.25 of the thesis.
    """
    directions = rates / np.maximum(np.linalg.norm(rates, axis=1, keepdims=True), 1e-9)

    def residuals(tilts: Floats) -> Floats:
        hinge, along = _elbow_axes(tilts)
        errors = np.sum(directions * normalised(np.cross(hinge, rotations @ along)), axis=1)
        return np.r_[errors / np.sqrt(len(rotations)), 0.01 * tilts]

    return _elbow_axes(scipy.optimize.least_squares(residuals, np.zeros(4), method="lm").x)[1]


def relative(upper: Floats, lower: Floats) -> Floats:
    """The lower segment's frame in the upper's."""
    return compose(transposed(upper), lower)


def _elbow_axes(tilts: Floats) -> tuple[Floats, Floats]:
    return normalised(np.array([1.0, tilts[0], tilts[1]])), normalised(np.array([tilts[2], tilts[3], 1.0]))
