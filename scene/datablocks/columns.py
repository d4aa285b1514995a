"""Keeps arrays inside the .blend, as point attributes of a mesh that no object shows.

A mesh is the one datablock that holds big arrays cheaply through undo and saving.
"""

from collections.abc import Mapping

import bpy
import numpy as np

from ...core.arrays import Floats

_TYPES = {2: "FLOAT2", 3: "FLOAT_VECTOR"}


def store_columns(name: str, columns: Mapping[str, Floats]) -> bpy.types.Mesh:
    mesh = bpy.data.meshes.new(f".TrueTake {name}")
    mesh.vertices.add(max(map(len, columns.values()), default=0))
    for key, values in columns.items():
        mesh.attributes.new(key, _TYPES[values.shape[1]], "POINT").data.foreach_set(
            "vector", values.astype(np.float32).ravel()
        )
    return mesh


def stored_column(mesh: bpy.types.Mesh, key: str) -> Floats:
    attribute = mesh.attributes[key]
    values = np.empty((len(mesh.vertices), 2 if attribute.data_type == _TYPES[2] else 3), dtype=np.float32)
    attribute.data.foreach_get("vector", values.ravel())
    return values.astype(float)


def discard(mesh: bpy.types.Mesh | None) -> None:
    """Unless a copy of the rig still uses it."""
    if mesh is not None and not mesh.users:
        bpy.data.meshes.remove(mesh)
