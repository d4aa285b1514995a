"""Declares Blender properties as plain arguments, which type checkers accept and loops can generate."""

from collections.abc import Callable
from typing import Any, TypeVar

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty

from ...core.conventions import UNITS_M
from ...core.setting import described
from ...core.steps import Settings

_Class = TypeVar("_Class", bound=type)
_Settings = TypeVar("_Settings")
_UNIT_LABELS = {"m": "Metres", "cm": "Centimetres", "mm": "Millimetres", "in": "Inches"}


def with_properties(**properties: Any) -> Callable[[_Class], _Class]:
    def declare(cls: _Class) -> _Class:
        for each in properties.values() if issubclass(cls, bpy.types.PropertyGroup) else ():
            if "get" not in each.keywords:  # so that a library override keeps them
                is_list = each.function is bpy.props.CollectionProperty
                each.keywords["override"] = {"LIBRARY_OVERRIDABLE", *["USE_INSERTION"] * is_list}
        cls.__annotations__ = properties
        return cls

    return declare


def setting_properties(settings_class: Any = Settings, **more: Any) -> dict[str, Any]:
    properties = {}
    for name, setting in described(settings_class).items():
        default = getattr(settings_class, name)
        shared = {"name": setting.label, "description": setting.help, "default": default, "options": set(), **more}
        if setting.choices:
            properties[name] = EnumProperty(items=setting.choices, **shared)
        elif setting.is_switch:
            properties[name] = BoolProperty(**shared)
        else:
            low, high = setting.limits
            digits = 2 if high <= 10 else 1 if low < 1 else 0
            properties[name] = FloatProperty(min=low, max=high, step=(100, 10, 5)[digits], precision=digits, **shared)
    return properties


def read_settings(settings_class: type[_Settings], stored: Any) -> _Settings:
    values: dict[str, Any] = {name: getattr(stored, name) for name in described(settings_class)}
    values |= {name: round(value, 6) for name, value in values.items() if isinstance(value, float)}  # single precision
    return settings_class(**values)


def frame_property(time_name: str, label: str, description: str, **more: Any) -> Any:
    """Shows a time that is stored in seconds of the take as a frame of the scene."""

    def frame(item: Any) -> float:
        stored = item.id_data.truetake
        return float(stored.first_frame + getattr(item, time_name) * stored.fps)

    def set_frame(item: Any, value: float) -> None:
        stored = item.id_data.truetake
        setattr(item, time_name, min(max((value - stored.first_frame) / stored.fps, 0.0), stored.duration_s))

    return FloatProperty(
        name=label, description=description, precision=1, step=100, options=set(), get=frame, set=set_frame, **more
    )


def unit_properties(of_what: str) -> dict[str, Any]:
    items = [
        ("AUTO", "Automatic", "Work it out from the size of the figure"),
        *((name, _UNIT_LABELS[name], f"One unit is {length_m:g} m") for name, length_m in UNITS_M.items()),
        ("CUSTOM", "Other", "Type the length of one unit"),
    ]
    return {
        "unit": EnumProperty(
            name="Unit", description=f"The real length of one unit of {of_what}", items=items, options=set()
        ),
        "custom_unit_m": FloatProperty(
            name="Length (m)", description="One unit's length in metres", default=1, min=1e-6, max=1e3, precision=4
        ),
    }


def redraw(_owner: Any, context: bpy.types.Context) -> None:
    """Blender redraws the sidebar after an edit, but not the viewport behind it."""
    for area in context.screen.areas if context.screen else ():
        area.tag_redraw()
