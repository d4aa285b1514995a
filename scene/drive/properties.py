"""What a rig stores about the sensors that drive it."""

import bpy
from bpy.props import CollectionProperty, IntProperty, PointerProperty, StringProperty

from ...core.drive.settings import DriveSettings
from ..stored.declaring import setting_properties, with_properties
from .prop_properties import acting_properties


@with_properties(
    bone=StringProperty(name="Bone", description="The bone that the sensor was strapped to"),
    samples=PointerProperty(type=bpy.types.Mesh),
    raw_samples=PointerProperty(type=bpy.types.Mesh),  # by VQF, where the log has quaternions too
    summary=StringProperty(),
)
class TrueTakeDriver(bpy.types.PropertyGroup):
    pass


@with_properties(
    **setting_properties(DriveSettings),
    **acting_properties(),
    sensors=CollectionProperty(type=TrueTakeDriver),
    sensor_index=IntProperty(name="Sensor", description="The sensor whose details are shown", options=set()),
    base=PointerProperty(type=bpy.types.Action, name="Base", description="What the bones with no sensor do, in a loop"),
    verdict=StringProperty(),
    notes=StringProperty(),
)
class TrueTakeDrive(bpy.types.PropertyGroup):
    pass


CLASSES = (TrueTakeDriver, TrueTakeDrive)
