"""Adds and removes a rig's sensors, and carries them between the .blend and `core`."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from mathutils import Quaternion, Vector

from ...core.errors import TrueTakeError, one_of
from ...core.motion.parts import find_joint
from ...core.motion.skeleton import Skeleton
from ...core.sensors.log import ImuLog
from ...core.sensors.sensor import Calibration, Known, PlacedSensor, Sensor, unused_name
from ...core.sensors.site import Site
from ..animation.rigs import Rig
from ..datablocks.columns import discard
from . import locators
from .samples import store_log, stored_log
from .sensor_properties import QUANTITIES


def add_sensor(armature: bpy.types.Object, name: str, bone: str, log: ImuLog) -> Any:
    stored = armature.truetake
    unique = unused_name(name, stored.sensors.keys())
    sensor = stored.sensors.add()
    sensor.name, sensor.samples, sensor.notes = unique, store_log(log), "\n".join(log.notes)
    lacks = [*(["no gyroscope"] if log.gyro_rad_s is None else []), *([] if log.has_gravity else ["gravity removed"])]
    sensor.summary = ", ".join([log.name, f"{log.rate_hz:.4g} Hz", f"{log.duration_s:.1f} s", *lacks])
    sensor.bone = bone
    stored.sensor_index = len(stored.sensors) - 1
    return sensor


def remove_sensor(armature: bpy.types.Object, index: int) -> None:
    stored = armature.truetake
    locator, samples = stored.sensors[index].locator, stored.sensors[index].samples
    stored.sensors.remove(index)
    stored.sensor_index = min(index, len(stored.sensors) - 1)
    if locator is not None and locator.parent == armature:
        bpy.data.objects.remove(locator)
    discard(samples)


def read_site(sensor: Any, skeleton: Skeleton) -> Site:
    if not sensor.bone:
        raise TrueTakeError(f"The sensor '{sensor.name}' is on no bone: choose one in its Bone field.")
    weights = locators.skin_weights(sensor)
    return Site(find_joint(skeleton, {}, sensor.bone), tuple((skeleton.names.index(b), w) for b, w in weights.items()))


def on_its_skin(sensor: Sensor, armature: bpy.types.Object, rig: Rig) -> Sensor:
    """A new sensor with the weights of the skin that it names, at its lever arm or else the middle of its bone."""
    if sensor.skin is None or sensor.site.skin_weights:
        return sensor
    skeleton, joint, lever_m = rig.skeleton, sensor.site.joint, sensor.known.lever_m
    lever_m = (skeleton.tips_m[joint] - skeleton.heads_m[joint]) / 2 if lever_m is None else lever_m
    reach = Quaternion(rig.rest_quat).inverted() @ Vector(lever_m) / rig.unit_m
    place = armature.data.bones[skeleton.names[joint]].head_local + reach
    weights = locators.weights_at(skin_named(sensor.skin), armature, place, sensor.name)
    return replace(sensor, site=Site(joint, tuple((skeleton.names.index(b), w) for b, w in weights.items())))


def skin_named(name: str) -> bpy.types.Object:
    """The scene's mesh of this name."""
    meshes = {mesh.name: mesh for mesh in bpy.context.scene.objects if mesh.type == "MESH"}
    if name not in meshes:
        remedy = one_of(name, meshes) if meshes else "use a take that comes with its skin."
        raise TrueTakeError(f"The take has no mesh '{name}': {remedy}")
    return meshes[name]


def read_sensor(sensor: Any, skeleton: Skeleton) -> Sensor:
    site = read_site(sensor, skeleton)
    return Sensor(
        sensor.name,
        stored_log(sensor.samples, sensor.name),
        site,
        read_known(sensor),
        sensor.skin and sensor.skin.name,
        True,
    )


def read_known(sensor: Any) -> Known:
    return Known(**{name: _value(sensor, name) for name in QUANTITIES if getattr(sensor, f"{name}_by_hand")})


def read_calibration(sensor: Any) -> Calibration:
    """As the sidebar shows it now."""
    return Calibration(**{name: _value(sensor, name) for name in QUANTITIES})


def _value(sensor: Any, quantity: str) -> Any:
    value = locators.mount(sensor) if quantity == "mount" else getattr(sensor, quantity)
    return value if isinstance(value, float) else np.array(value[:])


def show_placement(sensor: Any, placed: PlacedSensor) -> None:
    for quantity, confidence in placed.confidences.items():
        value = getattr(placed.calibration, quantity)
        setattr(sensor, f"found_{quantity}" if quantity in ("mount", "lever_m") else quantity, value)
        setattr(sensor, f"{quantity}_by_hand", False)
        setattr(sensor, f"{quantity}_confidence", confidence)
    sensor.is_placed, sensor.match, sensor.notes = True, placed.match, "\n".join(placed.notes)
    locators.ensure_locator(sensor)


def set_by_hand(sensor: Any, known: Known) -> None:
    for quantity in QUANTITIES:
        if (value := getattr(known, quantity)) is not None:
            setattr(sensor, quantity, Quaternion(value).to_euler() if quantity == "mount" else value)
            setattr(sensor, f"{quantity}_by_hand", True)
