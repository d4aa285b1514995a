"""The Anatomical Constraint Method: the smallest rotation of a segment that brings its joint within the limits."""

import numpy as np
import scipy

from ...anatomy.joints import Joint
from ...anatomy.swing_twist import Z, excursions_rad, from_angles, neutral, to_angles
from ...anatomy.tables import Limits
from ...arrays import Floats
from ...motion.rotations import about, angles_between, exponential, transposed
from . import AlignSettings
from .windows import Windows

_SAMPLES = 200
_PULL_OVER_CAUTION = 5.2  # the thesis's 30 on quaternion distance over its 0.05 on degrees
_ROUNDING_RAD = np.radians(0.3)  # of the penalty's corner at zero
_NEGLIGIBLE_RAD = np.radians(0.5)
_STEP_RAD = 1e-4


def constrained(
    joint: Joint,
    parent: Floats,
    child: Floats,
    limits: Limits,
    windows: Windows,
    settings: AlignSettings,
    only_about: Floats | None,
) -> Floats:
    """The child segment's corrected frames in the world.

    The unknowns are a slip of the sensor on the limb and a drift of its heading about the world's vertical. Their sizes
    are penalised apart, so whichever explains the error alone is chosen. `only_about` allows a slip about one axis.
    """
    frames = windows.samples(_SAMPLES)
    to_parent, own = transposed(parent[frames] @ neutral(joint)), child[frames]
    pull = settings.mean_pull * _PULL_OVER_CAUTION * settings.caution * bool(limits.mean_takes) * (not joint.is_hinge)
    outside = (excursions_rad(to_angles(joint, to_parent @ own), limits) > 0).mean(axis=1)
    if not pull and np.linalg.norm(outside, axis=1).max() <= settings.caution:
        return child
    axes = np.eye(4) if only_about is None else np.r_[only_about, 0.0][None]
    mean_rotation = from_angles(joint, np.radians(limits.mean_deg))

    def costs(unknowns: Floats) -> Floats:
        """Equation 3.16 for (..., windows, unknowns)."""
        slips, headings = np.split(unknowns @ axes, [3], axis=-1)
        rotations = to_parent @ about(Z, headings) @ own @ exponential(slips[..., None, :])
        total = excursions_rad(to_angles(joint, rotations), limits).sum(axis=-1).mean(axis=-1)
        if pull:
            total += pull * np.mean(4 * np.sin(angles_between(rotations, mean_rotation) / 4), axis=-1)
        sizes = sum(np.sqrt(np.sum(each**2, axis=-1) + _ROUNDING_RAD**2) for each in (slips, headings))
        return np.asarray(total + settings.caution * sizes)

    def cost_and_slopes(flat: Floats) -> tuple[float, Floats]:
        nudges = np.vstack([np.zeros(len(axes)), _STEP_RAD * np.eye(len(axes))])
        here, *nudged = costs(flat.reshape(len(frames), -1) + nudges[:, None])
        return float(here.sum()), ((np.array(nudged) - here) / _STEP_RAD).T.ravel()

    start = np.zeros(len(frames) * len(axes))
    solved = scipy.optimize.minimize(
        cost_and_slopes, start, jac=True, method="L-BFGS-B", options={"maxfun": 40, "ftol": 1e-5}
    ).x
    slips, headings = np.split(solved.reshape(len(frames), -1) @ axes, [3], axis=-1)
    if np.abs(headings).max() > _NEGLIGIBLE_RAD:
        child = windows.over_time(headings * Z) @ child
    return child @ windows.over_time(slips) if np.abs(slips).max() > _NEGLIGIBLE_RAD else child
