"""What is done for every rig as a file is opened or saved."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from .modes import upgrade


@persistent
def upgrade_rigs(*_loaded: object) -> None:
    """Brings those of an earlier release up to date."""
    for each in bpy.data.objects:
        if each.type == "ARMATURE" and not each.library:
            upgrade(each.truetake)


@persistent
def renew_context(*_loaded: object) -> None:
    """Blender 4.2's context keeps pointing to the scene in which a script, such as Rigify, last read this attribute.

    After a file is loaded that scene is freed, and the glTF exporter would write to it.
    """
    _ = bpy.context.layer_collection


@persistent
def name_rows(*_saving: object) -> None:
    """A library override tells the rows of a list apart by name, and drops those that share one."""
    for each in bpy.data.objects:
        if each.type == "ARMATURE" and each.override_library and not each.library:
            _name_rows(each.truetake)


def _name_rows(group: Any) -> None:
    for name in (each for each, declared in type(group).__annotations__.items() if "type" in declared.keywords):
        value = getattr(group, name)
        if isinstance(value, bpy.types.PropertyGroup):
            _name_rows(value)
        for index, row in enumerate(value if isinstance(value, bpy.types.bpy_prop_collection) else ()):
            if not row.name or row.name.startswith("#"):
                row.name = f"#{index}"
            _name_rows(row)
