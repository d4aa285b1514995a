"""What a rig stores about its live sessions. Opening a file starts none of them."""

import bpy
from bpy.props import CollectionProperty, IntProperty, StringProperty

from ...core.live import settings
from ..stored.declaring import setting_properties, with_properties

_PORT = {"name": "Port", "description": settings.PORT_HELP, "min": 0, "max": 65535, "options": set()}


@with_properties(bone=StringProperty(name="Bone", description="The bone that the sensor is strapped to"))
class TrueTakeLiveSensor(bpy.types.PropertyGroup):
    pass


@with_properties(
    **setting_properties(settings.ListenSettings),
    **setting_properties(settings.SendSettings),
    **setting_properties(settings.FollowSettings),
    sensors=CollectionProperty(type=TrueTakeLiveSensor),
    host=StringProperty(name="Listen On", description=settings.HOST_HELP, default=settings.LOOPBACK),
    port=IntProperty(default=settings.SENSOR_PORT, **_PORT),
    vmc_port=IntProperty(default=settings.VMC_PORT, **_PORT),
    routes=StringProperty(name="OSC Addresses", description=settings.ROUTES_HELP),
    pose_port=IntProperty(default=settings.POSE_PORT, **_PORT),
    targets=StringProperty(
        name="To", description=settings.TARGETS_HELP, default=f"{settings.LOOPBACK}:{settings.POSE_PORT}"
    ),
    sender=StringProperty(name="As", description=settings.NAME_HELP),
    leader=StringProperty(name="Sender", description=settings.LEADER_HELP),
    problem=StringProperty(),
)
class TrueTakeLive(bpy.types.PropertyGroup):
    pass


CLASSES = (TrueTakeLiveSensor, TrueTakeLive)
