"""Opens and saves whole .blend files, for the command line."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy

from ...core.errors import TrueTakeError, one_of
from ...core.formats.text import read_bytes
from ..stored.selection import MAIN_RIG, rigs_of
from ..take.clips import other_clips
from ..take.results import playing_clip
from ..take.versions import switch
from .exporting import export_take
from .importing import import_take


def empty_scene() -> bpy.types.Scene:
    # Unlike `read_factory_settings`, this leaves the preferences, and so this extension, alone.
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


def load_take(
    path: Path,
    unit_m: float | None = None,
    rig_name: str | None = None,
    up: str = "auto",
    take_name: str | None = None,
    *,
    may_be_still: bool = False,
    may_be_any: bool = False,
) -> bpy.types.Object:
    """Replaces the open file by one that holds this take."""
    if path.suffix.lower() != ".blend":
        return import_take(path, empty_scene(), unit_m, up, take_name, may_be_still=may_be_still)
    read_bytes(path, 64)
    try:
        bpy.ops.wm.open_mainfile(filepath=str(path.absolute()), use_scripts=False)
    except RuntimeError as error:
        raise TrueTakeError(f"Blender {bpy.app.version_string} cannot open {path.name}: save it again.") from error
    armature = _choose_rig(path, rig_name, may_be_any)
    if take_name is not None:
        if take_name not in bpy.data.actions:
            raise TrueTakeError(
                f"{path.name} has no action '{take_name}': {one_of(take_name, bpy.data.actions.keys())}"
            )
        switch(armature, bpy.data.actions[take_name])
    if unit_m is not None:
        armature.truetake.unit, armature.truetake.custom_unit_m = "CUSTOM", unit_m
    return armature


def save_as(
    path: Path,
    armature: bpy.types.Object | None = None,
    rate_hz: float | None = None,
    *,
    engine: str | None = None,
    all_takes: bool = False,
) -> list[str]:
    """Saves the whole file as a .blend, or exports what the rig plays. It returns warnings."""
    if path.suffix.lower() != ".blend":
        others = other_clips(armature) if all_takes else []
        return export_take(armature, bpy.context.scene, path, rate_hz, engine=engine, others=others)
    save_copy(path)
    return []


def save_copy(path: Path) -> None:
    """Compressed: keys shrink to a sixth, and writing them whole can take longer than packing them."""
    try:
        with _unevaluated():
            bpy.ops.wm.save_as_mainfile(filepath=str(path.absolute()), copy=True, compress=True)
    except RuntimeError as error:
        raise OSError(str(error).strip().splitlines()[0].removeprefix("Error: ")) from error


@contextmanager
def _unevaluated() -> Iterator[None]:
    """Blender evaluates what is visible around every operator, and copies its actions to do so.

    That would double the memory that a long take's keys need, so the objects show only while the file is written.
    """
    shown = [each for each in bpy.context.scene.objects if not (each.hide_viewport or each.library)]
    selected = list(bpy.context.view_layer.objects.selected)

    def show(*_saving: object) -> None:
        for each in shown:
            each.hide_viewport = False
        for each in selected:
            each.select_set(True)

    def hide(*_saving: object) -> None:
        for each in shown:
            each.hide_viewport = True

    hide()
    bpy.app.handlers.save_pre.append(show)
    bpy.app.handlers.save_post.append(hide)
    try:
        yield
    finally:
        bpy.app.handlers.save_pre.remove(show)
        bpy.app.handlers.save_post.remove(hide)
        show()


def _choose_rig(path: Path, name: str | None, may_be_any: bool) -> bpy.types.Object:
    armatures = {each.name: each for each in rigs_of(bpy.context.scene)}
    if not armatures:
        raise TrueTakeError(f"{path.name} has no armature in its scene: choose a file with a take.")
    if name is None and bpy.context.scene.get(MAIN_RIG) in list(armatures):
        name = bpy.context.scene[MAIN_RIG]
    if name is not None:
        if name not in armatures:
            raise TrueTakeError(f"{path.name} has no armature '{name}': {one_of(name, armatures)}")
        return armatures[name]
    animated = [each for each in armatures.values() if playing_clip(each)] or list(armatures.values())
    if len(animated) > 1 and not may_be_any:
        raise TrueTakeError(f"{path.name} has several armatures: choose one of {', '.join(armatures)} with --rig.")
    return animated[0]
