"""Gives a rig the generated body."""

from dataclasses import replace

import bpy

from ...core.body.fitting import fitted_skin
from ...core.body.skin import Skin
from ...core.motion.rotations import to_matrices
from ...core.progress import Work, computed, finish
from ..animation.rigs import describe
from ..datablocks.meshes import add_skin, material
from ..take.reading import measure

TAG = "truetake_body"
_MATERIAL, _CLAY = "TrueTake body", (0.62, 0.5, 0.42)


def add_body(armature: bpy.types.Object, scene: bpy.types.Scene, plumpness: float = 0.3) -> bpy.types.Object:
    """Replaces the body that an earlier call made, and leaves the rig's other meshes alone."""
    return put_on(armature, scene, body_skin(armature, scene, plumpness))


def body_skin(armature: bpy.types.Object, scene: bpy.types.Scene, plumpness: float, **sizes_m: float) -> Skin:
    """In the armature's own axes and unit."""
    return finish(shaping_skin(armature, scene, plumpness, **sizes_m))


def shaping_skin(armature: bpy.types.Object, scene: bpy.types.Scene, plumpness: float, **sizes_m: float) -> Work[Skin]:
    """As `body_skin`, with progress."""
    rig, parts, _ = measure(armature, scene)
    # In the armature's own space, upright and the floor are as modelled, however the object has moved since.
    heads_m, tips_m = (
        (ends_m - rig.skeleton.heads_m[0]) @ to_matrices(rig.rest_quat)
        for ends_m in (rig.skeleton.heads_m, rig.skeleton.tips_m)
    )
    skeleton = replace(rig.skeleton, heads_m=heads_m, tips_m=tips_m)
    skin = yield from computed(lambda: fitted_skin(skeleton, parts, plumpness, **sizes_m), "Shaping the body")
    return replace(skin, vertices_m=skin.vertices_m / rig.unit_m)


def put_on(armature: bpy.types.Object, scene: bpy.types.Scene, skin: Skin) -> bpy.types.Object:
    for earlier in [child for child in armature.children if TAG in child]:
        mesh = earlier.data
        bpy.data.objects.remove(earlier)
        if not mesh.users:
            bpy.data.meshes.remove(mesh)
    surface = bpy.data.materials.get(_MATERIAL) or material(_MATERIAL, _CLAY, 0.5)
    body = add_skin(armature, skin, describe(armature).skeleton.names, surface)
    body[TAG] = True
    if not armature.data.library and not any(bone.custom_shape for bone in armature.pose.bones):
        armature.data.display_type, armature.show_in_front = "WIRE", False  # thicker bones would poke through it
    homes = [each for each in armature.users_collection if not each.library] or [scene.collection]
    for collection in body.users_collection:
        collection.objects.unlink(body)
    homes[0].objects.link(body)
    return body
