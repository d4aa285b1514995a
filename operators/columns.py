"""The dialog for a log whose columns, units or rate are not recognised."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty

from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig
from .base import Operator, needs_take

_ROLES = {"time": ("time",), "acc": ("acc_x", "acc_y", "acc_z"), "gyro": ("gyro_x", "gyro_y", "gyro_z")}
_TITLES = {"time": "Time", "acc": "Accelerometer", "gyro": "Gyroscope"}
_UNITS = {"time": ("s", "ms", "us", "ns"), "acc": ("m/s2", "g", "mg", "mm/s2"), "gyro": ("rad/s", "deg/s")}


def _columns(operator: Any, _context: bpy.types.Context, _typed: str) -> list[str]:
    return list(operator.columns.splitlines())


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH"),
    part=StringProperty(options={"SKIP_SAVE"}),
    columns=StringProperty(options={"SKIP_SAVE"}),
    complaint=StringProperty(options={"SKIP_SAVE"}),
    **{
        role: StringProperty(
            name=role[-1].upper(),
            description="The column's label or number. Empty, it is found by its label",
            search=_columns,
        )
        for roles in _ROLES.values()
        for role in roles
    },
    **{
        f"{quantity}_unit": EnumProperty(
            name="Unit", items=[("AUTO", "Automatic", "As the file says or shows"), *((u, u, "") for u in units)]
        )
        for quantity, units in _UNITS.items()
    },
    rate_hz=FloatProperty(
        name="Rate (Hz)", description="For a log that holds no times. 0 uses its times", min=0, max=20_000
    ),
    remember=BoolProperty(
        name="Save for This Folder",
        description="Keep this as a layout file beside the log, for others like it",
        default=True,
    ),
)
class TRUETAKE_OT_map_columns(Operator):
    """Say which column of a log is which, and in what unit"""

    bl_idname, bl_label = "truetake.map_columns", "Map Columns"
    needs = (needs_take,)

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[str]:
        return set(context.window_manager.invoke_props_dialog(self, width=520, confirm_text="Add Sensor"))

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.label(text=self.complaint, icon="INFO", translate=False)
        for quantity, roles in _ROLES.items():
            split = self.layout.split(factor=0.2)
            split.label(text=_TITLES[quantity])
            row = split.row(align=True)
            for role in roles:
                row.prop(self, role, text="", placeholder=role[-1].upper() if len(roles) > 1 else "Column")
            if quantity == "time":
                row.prop(self, "rate_hz", text="or Hz")
            row.prop(self, f"{quantity}_unit", text="")
        self.layout.prop(self, "remember")

    def run(self, context: bpy.types.Context) -> str:
        from ..core.formats.imu.layout import LAYOUT_FILE, parse_layout, save_layout
        from ..core.formats.logs import read_logs
        from ..scene.correction.jobs import add_logs

        table: dict[str, Any] = {"rate_hz": round(self.rate_hz, 4)} if self.rate_hz else {}
        for quantity, roles in _ROLES.items():
            if any(typed := [getattr(self, role).removeprefix("Column ") for role in roles]):
                columns = [int(each) if each.isdecimal() else each for each in typed]
                table[quantity] = columns[0] if quantity == "time" else columns
            if (unit := getattr(self, f"{quantity}_unit")) != "AUTO":
                table[f"{quantity}_unit"] = unit
        path, layout = Path(self.filepath), parse_layout(table)
        added = add_logs(active_rig(context), context.scene, read_logs(path, layout), self.part)
        if self.remember:
            save_layout(layout, path.with_name(LAYOUT_FILE))
        return "Added " + ", ".join(added) + "."


CLASSES = (TRUETAKE_OT_map_columns,)
