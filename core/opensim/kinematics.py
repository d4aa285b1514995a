"""From a model's coordinates to where its bodies are."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import TrueTakeError
from ..formats.opensim.model import GROUND, Frame, Model, Values
from ..formats.opensim.tables import Storage
from ..motion.rotations import about

_LARGEST_RAD = 2 * np.pi


@dataclass(frozen=True, eq=False)
class Poses:
    values: Values
    bodies: dict[str, Floats]  # (times, 4, 4) in the ground's frame

    @property
    def count(self) -> int:
        return len(self.bodies[GROUND])

    def of(self, frame: Frame) -> Floats:
        return np.asarray(self.bodies[frame.body] @ frame.placing)


def poses_of(model: Model, given: Values, count: int) -> Poses:
    """Given values win over locks and clamps, and lose to couplings. The rest stay at their defaults."""
    values = {name: given.get(name, np.full(count, each.default)) for name, each in model.coordinates.items()}
    for _ in model.couplings:  # one may follow another
        values |= {name: term.of(values, count) for name, term in model.couplings.items()}
    bodies: dict[str, Floats] = {GROUND: np.tile(np.eye(4), (count, 1, 1))}
    for joint in model.joints:
        across = bodies[GROUND].copy()
        for axis, term in joint.turns:
            across[:, :3, :3] = across[:, :3, :3] @ about(axis, term.of(values, count))
        for axis, term in joint.shifts:
            across[:, :3, 3] += np.outer(term.of(values, count), axis)
        across = np.linalg.inv(across) if joint.is_reversed else across
        bodies[joint.child.body] = (
            bodies[joint.parent.body] @ joint.parent.placing @ across @ np.linalg.inv(joint.child.placing)
        )
    return Poses(values, bodies)


def coordinate_columns(motion: Storage) -> dict[str, Floats]:
    """A column is named as its coordinate, or as in /jointset/hip_r/hip_flexion_r/value."""
    return {label.removesuffix("/value").rpartition("/")[2]: each for label, each in motion.columns.items()}


def coordinate_values(model: Model, motion: Storage) -> tuple[Values, list[str]]:
    columns = coordinate_columns(motion)
    free = [name for name in model.coordinates if name not in model.couplings]
    values, missing = (
        {name: columns[name] for name in free if name in columns},
        [name for name in free if name not in columns and not model.coordinates[name].prescribed],
    )
    foreign = [name for name in columns if name not in model.coordinates]
    if not values or (len(missing) > len(values) and len(foreign) > len(values) / 2):
        raise TrueTakeError(
            f"{motion.name} moves {len(values)} of the {len(free)} coordinates of {model.name}, as it has "
            f"{listed(foreign)} for {listed(missing)}: choose a motion that was made with this model."
        )
    if broken := [name for name, each in values.items() if not np.isfinite(each).all()]:
        raise TrueTakeError(f"{motion.name} has NaN for {listed(broken)}: fill those rows, or remove them.")
    angles = [name for name in values if model.coordinates[name].is_angle]
    notes = [f"{motion.name} does not move {listed(missing)}, which stay at their defaults."] * bool(missing)
    if (in_degrees := motion.in_degrees) is None:
        in_degrees = any(np.abs(values[name]).max() > _LARGEST_RAD for name in angles)
        notes.append(
            f"{motion.name} does not say its unit of angle: inferred as {'degrees' if in_degrees else 'radians'}."
        )
    radians = {name: np.radians(values[name]) for name in angles if in_degrees}
    return prescribed_values(model, motion.times_s) | values | radians, notes


def prescribed_values(model: Model, times_s: Floats) -> dict[str, Floats]:
    """The coordinates that the model itself moves, at these times."""
    return {name: each.prescribed(times_s) for name, each in model.coordinates.items() if each.prescribed}


def listed(names: list[str], most: int = 4) -> str:
    return (", ".join(names[:most]) or "nothing") + f" and {len(names) - most} more" * (len(names) > most)
