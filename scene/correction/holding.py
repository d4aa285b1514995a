"""A take of the Python API in Blender: opened from a file that only Blender reads, or built there to be saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from weakref import WeakKeyDictionary

import bpy

from ...core.config.reading import SensorConfig
from ...core.correcting import Result, sensors_of
from ...core.executor import SERIAL
from ...core.motion.motion import Motion
from ...core.motion.parts import find_joint
from ...core.progress import finish
from ...core.sensors.log import ImuLog
from ...core.sensors.sensor import Sensor
from ...core.step import Report
from ...core.take import Take
from ..exchange.files import empty_scene, load_take
from ..exchange.importing import add_take
from ..stored.configuring import store_config, store_parts
from ..stored.sensors import on_its_skin, read_sensor
from ..take import versions
from ..take.reading import RigTake, imported, open_take
from ..take.results import play
from .baked_copy import add_baked_copy
from .jobs import bake, measurements, show_take

_built: WeakKeyDictionary[Motion, int] = WeakKeyDictionary()  # the session_uid of the rig that `build_ahead` made


@dataclass
class Holder:
    """Blender has one file open at a time, so a take's is opened again if another has taken its place."""

    path: Path
    unit_m: float | None
    rig_name: str | None
    up: str
    take_name: str | None
    parts: Mapping[str, str]
    _session_uid: int | None = None
    may_be_any: bool = False  # of several rigs, the first will do
    is_copy: bool = False  # it is a baked copy of the rig

    def open(self) -> RigTake:
        """The take on its rig."""
        armature = _object(self._session_uid)
        if armature is None:
            armature = load_take(
                self.path, self.unit_m, self.rig_name, self.up, self.take_name, may_be_any=self.may_be_any
            )
            armature = add_baked_copy(armature, bpy.context.scene) if self.is_copy else armature
            store_parts(armature.truetake, self.parts)
            self._session_uid = armature.session_uid
        versions.follow(armature)
        return open_take(armature, bpy.context.scene)

    def read(self, take_name: str | None = None) -> Take:
        """The take as arrays, or another of the file's."""
        if take_name is not None:
            play(self.open().armature, bpy.data.actions[take_name])
        return replace(self.open().read(), holder=self, path=self.path)

    def choices(self) -> list[str]:
        """The names of the file's takes, if it has several."""
        return [each.action.name for each in self.open().armature.truetake.takes if each.action]


def sensors_on(
    opened: RigTake, take: Take, given: Sequence[tuple[SensorConfig, ImuLog | None]], *, with_stored: bool
) -> list[Sensor]:
    """The given sensors on their skins, after the rig's own on other bones."""
    skeleton = take.motion.skeleton
    relogged = {skeleton.names[find_joint(skeleton, take.parts, entry.on)] for entry, log in given if log}
    stored = [each for each in opened.armature.truetake.sensors if each.bone not in relogged and with_stored]
    sensors = sensors_of(take, given, [read_sensor(each, skeleton) for each in stored])
    return [on_its_skin(each, opened.armature, opened.rig) for each in sensors]


def baked(result: Result) -> tuple[bpy.types.Object, Report]:
    """The rig, playing the result and set up as in the sidebar, and the report. A take of arrays gets a new file."""
    executor = result.correction.job.executor.for_frames(len(result.motion.quats))
    if result.is_very_long:  # measured first, as both at once would need the memory of both
        result.save_memory()
        measurements(result)
    result.save_memory()
    # No thread may run beside a fork. There, it is measured while the workers fit its keys.
    with (SERIAL if executor.may_fork else executor).started([partial(measurements, result)]) as (measured,):
        take = _set_up(result)
        imported.forget()  # it serves a rig that is corrected later
        return take.armature, finish(bake(take, result, bpy.context.scene, measured))[1]


def build_ahead(take: Take) -> None:
    """Gives a take of arrays its new file now, for `baked` to use, while other processes are still correcting it."""
    _built[take.motion] = add_take(take, empty_scene()).session_uid


def _set_up(result: Result) -> RigTake:
    if result.take.holder is not None:
        take = result.take.holder.open()
    else:
        armature = _object(_built.pop(result.take.motion, None)) or add_take(result.take, empty_scene())
        take = open_take(armature, bpy.context.scene)
        if take.unit.length_m != 1:  # a figure of unusual size, which is in metres already
            take.armature.truetake.unit = "m"
            take = open_take(take.armature, bpy.context.scene)
    if take.armature.truetake.file_unit:  # the sensors may have measured it since
        take.armature.truetake.file_unit = str(result.take.unit)
    store_parts(take.armature.truetake, result.config.parts)
    show_take(take := replace(take, parts=dict(result.take.parts)))
    store_config(take.armature, result.config, result.correction.job.sensors, take.rig.skeleton.names)
    return take


def _object(session_uid: int | None) -> bpy.types.Object | None:
    return next((each for each in bpy.data.objects if each.session_uid == session_uid), None)
