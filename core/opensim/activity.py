"""Which muscles colour which skin, and how hard each works over time: the paper's section 6."""

from itertools import pairwise

import numpy as np

from ..arrays import Floats
from ..errors import TrueTakeError
from ..formats.opensim.model import GROUND, Model, Muscle
from ..formats.opensim.tables import Storage
from ..motion.parts import Parts
from ..motion.signals import smoothstep
from .kinematics import listed
from .paths import path_m
from .rig import RestingModel
from .segments import Segment, segment_axes

_FULL_WITHIN = 0.7  # of the reach: from there it fades, where the paper's ends in a step
_MIDLINE_M = 0.02
_ACTIVATIONS = ("{}", "{}.activation", "/forceset/{}/activation")
_EXCITATIONS = ("{}.excitation", "/forceset/{}")


def activation_columns(model: Model, table: Storage) -> dict[str, str]:
    """By muscle. Excitations stand in where there is no activation."""
    spelt = (
        (muscle.name, each.format(muscle.name))
        for each in (*_ACTIVATIONS, *_EXCITATIONS)[::-1]
        for muscle in model.muscles
    )
    return {name: label for name, label in spelt if label in table.columns}


def activations_of(model: Model, table: Storage, times_s: Floats) -> tuple[Floats, list[str]]:
    """(times, muscles), and notes."""
    names, columns = [each.name for each in model.muscles], activation_columns(model, table)
    if not columns:
        raise TrueTakeError(
            f"{table.name} has {listed([*table.columns])}, and the muscles of {model.name} are {listed(names)}: "
            "choose activations that were computed with this model."
        )
    notes = covered(table, times_s)
    if missing := [name for name in names if name not in columns]:
        notes.append(f"{table.name} has nothing for {listed(missing)}, which stay dark.")
    if any(label in (each.format(name) for each in _EXCITATIONS) for name, label in columns.items()):
        notes.append(f"{table.name} holds excitations, which are shown as if they were activations.")
    values = np.column_stack([table.at(columns[name], times_s) if name in columns else 0 * times_s for name in names])
    return np.nan_to_num(values).clip(0), notes


def covered(table: Storage, times_s: Floats) -> list[str]:
    """Refuses a table from another time than the motion's, and notes one that covers a part of it."""
    inside = table.covers(times_s)
    own, motion = (f"{each[0]:.2f} to {each[-1]:.2f} s" for each in (table.times_s, times_s))
    spans = f"{table.name} runs from {own}, and the motion from {motion}"
    if not inside.any():
        raise TrueTakeError(f"{spans}: choose files of the same trial.")
    return [*table.notes, *[f"{spans}: it shows only within its own time."] * bool(inside.mean() < 0.95)]


def influences(vertices_m: Floats, weights: Floats, rest: RestingModel, parts: Parts, reach_m: float) -> Floats:
    """(vertices, muscles), from 0 to 1. They are found at rest, as a muscle stays under the same skin."""
    skeleton, result = rest.skeleton, np.zeros((len(vertices_m), len(rest.model.muscles)), dtype=np.float32)
    outwards_m = sum(weights[:, [j]] * axis.aside_m(vertices_m) for j, axis in enumerate(segment_axes(skeleton, parts)))
    hips_m = skeleton.heads_m[[parts["thigh.L"], parts["thigh.R"]]]
    left = (hips_m[0] - hips_m[1]) / np.linalg.norm(hips_m[0] - hips_m[1])
    for column, muscle in enumerate(rest.model.muscles):
        line_m, shares = rest.placed_m(path_m(muscle, rest.poses)[0]), weights[:, _spanned(muscle, rest)].sum(axis=1)
        is_near = np.all(
            (vertices_m > line_m.min(axis=0) - reach_m) & (vertices_m < line_m.max(axis=0) + reach_m), axis=1
        )
        if not len(rows := np.flatnonzero(is_near & (shares > 0))):
            continue
        skin_m, out_m = vertices_m[rows], np.asarray(outwards_m)[rows]
        for piece in pairwise(line_m):
            from_path_m = Segment(*piece).aside_m(skin_m)
            # Seen from the middle of the limb, the muscle must lie on the skin's side of it.
            muscle_out_m = out_m - from_path_m
            sizes_m2 = np.linalg.norm(out_m, axis=1) * np.linalg.norm(muscle_out_m, axis=1) + 1e-9
            facing = smoothstep(np.sum(out_m * muscle_out_m, axis=1) / sizes_m2, 0.0, 0.7)
            near = smoothstep(np.linalg.norm(from_path_m, axis=1), reach_m, _FULL_WITHIN * reach_m)
            result[rows, column] = np.maximum(result[rows, column], near * facing)
        side = (line_m - hips_m.mean(axis=0)).mean(axis=0) @ left
        own_half = smoothstep((skin_m - hips_m.mean(axis=0)) @ left * np.sign(side), -_MIDLINE_M, _MIDLINE_M)
        result[rows, column] *= shares[rows] * (own_half if abs(side) > 0.005 else 1.0)
    return result


def _spanned(muscle: Muscle, rest: RestingModel) -> list[int]:
    """The bodies that it is attached to, and those between them."""
    skeleton = rest.skeleton
    attached = {skeleton.names.index(point.frame.body) for point in muscle.points if point.frame.body != GROUND}
    above = set.intersection(*(set(skeleton.lineage(joint)) for joint in attached)) if attached else set()
    return sorted(set(skeleton.with_ancestors(attached)) - above | set(sorted(above)[-1:]))
