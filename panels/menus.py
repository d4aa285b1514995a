"""TrueTake in Blender's File menu, and files dropped on the viewport."""

from typing import Any

import bpy

from ..core.conventions import LOG_SUFFIXES, TAKE_SUFFIXES


class _Drop(bpy.types.FileHandler):
    @classmethod
    def poll_drop(cls, context: bpy.types.Context) -> bool:
        return context.area is not None and context.area.type == "VIEW_3D"


class TRUETAKE_FH_take(_Drop):
    bl_label, bl_import_operator = "TrueTake: Take", "truetake.import_take"
    bl_file_extensions = ";".join(
        suffix for suffix in TAKE_SUFFIXES if suffix != ".blend"
    )  # that one is Blender's to open


class TRUETAKE_FH_logs(_Drop):
    bl_label, bl_import_operator = "TrueTake: Sensor Logs", "truetake.add_sensor"
    bl_file_extensions = ";".join(LOG_SUFFIXES)


def _import_entries(menu: Any, _context: bpy.types.Context) -> None:
    menu.layout.operator("truetake.import_take", text="TrueTake: Take (.bvh/.fbx/.glb/.mvnx)")
    menu.layout.operator("truetake.add_sensor", text="TrueTake: Sensor Logs (.csv/.txt/.zip)")
    menu.layout.operator("truetake.import_opensim", text="TrueTake: OpenSim (.osim/.mot/.sto)")


def _export_entries(menu: Any, _context: bpy.types.Context) -> None:
    menu.layout.operator("truetake.export_take", text="TrueTake: Take (.fbx/.bvh/.glb)")


def register() -> None:
    bpy.types.TOPBAR_MT_file_import.append(_import_entries)
    bpy.types.TOPBAR_MT_file_export.append(_export_entries)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_import.remove(_import_entries)
    bpy.types.TOPBAR_MT_file_export.remove(_export_entries)


CLASSES = (TRUETAKE_FH_take, TRUETAKE_FH_logs)
