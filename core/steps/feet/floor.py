"""Puts a take on the scene's floor as a whole: levels a tilted capture, and raises or lowers one."""

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.ground import Shape
from ...analysis.posture import is_hung
from ...anatomy.mass import centre_of_mass_m
from ...arrays import Floats
from ...motion.posing import rotated, shifted
from ...motion.rotations import exponential, lengths, normalised, shortest_arc
from ...motion.signals import blurred, smoothstep
from ...solve.terms import UP

OFF_ZERO_M = 0.08  # optical stages' floors lie within this of zero
_LEAN_RAD = np.radians(1.5)  # how far the mean lean of sound takes strays, as nobody's mass is quite as in the tables
_CENTRE_M = 0.95  # the height of an adult's centre of mass
_LEGS_ERROR = (4.0, 8.0)  # in errors of the pose: a floor this far off is from the legs' fault alone, to the root's
_FLOATING_S, _FLOOR_SIGMAS = 2.0, 4.0  # how long a root floats one way, and how far its errors reach
_HANDOVER_S = 0.02  # rounds the corner where another point becomes the lowest


def slope_rad(take: Analysis) -> float:
    """How steep the ground is along its gradient."""
    return float(np.arctan(np.linalg.norm(take.ground.gradient)))


def tilt_evidence(take: Analysis) -> float:
    """The log odds that a sloping ground is a tilted floor, by whether the body leans with it.

    Over a take, the centre of mass lies straight above what bears it. Under a tilt, "straight" is square to the floor.
    """
    downhill = np.r_[-normalised(take.ground.gradient), 0.0]
    from_supports_m = centre_of_mass_m(take.motion, take.parts)[:, None] - take.footing.supports.points_m
    mean_m = np.einsum("fp,fpa->a", take.footing.chances**2, from_supports_m)
    lean_rad = np.arctan2(mean_m @ downhill, mean_m[2])
    errors_m = take.uncertainty.pose_m * np.sqrt(take.tremble.pose_shape(slice(None)) @ downhill @ downhill)
    error_rad = np.hypot(_LEAN_RAD, np.median(errors_m) / (_CENTRE_M * take.scale))
    return float((lean_rad**2 - (lean_rad - slope_rad(take)) ** 2) / (2 * error_rad**2))


def levelled(take: Analysis) -> Analysis:
    """The take tilted so that its sloping ground is level."""
    return tilted(take, shortest_arc(np.r_[-take.ground.gradient, 1.0], UP))


def tilted(take: Analysis, rotvec_rad: Floats) -> Analysis:
    """The take rotated about the floor under its first frame."""
    rotation = exponential(rotvec_rad)
    pivot_m = np.r_[take.root_m[0, :2], take.ground.heights_m[0].min()]
    root = take.motion.skeleton.shifting_joint(take.root)
    rotations, path_m = take.motion.world_at_frames([root])[root]
    turned = rotated(take.motion, {root: rotation @ rotations})
    return take.after(shifted(turned, root, (path_m - pivot_m) @ (rotation - np.eye(3)).T))


def is_floor_unknown(take: Analysis) -> bool:
    """Whether the height of the take's floor says nothing. Else it may be meant to stand on a platform or a stair.

    That is so where the take's errors could have put it there, and for any level ground that a camera has placed.
    """
    errors = take.uncertainty
    has_no_origin = np.median(lengths(take.tremble.sight)) > 0.5 and take.ground.shape is Shape.LEVEL
    error_m = float(np.median(errors.height_m + _FLOATING_S * errors.drift_m_s[:, 1]))
    return bool(is_hung(take.root_m) or has_no_origin or abs(take.ground.floor_m) < _FLOOR_SIGMAS * error_m)


def on_zero(take: Analysis) -> tuple[Analysis, Floats]:
    """The take moved towards a floor at zero, and the (frames, points) heights of its ground once that lies there.

    A tracker's legs are too straight and its toes point down, so its feet sink though its pelvis is right. As far as
    that explains the floor's height, the take stays, and the solve bends the legs.
    """
    ground = take.ground
    of_root = smoothstep(abs(ground.floor_m) / float(np.median(take.uncertainty.pose_m) + 1e-9), *_LEGS_ERROR)
    return _raised(take, np.full(len(take.root_m), -ground.floor_m * of_root)), ground.heights_m - ground.floor_m


def stood_up(take: Analysis, *, is_on_zero: bool) -> tuple[Analysis, Floats]:
    """A take whose pelvis is fixed in space, with its lowest point on a level floor. And the heights of its ground."""
    heights_m = take.footing.supports.heights_m
    lowest_m = blurred(heights_m.min(axis=1), _HANDOVER_S, take.motion.rate_hz)
    floor_m = 0.0 if is_on_zero else lowest_m[0]
    stood = _raised(take, floor_m - lowest_m)
    seats_m = np.maximum(stood.ground.heights_m, floor_m)
    return stood, np.where(stood.footing.supports.is_foot, floor_m, seats_m)


def _raised(take: Analysis, rises_m: Floats) -> Analysis:
    return take.after(shifted(take.motion, take.root, np.outer(rises_m, UP)))
