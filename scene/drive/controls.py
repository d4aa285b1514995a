"""The pressure and the joystick: from a log that is kept in the .blend, or keyed on an empty."""

from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.drive.solve import Driven
from ...core.errors import TrueTakeError
from ...core.formats.controls import Controls
from ...core.props.settings import CHANNELS
from ..animation import curves
from ..animation.actions import assigned_clip
from ..datablocks.columns import discard, store_columns, stored_column
from ..datablocks.meshes import add_object
from ..take.reading import scene_fps


def set_samples(stored: Any, name: str, mesh: bpy.types.Mesh | None) -> None:
    earlier = getattr(stored, name)
    setattr(stored, name, mesh)
    discard(earlier)


def store_controls(stored: Any, controls: Controls) -> None:
    start_s = float(controls.times_s[0])
    columns = {name: np.column_stack([values, 0 * values]) for name, values in controls.channels.items()}
    mesh = store_columns(controls.name, columns | {"time_s": np.column_stack(np.divmod(controls.times_s - start_s, 1))})
    mesh["name"], mesh["clock_start_s"] = controls.name, start_s
    set_samples(stored, "control_samples", mesh)


def add_controls(armature: bpy.types.Object, scene: bpy.types.Scene) -> None:
    """With plain custom properties, so that their keys need no add-on."""
    stored = armature.truetake.drive
    if stored.controls is None or stored.controls.name not in scene.objects:
        stored.controls = add_object(f"{armature.name} controls", None)
        stored.controls.empty_display_size = 0.1
    for name, (least, meaning) in CHANNELS.items():
        stored.controls[name] = stored.controls.get(name, 0.0)
        stored.controls.id_properties_ui(name).update(min=least, max=1.0, description=meaning)


def read_channels(
    stored: Any, scene: bpy.types.Scene, driven: Driven, *, uses_log: bool
) -> tuple[dict[str, Floats], list[str]]:
    """Each from its keys, else from the log, else as it is set."""
    logged: dict[str, Floats] = {}
    times_s, mesh = driven.motion.times_s, stored.control_samples
    notes: list[str] = []
    if uses_log and mesh is not None:
        values = {name: stored_column(mesh, name)[:, 0] for name in CHANNELS if name in mesh.attributes}
        controls = Controls(mesh["name"], mesh["clock_start_s"] + stored_column(mesh, "time_s").sum(axis=1), values)
        logged, notes = controls.on_take(times_s, driven.start_s)
    if "pressure" in logged:
        if stored.use_prop and (most := logged["pressure"].max()) > 1.5 * stored.full_pressure:
            raise TrueTakeError(
                f"The pressure in {mesh['name']} reaches {most:g}: set Full Pressure (--full-pressure)."
            )
        logged["pressure"] = logged["pressure"] / stored.full_pressure
    empty, channels = stored.controls, {}
    clip = assigned_clip(empty) if empty else None
    keyed = {each.data_path: each for each in (clip.curves if clip else ()) if each.keyframe_points and not each.mute}
    for name in CHANNELS:
        if curve := keyed.get(f'["{name}"]'):
            channels[name] = curves.sample(curve, scene.frame_start + times_s * scene_fps(scene))
        else:
            channels[name] = logged.get(name, np.full(len(times_s), float(empty.get(name, 0)) if empty else 0.0))
        if not np.isfinite(channels[name]).all():
            raise TrueTakeError(f"The {name} is NaN somewhere: mend its keys.")
    if stored.use_walk and np.hypot(channels["joystick_x"], channels["joystick_y"]).max() <= stored.dead_zone:
        notes.append("The joystick never moves: add a log of it, or key it.")
    return channels, notes
