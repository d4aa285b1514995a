"""A copy of the rig and its skin that plays the source, beside the result."""

from collections.abc import Sequence

import bpy
from mathutils import Matrix, Vector

from ..animation.tissue_tracks import carriers, remove_tracks
from ..body.skins import rebind, skinned_objects
from ..datablocks.meshes import material
from ..stored.selection import TWIN_OF
from ..take.results import show_result, show_source

_SOURCE_COLOUR = (0.16, 0.38, 0.75)


def add_twin(armature: bpy.types.Object, scene: bpy.types.Scene, shift: Sequence[float]) -> None:
    """`shift` is in the world's axes and unit."""
    remove_twin(armature)
    show_source(armature)
    twin, colour = _copy(armature, armature), material("Source", _SOURCE_COLOUR, 0.5)
    colour[TWIN_OF] = armature
    above = armature.matrix_world @ armature.matrix_basis.inverted_safe() if armature.parent else Matrix()
    twin.delta_location += above.to_3x3().inverted_safe() @ Vector(shift)
    twin.property_unset("truetake")
    for skin in skinned_objects(armature, scene):
        copy = _copy(skin, armature)
        if skin.parent != armature:
            copy.matrix_world = Matrix.Translation(shift) @ skin.matrix_world
        rebind(copy, armature, twin)
        copy.data.materials.clear()
        copy.data.materials.append(colour)
    show_result(armature)


def twin_objects(armature: bpy.types.Object) -> list[bpy.types.Object]:
    return [each for each in bpy.data.objects if each.get(TWIN_OF) == armature]


def remove_twin(armature: bpy.types.Object) -> None:
    copies = twin_objects(armature)
    for carrier in (carrier for each in copies if each.type == "ARMATURE" for carrier in carriers(each)):
        remove_tracks(carrier)
    colours = [each for each in bpy.data.materials if each.get(TWIN_OF) == armature]
    bpy.data.batch_remove([*copies, *(each.data for each in copies), *colours])


def _copy(original: bpy.types.Object, armature: bpy.types.Object) -> bpy.types.Object:
    copy = original.copy()
    copy.name, copy.data, copy[TWIN_OF] = f"{original.name} source", original.data.copy(), armature
    original.users_collection[0].objects.link(copy)
    return copy
