"""Keeps a sensor's samples inside the .blend."""

import bpy
import numpy as np

from ...core.errors import TrueTakeError
from ...core.sensors.log import ImuLog
from ..datablocks.columns import store_columns, stored_column


def store_log(log: ImuLog) -> bpy.types.Mesh:
    # Single precision would blur the times after a few minutes, so whole seconds and fractions are kept apart.
    columns = {"time_s": np.column_stack(np.divmod(log.times_s, 1)), "acc_m_s2": log.acc_m_s2}
    mesh = store_columns(log.name, columns if log.gyro_rad_s is None else columns | {"gyro_rad_s": log.gyro_rad_s})
    mesh["name"], mesh["notes"] = log.name, "\n".join(log.notes)
    mesh["has_gravity"], mesh["clock_start_s"] = log.has_gravity, log.clock_start_s
    mesh["is_gyro_unit_inferred"], mesh["is_acc_unit_inferred"] = log.is_gyro_unit_inferred, log.is_acc_unit_inferred
    return mesh


def kept_samples(mesh: bpy.types.Mesh | None, sensor_name: str) -> bpy.types.Mesh:
    if mesh is None:
        raise TrueTakeError(f"The samples of '{sensor_name}' were deleted from this file: add its log again.")
    return mesh


def stored_log(mesh: bpy.types.Mesh | None, sensor_name: str) -> ImuLog:
    mesh = kept_samples(mesh, sensor_name)
    return ImuLog(
        mesh["name"],
        stored_column(mesh, "time_s").sum(axis=1),
        stored_column(mesh, "acc_m_s2"),
        stored_column(mesh, "gyro_rad_s") if "gyro_rad_s" in mesh.attributes else None,
        bool(mesh["has_gravity"]),
        mesh["clock_start_s"],
        tuple(mesh["notes"].splitlines()),
        bool(mesh["is_gyro_unit_inferred"]),
        bool(mesh.get("is_acc_unit_inferred")),
    )
