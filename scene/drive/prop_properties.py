"""What a rig stores about its prop and its walks."""

from typing import Any

import bpy
from bpy.props import PointerProperty

from ...core.props.settings import WALKS, PropSettings, WalkSettings
from ..stored.declaring import setting_properties


def acting_properties() -> dict[str, Any]:
    return {
        **setting_properties(PropSettings),
        **setting_properties(WalkSettings),
        "prop": PointerProperty(
            type=bpy.types.Object,
            name="Prop",
            description="The object that is held. Empty: a generated video camera",
            poll=lambda stored, candidate: candidate not in (stored.id_data, stored.view, stored.controls),
        ),
        "view": PointerProperty(type=bpy.types.Object),
        "controls": PointerProperty(type=bpy.types.Object),  # apart from the rig, whose action each drive replaces
        "prop_samples": PointerProperty(type=bpy.types.Mesh),
        "control_samples": PointerProperty(type=bpy.types.Mesh),
        "aim_poses": PointerProperty(
            type=bpy.types.Action,
            name="Aim Poses",
            description="Nine keyed frames, in rows from up-left to down-right. Empty: generated ones",
        ),
        **{
            f"walk_{way}": PointerProperty(
                type=bpy.types.Action, name=way.title(), description="A walk loop. Empty: a generated one"
            )
            for way in WALKS
        },
    }
