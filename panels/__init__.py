"""The sidebar, whose first tab reads top to bottom as the work goes, and the overlays. They only draw."""

import bpy

from . import (
    batch,
    character,
    correct,
    drive,
    export,
    findings,
    joints,
    live,
    menus,
    opensim,
    overlays,
    result,
    review,
    sensors,
    steps,
    take,
    tissue,
)

_MAIN_JOB = (take, sensors, correct, steps, findings, result, review, joints, character, export)
_OTHER_JOBS = (opensim, tissue, drive, live, batch)
_CLASSES = [cls for module in (*_MAIN_JOB, *_OTHER_JOBS, menus) for cls in module.CLASSES]


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    menus.register()
    overlays.register()


def unregister() -> None:
    overlays.unregister()
    menus.unregister()
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
