"""Runs a long export in a second Blender, on a copy of the scene, so that it can be stopped."""

import json
import os
import subprocess
import time
from contextlib import suppress
from math import exp
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy

from ...core.errors import TrueTakeError
from ...core.progress import Progress, Work
from .exporting import Export, export_take, exported_frames, exporting

_ORDER = "TRUETAKE_EXPORT_ORDER"
_POSES_A_SECOND, _VERTICES_A_SECOND = 50_000, 6_000_000
_LONG_S, _POLL_S = 1.0, 0.02


def exporting_stoppably(asked: Export) -> Work[list[str]]:
    """As `exporting`. If the second Blender fails, this one does the export."""
    armature, scene, path, rate_hz, engine, others = asked
    if path.suffix.lower() in (".fbx", ".glb", ".gltf") and _has_window() and _plays_the_same_in_a_copy(scene):
        expected_s = exported_frames(armature, scene, rate_hz) * (1 + len(others)) * _frame_s(armature, scene)
        names = [each.name for each in others]
        order = {"rig": armature.name, "path": str(path), "rate_hz": rate_hz, "engine": engine, "others": names}
        if expected_s > _LONG_S and (answer := (yield from _answer_to(order, {scene, *others}, expected_s))):
            return list(answer["warnings"])
    return (yield from exporting(asked))


def serve() -> None:
    """In the second Blender, which has opened the copy."""
    order_path = Path(os.environ[_ORDER])
    order = json.loads(order_path.read_text(encoding="utf-8"))
    scene, others = bpy.context.scene, [bpy.data.actions[name] for name in order["others"]]
    if len(bpy.data.scenes) > 1:  # it needs another scene, and that one may have opened
        return
    given = (scene.objects[order["rig"]], scene, Path(order["path"]), order["rate_hz"])
    with suppress(TrueTakeError):  # the first Blender then tries, and says why if it must refuse too
        answer = {"warnings": export_take(*given, engine=order["engine"], others=others)}
        order_path.with_suffix(".answer").write_text(json.dumps(answer), encoding="utf-8")


def _frame_s(armature: bpy.types.Object, scene: bpy.types.Scene) -> float:
    """Roughly what exporting a frame takes. Blender deforms every skin in the scene for it, exported or not."""
    skins = (each for each in scene.objects if each.type == "MESH" and (each.find_armature() or each.data.shape_keys))
    vertices = sum(len(each.data.vertices) for each in skins)
    return len(armature.data.bones) / _POSES_A_SECOND + vertices / _VERTICES_A_SECOND


def _has_window() -> bool:
    return not bpy.app.background


def _plays_the_same_in_a_copy(scene: bpy.types.Scene) -> bool:
    """A saved file lacks unsaved images and simulations, and what scripts do for drivers or on each frame."""
    owners = (*bpy.data.objects, *bpy.data.armatures, *bpy.data.shape_keys)
    drivers = (each.driver for owner in owners if owner.animation_data for each in owner.animation_data.drivers)
    return not (
        len(scene.view_layers) > 1
        or scene.rigidbody_world
        or any(each.is_dirty for each in bpy.data.images)
        or any(each.type == "SCRIPTED" and not each.is_simple_expression for each in drivers)
        or bpy.app.handlers.frame_change_pre
        or bpy.app.handlers.frame_change_post
    )


def _answer_to(order: dict[str, Any], wanted: set[bpy.types.ID], expected_s: float) -> Work[dict[str, Any] | None]:
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy, order_path, start_s = Path(folder, "copy.blend"), Path(folder, "export.order"), time.monotonic()
        try:
            bpy.data.libraries.write(str(copy), wanted, path_remap="ABSOLUTE")
            order_path.write_text(json.dumps(order), encoding="utf-8")
            process = _started(copy, order_path)
        except (RuntimeError, OSError):
            return None
        try:
            while process.poll() is None:
                yield Progress(1 - exp((start_s - time.monotonic()) / expected_s), "Exporting")
                time.sleep(_POLL_S)
        finally:
            process.kill()
            process.wait()
        answer = order_path.with_suffix(".answer")
        return dict(json.loads(answer.read_text(encoding="utf-8"))) if answer.is_file() else None


def _started(copy: Path, order_path: Path) -> subprocess.Popen[bytes]:
    package = __name__.rsplit(".", 3)[0]
    command = [bpy.app.binary_path, "--background", "--disable-autoexec", "--addons", package, str(copy)]
    return subprocess.Popen(
        [*command, "--python-expr", f"import importlib; importlib.import_module({__name__!r}).serve()"],
        env=os.environ | {_ORDER: str(order_path), "TMPDIR": str(copy.parent)},  # so that being killed leaves nothing
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
