"""Takes a muscle round an obstacle by the shortest way.

That is exact for a cylinder and a sphere. An ellipsoid is treated as the sphere that it was stretched from.
"""

import numpy as np

from ..arrays import Bools, Floats
from ..formats.opensim.model import Obstacle
from ..motion.rotations import transposed

_ARC_POINTS = 8


def wrapped(
    path_m: Floats, origins: Floats, obstacle: Obstacle, placing: Floats, between: tuple[int, int]
) -> tuple[Floats, Floats]:
    """The path with an arc's points put in, and for each point the model's own that it is, or lies half past."""
    turns, centre_m = placing[:, :3, :3], placing[:, None, :3, 3]
    local = (path_m - centre_m) @ turns / obstacle.radii_m
    starts, ends = local[:, :-1], local[:, 1:]
    arcs, touches = (_over_sphere if obstacle.length_m is None else _over_cylinder)(starts, ends, obstacle)
    touches &= (origins[:, :-1] >= between[0]) & (origins[:, 1:] <= between[1])
    touches &= (origins[:, :-1] != origins[:, 1:]) | (origins[:, 1:] % 1 == 0)  # not within another arc
    whole = np.concatenate([starts[:, :, None], arcs, ends[:, :, None]], axis=2)
    detours = np.linalg.norm(np.diff(whole, axis=2), axis=-1).sum(axis=2) - np.linalg.norm(ends - starts, axis=-1)
    rows, chosen = np.arange(len(path_m)), np.argmin(np.where(touches, detours, np.inf), axis=1)
    is_wrapped = touches[rows, chosen]
    arc_m = arcs[rows, chosen] * obstacle.radii_m @ transposed(turns) + centre_m
    arc_m = np.where(is_wrapped[:, None, None], arc_m, path_m[rows, chosen, None])
    arc_origins = np.where(is_wrapped, np.floor(origins[rows, chosen]) + 0.5, origins[rows, chosen])
    places = np.hstack([np.indices(origins.shape)[1], np.repeat(chosen[:, None] + 0.5, _ARC_POINTS, axis=1)])
    order = np.argsort(places, axis=1, kind="stable")
    all_origins = np.hstack([origins, np.repeat(arc_origins[:, None], _ARC_POINTS, axis=1)])
    return np.hstack([path_m, arc_m])[rows[:, None], order], all_origins[rows[:, None], order]


def _over_cylinder(starts: Floats, ends: Floats, obstacle: Obstacle) -> tuple[Floats, Bools]:
    side = 0j if obstacle.side is None else obstacle.side[0] + 1j * obstacle.side[1]
    a, b = (each[..., 0] + 1j * each[..., 1] for each in (starts, ends))
    rim, shares, touches = _round_circle(a, b, np.full(a.shape, side))
    heights = starts[..., 2:] + shares * (ends - starts)[..., 2:]  # unrolled, the path is straight
    is_past_end = np.abs(heights[..., [0, -1]]).min(axis=-1) * obstacle.radii_m[2] > (obstacle.length_m or 0) / 2
    return np.stack([rim.real, rim.imag, heights], axis=-1), touches & ~is_past_end


def _over_sphere(starts: Floats, ends: Floats, obstacle: Obstacle) -> tuple[Floats, Bools]:
    """Within the plane of the two points and the centre."""
    first = starts / (np.linalg.norm(starts, axis=-1, keepdims=True) + 1e-30)
    second = ends - first * np.sum(ends * first, axis=-1, keepdims=True)
    second /= np.linalg.norm(second, axis=-1, keepdims=True) + 1e-30
    side = np.zeros(3) if obstacle.side is None else obstacle.side
    a, b, sides = (np.sum(each * first, axis=-1) + 1j * np.sum(each * second, axis=-1) for each in (starts, ends, side))
    rim, _, touches = _round_circle(a, b, sides)
    return rim.real[..., None] * first[..., None, :] + rim.imag[..., None] * second[..., None, :], touches


def _round_circle(a: Floats, b: Floats, sides: Floats) -> tuple[Floats, Floats, Bools]:
    """For complex points and the unit circle: the arc, how far along the way its points are, and if it is used."""
    along = np.real(-a * np.conj(b - a)) / (np.abs(b - a) ** 2 + 1e-30)
    nearest = a + along * (b - a)
    is_astray = np.real(nearest * np.conj(sides)) < 0
    touches = (along > 0) & (along < 1) & (np.minimum(np.abs(a), np.abs(b)) > 1) & ((np.abs(nearest) < 1) | is_astray)
    way = np.where((np.imag(np.conj(a) * b) >= 0) != is_astray, 1.0, -1.0)
    leaves, arrives = (np.arccos(1 / np.maximum(np.abs(each), 1)) for each in (a, b))
    first_rad = np.angle(a) + way * leaves
    sweep_rad = np.maximum((way * np.angle(b * np.conj(a))) % (2 * np.pi) - leaves - arrives, 0)
    swept_rad = sweep_rad[..., None] * np.linspace(0, 1, _ARC_POINTS)
    before, after = np.tan(leaves)[..., None], np.tan(arrives)[..., None]
    shares = (before + swept_rad) / (before + swept_rad[..., -1:] + after + 1e-30)
    return np.exp(1j * (first_rad[..., None] + way[..., None] * swept_rad)), shares, touches
