"""Keeps the orientations of the sensors that drive a rig inside the .blend."""

from typing import Any

import bpy
import numpy as np

from ...core.drive.attitude import Attitude, attitude_of, combined
from ...core.formats.imu.recording import Recording
from ..datablocks.columns import discard, store_columns, stored_column
from ..stored.samples import kept_samples


def store_attitude(attitude: Attitude) -> bpy.types.Mesh:
    start_s, quats = float(attitude.times_s[0]), attitude.quats
    columns = {
        "time_s": np.column_stack(np.divmod(attitude.times_s - start_s, 1)),
        "wx": quats[:, :2],
        "yz": quats[:, 2:],
    }
    mesh = store_columns(
        attitude.name, columns if attitude.acc_m_s2 is None else columns | {"acc_m_s2": attitude.acc_m_s2}
    )
    mesh["name"], mesh["notes"] = attitude.name, "\n".join(attitude.notes)
    mesh["clock_start_s"], mesh["has_compass"] = start_s, attitude.has_compass
    return mesh


def stored_attitude(mesh: bpy.types.Mesh | None, sensor_name: str) -> Attitude:
    mesh = kept_samples(mesh, sensor_name)
    return Attitude(
        mesh["name"],
        mesh["clock_start_s"] + stored_column(mesh, "time_s").sum(axis=1),
        np.hstack([stored_column(mesh, "wx"), stored_column(mesh, "yz")]),
        stored_column(mesh, "acc_m_s2") if "acc_m_s2" in mesh.attributes else None,
        bool(mesh["has_compass"]),
        tuple(mesh["notes"].splitlines()),
    )


def chosen_attitude(sensor: Any, fusion: str) -> Attitude:
    own = stored_attitude(sensor.samples, sensor.name)
    if sensor.raw_samples is None or fusion == "log":
        return own
    raw = stored_attitude(sensor.raw_samples, sensor.name)
    return raw if fusion == "raw" else combined(own, raw)


def both_attitudes(recording: Recording, axes: str, fusion: str) -> list[Attitude]:
    """The log's own and VQF's, so that the choice stays open. With VQF chosen, faulty quaternions do not matter."""
    raw = attitude_of(recording, axes, from_raw=True)
    if raw.has_compass or recording.stream("quat") is None:
        return [raw]
    return [raw] if fusion == "raw" else [attitude_of(recording, axes), raw]


def add_orientation_sensor(stored: Any, name: str, bone: str, attitudes: list[Attitude]) -> Any:
    """It replaces the one on the same bone."""
    for index in reversed([index for index, each in enumerate(stored.sensors) if bone and each.bone == bone]):
        remove_orientation_sensor(stored, index)
    sensor, first = stored.sensors.add(), attitudes[0]
    sensor.name, sensor.bone, sensor.samples = name, bone, store_attitude(first)
    sensor.raw_samples = store_attitude(attitudes[1]) if len(attitudes) > 1 else None
    origin = "quaternions" if first.has_compass else "VQF"
    sensor.summary = f"{first.name}, {first.rate_hz:.4g} Hz, {np.ptp(first.times_s):.1f} s, {origin}"
    stored.sensor_index = len(stored.sensors) - 1
    return sensor


def remove_orientation_sensor(stored: Any, index: int) -> None:
    meshes = (stored.sensors[index].samples, stored.sensors[index].raw_samples)
    stored.sensors.remove(index)
    stored.sensor_index = min(index, len(stored.sensors) - 1)
    for mesh in meshes:
        discard(mesh)
