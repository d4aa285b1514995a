"""Brings a character from its file into the scene, for the command line."""

from pathlib import Path

import bpy

from ...core.errors import TrueTakeError
from ...core.formats.text import read_bytes
from ..animation.rigs import control_rig
from ..body.skins import skinned_objects
from ..exchange.foreign import run_importer


def add_character(path: Path, scene: bpy.types.Scene) -> bpy.types.Object:
    """Its armature. The scene keeps its frame rate and its range."""
    timing, before = (scene.render.fps, scene.render.fps_base, scene.frame_start, scene.frame_end), set(scene.objects)
    if path.suffix.lower() == ".blend":
        _append_whole(path, scene)
    else:
        run_importer(path, scene)
    scene.render.fps, scene.render.fps_base, scene.frame_start, scene.frame_end = timing
    if not (armatures := [each for each in scene.objects if each.type == "ARMATURE" and each not in before]):
        raise TrueTakeError(f"{path.name} has no armature in its scene: give a file with a rigged character.")
    return max(armatures, key=lambda e: (bool(control_rig(e)), len(skinned_objects(e, scene)), len(e.data.bones)))


def remove_rig(armature: bpy.types.Object, scene: bpy.types.Scene) -> None:
    """With its skins and all that hangs from it. Its actions stay."""
    bpy.data.batch_remove({armature, *armature.children_recursive, *skinned_objects(armature, scene)})


def _append_whole(path: Path, scene: bpy.types.Scene) -> None:
    """With its collections, as a rig's widgets and targets lie in those."""
    read_bytes(path, 64)
    try:
        with bpy.data.libraries.load(str(path.absolute())) as (there, here):
            here.scenes, here.actions = there.scenes[:], there.actions[:]
    except OSError as error:
        raise TrueTakeError(f"Blender {bpy.app.version_string} cannot open {path.name}: save it again.") from error
    if home := max(here.scenes, key=lambda e: sum(each.type == "ARMATURE" for each in e.objects), default=None):
        for each in home.collection.children:
            scene.collection.children.link(each)
        for each in home.collection.objects:
            scene.collection.objects.link(each)
    bpy.data.batch_remove(here.scenes)
