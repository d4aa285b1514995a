"""Reads all the files of one trial onto one clock, before anything is built."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..conventions import MOST_SAMPLES
from ..errors import TrueTakeError
from ..formats.opensim.osim import read_model
from ..formats.opensim.tables import read_markers, read_storage
from ..motion.motion import Motion
from .activity import activation_columns, activations_of, covered
from .glyphs import Glyphs, force_arrows, force_prefixes, marker_balls
from .kinematics import coordinate_columns, coordinate_values, poses_of, prescribed_values
from .paths import path_m
from .rig import TO_Z_UP, RestingModel, keyed_rows, motion_of, resting
from .settings import FILES


@dataclass(frozen=True, eq=False)
class Trial:
    """The motion has a pose for each of `key_frames`, which may be uneven. The rest has one for each whole frame."""

    rest: RestingModel
    motion: Motion
    key_frames: Floats  # from 0
    paths_m: list[Floats]  # for each muscle
    activations: Floats | None
    glyphs: dict[str, Glyphs]
    notes: list[str]

    @property
    def frame_count(self) -> int:
        return int(np.ceil(self.key_frames[-1] - 1e-3)) + 1


def read_trial(files: Mapping[str, Path]) -> Trial:
    """With no motion, the model stands in its default pose."""
    model = read_model(files["model"])
    table = read_storage(files["motion"]) if "motion" in files else None
    values, notes = (prescribed_values(model, np.zeros(1)), []) if table is None else coordinate_values(model, table)
    row_times_s, notes = (
        np.zeros(1) if table is None else table.times_s,
        [*model.notes, *(table.notes if table else ()), *notes],
    )
    rate_hz, rows = keyed_rows(row_times_s)
    key_frames = (row_times_s[rows] - row_times_s[0]) * rate_hz
    key_frames = np.where(np.abs(key_frames - key_frames.round()) < 1e-3, key_frames.round(), key_frames)
    if key_frames[-1] > MOST_SAMPLES / 10:
        raise TrueTakeError(f"{files['motion'].name} lasts {np.ptp(row_times_s):,.0f} s: check its times, or split it.")
    times_s, rest = row_times_s[0] + np.arange(np.ceil(key_frames[-1] - 1e-3) + 1) / rate_hz, resting(model)
    motion = motion_of(rest, poses_of(model, {name: each[rows] for name, each in values.items()}, len(rows)), rate_hz)
    poses = poses_of(
        model, {name: np.interp(times_s, row_times_s, each) for name, each in values.items()}, len(times_s)
    )
    activations, glyphs = None, {}
    if "activations" in files or (table is not None and activation_columns(model, table)):
        activations, said = activations_of(model, read_storage(files.get("activations") or files["motion"]), times_s)
        notes += said
    for name, read, shape in (("forces", read_storage, force_arrows), ("markers", read_markers, marker_balls)):
        if name in files:
            glyphs[name] = shape(own := read(files[name]), times_s)
            notes += covered(own, times_s)
    paths_m = [path_m(muscle, poses) @ TO_Z_UP.T for muscle in model.muscles]
    return Trial(rest, motion, key_frames, paths_m, activations, glyphs, list(dict.fromkeys(notes)))


def sorted_files(paths: Sequence[Path]) -> dict[str, Path]:
    """Tells what each of a handful of files is, by its suffix and its columns."""
    kinds = {path: [kind for kind, (_, suffixes) in FILES.items() if path.suffix.lower() in suffixes] for path in paths}
    if not (models := [path for path in paths if kinds[path] == ["model"]]):
        raise TrueTakeError("No model is among the files: select an .osim together with its motion and activations.")
    files, model = {}, read_model(models[0])
    for path in sorted(paths, key=lambda each: each.suffix.lower() != ".mot"):
        if len(kinds[path]) > 1:
            table = read_storage(path)
            moves = bool(coordinate_columns(table).keys() & model.coordinates.keys())
            is_motion = (moves or not activation_columns(model, table)) and "motion" not in files
            kinds[path] = [
                "forces" if force_prefixes(table) and not moves else "motion" if is_motion else "activations"
            ]
        if not kinds[path] or kinds[path][0] in files:
            raise TrueTakeError(
                f"{path.name} is one file too many: select one model, and at most one of each other kind."
            )
        files[kinds[path][0]] = path
    return files
