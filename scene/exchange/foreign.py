"""Runs Blender's own importers, for FBX, glTF and .blend."""

from pathlib import Path
from tempfile import TemporaryDirectory

import bpy

from ...core.errors import TrueTakeError
from ...core.formats.gltf_skins import write_skinned
from ...core.formats.text import read_bytes
from ..animation.actions import assigned_clip

_BINARY_FBX = b"Kaydara FBX Binary"


def run_importer(path: Path, scene: bpy.types.Scene, scale: float = 1.0) -> bpy.types.Object:
    """The file's main armature. Only FBX can be scaled on the way in."""
    start, before, path = read_bytes(path, 1024), set(bpy.data.objects), path.absolute()
    try:
        if path.suffix.lower() == ".fbx":
            _import_fbx(path, start, scale)
        elif path.suffix.lower() == ".blend":
            _append(path, scene)
        else:
            _import_gltf(path, scene)
    except (RuntimeError, OSError) as error:
        raise TrueTakeError(f"Blender cannot read {path.name} ({last_line(error)}): export it again.") from error
    bpy.context.view_layer.update()
    armatures = [each for each in set(bpy.data.objects) - before if each.type == "ARMATURE" and each.users_collection]
    if not armatures:
        raise TrueTakeError(f"{path.name} holds no skeleton: export it again with its bones.")
    return max(armatures, key=lambda each: (assigned_clip(each) is not None, len(each.data.bones), each.name))


def check_add_on(operators: object, name: str, title: str) -> None:
    if name not in dir(operators):
        raise TrueTakeError(f"Blender's add-on for this format is off: turn on '{title}' in Preferences > Add-ons.")


def last_line(error: Exception) -> str:
    lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Location:")]
    return (lines or ["no reason given"])[-1].removeprefix("Error: ").rstrip(".")


def _import_fbx(path: Path, start: bytes, scale: float) -> None:
    if bpy.app.version >= (4, 5, 0):
        bpy.ops.wm.fbx_import(filepath=str(path), global_scale=scale)
    elif not start.startswith(_BINARY_FBX):
        raise TrueTakeError(
            f"{path.name} is not binary FBX, which this Blender needs: export it so, or use Blender 4.5."
        )
    else:
        check_add_on(bpy.ops.import_scene, "fbx", "FBX format")
        bpy.ops.import_scene.fbx(filepath=str(path), global_scale=scale)


def _import_gltf(path: Path, scene: bpy.types.Scene) -> None:
    check_add_on(bpy.ops.import_scene, "gltf", "glTF 2.0 format")
    scene.render.fps_base = 1  # or the importer gets the times wrong
    with TemporaryDirectory() as folder:
        copy = Path(folder, f"{path.stem}.glb")
        source = copy if write_skinned(path, copy) else path
        bpy.ops.import_scene.gltf(filepath=str(source), disable_bone_shape=True, loglevel=50)


def _append(path: Path, scene: bpy.types.Scene) -> None:
    """Its armatures, with their parents and children. Like the importers, it leaves its frame rate on the scene."""
    with bpy.data.libraries.load(str(path)) as (there, here):
        here.scenes, here.actions = there.scenes[:], there.actions[:]
    home = max(here.scenes, key=lambda each: sum(member.type == "ARMATURE" for member in each.objects))
    scene.render.fps, scene.render.fps_base = home.render.fps, home.render.fps_base
    armatures = {each for each in home.objects if each.type == "ARMATURE"}
    kept = armatures | {child for each in armatures for child in each.children_recursive}
    kept |= {each for each in home.objects if each.find_armature() in armatures}
    while parents := {each.parent for each in kept if each.parent is not None} - kept:
        kept |= parents
    for each in kept:
        bpy.context.collection.objects.link(each)
    others = {member for each in here.scenes for member in (*each.objects, *each.collection.children_recursive)}
    bpy.data.batch_remove({*here.scenes, *others} - kept)
