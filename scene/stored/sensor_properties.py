"""What a rig stores about each of its sensors."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty, PointerProperty, StringProperty
from mathutils import Euler, Quaternion, Vector

from . import locators
from .declaring import with_properties

QUANTITIES = ("offset_s", "drift_ppm", "mount", "lever_m", "acc_bias_m_s2", "gyro_bias_rad_s")
_MOVED_M, _TURNED = 2e-4, 1e-6


def _marks_by_hand(quantity: str) -> Callable[[Any, bpy.types.Context], None]:
    return lambda sensor, _context: setattr(sensor, f"{quantity}_by_hand", True)


def _by_hand(**accessors: Any) -> Any:
    description = "Keep this value. Off, it is worked out from the data at the next sync or correction"
    return BoolProperty(name="Set by Hand", description=description, options=set(), **accessors)


def _keep_lever(sensor: Any, keep: bool) -> None:
    sensor.keeps_lever = keep
    if not keep:
        locators.set_lever_m(sensor, sensor.found_lever_m)


def _keep_mount(sensor: Any, keep: bool) -> None:
    sensor.keeps_mount = keep
    if not keep:
        locators.set_mount(sensor, Quaternion(sensor.found_mount))


def _on_new_bone(sensor: Any, _context: bpy.types.Context) -> None:
    stored, bone = sensor.id_data.truetake, sensor.id_data.data.bones.get(sensor.bone)
    if bone is not None:
        sensor.found_lever_m = (
            Quaternion(stored.rest_quat) @ (bone.tail_local - bone.head_local) * stored.armature_unit_m / 2
        )
    sensor.is_placed = sensor.lever_m_by_hand = sensor.mount_by_hand = False
    locators.ensure_locator(sensor)


@with_properties(
    bone=StringProperty(name="Bone", description="The bone that the sensor was strapped to", update=_on_new_bone),
    skin=PointerProperty(
        type=bpy.types.Object,
        name="Skin",
        description="Ride on this skinned mesh, at the vertex nearest the locator, instead of on the bone alone",
        poll=lambda _sensor, candidate: candidate.type == "MESH",
        update=lambda sensor, _context: locators.ensure_locator(sensor),
    ),
    samples=PointerProperty(type=bpy.types.Mesh),
    locator=PointerProperty(type=bpy.types.Object),
    summary=StringProperty(),
    notes=StringProperty(),
    is_placed=BoolProperty(),
    match=FloatProperty(),
    offset_s=FloatProperty(
        name="Offset (s)",
        description="How many seconds into the log the take's first frame lies",
        precision=3,
        step=0.1,
        options=set(),
        update=_marks_by_hand("offset_s"),
    ),
    drift_ppm=FloatProperty(
        name="Drift (ppm)",
        description="How much faster the log's clock runs than the take's, in parts per million",
        min=-1e5,
        max=1e5,
        precision=0,
        step=500,
        options=set(),
        update=_marks_by_hand("drift_ppm"),
    ),
    mount=FloatVectorProperty(
        name="Mounting",
        description="How the sensor is turned from the world's axes in the rest pose. Rotating the locator sets it too",
        subtype="EULER",
        precision=1,
        options=set(),
        get=lambda sensor: locators.mount(sensor).to_euler()[:],
        set=lambda sensor, angles: locators.set_mount(sensor, Euler(angles).to_quaternion()),
    ),
    lever_m=FloatVectorProperty(
        name="Lever Arm (m)",
        subtype="XYZ",
        description="Metres from the bone's head to the sensor in the rest pose. Moving the locator sets it too",
        precision=3,
        step=0.5,
        options=set(),
        get=lambda sensor: locators.lever_m(sensor)[:],
        set=lambda sensor, value_m: locators.set_lever_m(sensor, value_m),
    ),
    acc_bias_m_s2=FloatVectorProperty(
        name="Accelerometer Bias (m/s²)",
        subtype="XYZ",
        description="What the accelerometer reads too much on each of its axes, in m/s²",
        options=set(),
        update=_marks_by_hand("acc_bias_m_s2"),
    ),
    gyro_bias_rad_s=FloatVectorProperty(
        name="Gyroscope Bias (rad/s)",
        subtype="XYZ",
        description="What the gyroscope reads too much on each of its axes, in rad/s",
        precision=3,
        step=0.1,
        options=set(),
        update=_marks_by_hand("gyro_bias_rad_s"),
    ),
    # A locator that is not where it was put has been moved by hand.
    found_lever_m=FloatVectorProperty(),
    found_mount=FloatVectorProperty(size=4, default=(1, 0, 0, 0)),
    keeps_lever=BoolProperty(),
    keeps_mount=BoolProperty(),
    lever_m_by_hand=_by_hand(
        get=lambda s: s.keeps_lever or (locators.lever_m(s) - Vector(s.found_lever_m)).length > _MOVED_M,
        set=_keep_lever,
    ),
    mount_by_hand=_by_hand(
        get=lambda s: s.keeps_mount or abs(locators.mount(s).dot(Quaternion(s.found_mount))) < 1 - _TURNED,
        set=_keep_mount,
    ),
    **{f"{quantity}_by_hand": _by_hand() for quantity in QUANTITIES if quantity not in ("mount", "lever_m")},
    **{f"{quantity}_confidence": FloatProperty() for quantity in QUANTITIES},
)
class TrueTakeSensor(bpy.types.PropertyGroup):
    pass
