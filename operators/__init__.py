"""The buttons. They import numpy and scipy only when pressed, so that Blender starts no slower."""

import bpy

from ..scene.live.sessions import unregister as stop_sessions
from ..scene.review.slow_motion import stop_loop
from . import (
    batch,
    character,
    columns,
    contacts,
    correcting,
    drive,
    exports,
    findings,
    impacts,
    joints,
    live,
    opensim,
    results,
    review,
    sensors,
    takes,
    tissue,
)

_CLASSES = (
    *takes.CLASSES,
    *sensors.CLASSES,
    *correcting.CLASSES,
    *findings.CLASSES,
    *impacts.CLASSES,
    *joints.CLASSES,
    *contacts.CLASSES,
    *results.CLASSES,
    *review.CLASSES,
    *character.CLASSES,
    *tissue.CLASSES,
    *drive.CLASSES,
    *live.CLASSES,
    *opensim.CLASSES,
    *columns.CLASSES,
    *exports.CLASSES,
    *batch.CLASSES,
)
register, _unregister_classes = bpy.utils.register_classes_factory(_CLASSES)


def unregister() -> None:
    stop_loop()
    stop_sessions()
    _unregister_classes()
