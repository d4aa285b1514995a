"""A prop's object, the empties on it and its camera: made, read and keyed."""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ...core.arrays import Floats
from ...core.errors import TrueTakeError
from ...core.motion.angles import to_channels
from ...core.motion.kinematics import Track
from ...core.motion.rotations import IDENTITY, from_matrices, nearest_rotation
from ...core.props.prop import Markers, carried, usual_markers
from ...core.props.shape import Piece, camera_pieces
from ..animation import curves
from ..animation.actions import Clip, assign, assigned_clip, new_clip
from ..animation.channels import rotation_property
from ..datablocks.meshes import add_object, material

_MARKER, _BAKED = "truetake_marker", "truetake_baked"
_ORIGIN = Track(np.eye(3), np.zeros(3))
_LENS = Track(np.array([[-1.0, 0, 0], [0, 0, 1], [0, 1, 0]]), np.zeros(3))  # a camera looks along -z, with y up


def present(member: bpy.types.Object | None, scene: bpy.types.Scene) -> bpy.types.Object | None:
    """A pointer keeps an object alive that was deleted from the scene."""
    return member if member is not None and scene.objects.get(member.name) == member else None


def markers_of(prop: bpy.types.Object) -> dict[str, bpy.types.Object]:
    return {child[_MARKER]: child for child in prop.children if _MARKER in child}


def check_free(member: bpy.types.Object, armature: bpy.types.Object) -> None:
    if member == armature or member.library or member in _ancestors(armature):
        raise TrueTakeError(f"'{member.name}' is linked or carries the rig: choose a local object of its own as prop.")
    deltas = (*member.delta_location, *member.delta_rotation_euler, *member.delta_rotation_quaternion[1:])
    if member.parent or any(each.enabled for each in member.constraints) or any(deltas):
        raise TrueTakeError(f"'{member.name}' would not follow its keys: clear its parent, constraints and deltas.")
    if min(member.scale) <= 0:
        raise TrueTakeError(f"'{member.name}' is mirrored or flat: apply its scale.")


def read_markers(prop: bpy.types.Object, size: float, unit_m: float) -> tuple[Markers, Track]:
    """With the object's own frame, all in the butt's. A missing empty is taken to be where it would be made."""
    tracks = {"butt": _ORIGIN, **usual_markers(size)._asdict()}
    for name, empty in markers_of(prop).items():
        matrix = np.array(Matrix.Diagonal((*prop.scale, 1)) @ empty.matrix_parent_inverse @ empty.matrix_basis)
        tracks[name] = Track(nearest_rotation(matrix[:3, :3]), matrix[:3, 3] * unit_m)
    back = Track(tracks["butt"].rotations.T, -tracks["butt"].positions_m @ tracks["butt"].rotations)
    return Markers(*(carried(back, tracks[name]) for name in Markers._fields)), back


def add_pieces(name: str, pieces: list[Piece], unit_m: float = 1.0) -> bpy.types.Object:
    colours, firsts = list(dict.fromkeys(each[0] for each in pieces)), np.cumsum([0, *(len(p[1]) for p in pieces)])
    quads = np.vstack([each[2] + first for each, first in zip(pieces, firsts, strict=False)])
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata((np.vstack([each[1] for each in pieces]) / unit_m).tolist(), [], quads.tolist())
    for colour in colours:
        mesh.materials.append(material(name, colour))
    mesh.polygons.foreach_set("material_index", [colours.index(each[0]) for each in pieces for _ in each[2]])
    return add_object(name, mesh)


def complete_prop(prop: bpy.types.Object | None, size: float, unit_m: float) -> bpy.types.Object:
    """Makes whatever is missing: the object, or its empties."""
    prop = prop or add_pieces("Prop", camera_pieces(size), unit_m)
    for name, track in {"butt": _ORIGIN, **usual_markers(size)._asdict()}.items():
        if name not in markers_of(prop):
            empty = add_object(f"{prop.name} {name.replace('_', ' ')}", None, prop)
            empty[_MARKER], empty.empty_display_type, empty.empty_display_size = name, "ARROWS", 0.04 * size / unit_m
            empty.matrix_parent_inverse = Matrix.Diagonal((*prop.scale, 1)).inverted()
            empty.location, empty.rotation_euler = (
                track.positions_m / unit_m,
                Matrix(track.rotations.tolist()).to_euler(),
            )
    return prop


def add_view(name: str, unit_m: float) -> bpy.types.Object:
    view = add_object(name, bpy.data.cameras.new(name))
    view.data.lens, view.data.clip_start, view.data.clip_end = 20, 0.03 / unit_m, 1000 / unit_m
    view.data.display_size, view.rotation_mode = 0.08 / unit_m, "QUATERNION"
    return view


def key_object(member: bpy.types.Object, track: Track, frames: Floats, unit_m: float, *, is_view: bool = False) -> Clip:
    """A new action, not yet assigned."""
    track, clip, mode = carried(track, _LENS) if is_view else track, new_clip(member.name, member), member.rotation_mode
    near = IDENTITY if mode in ("QUATERNION", "AXIS_ANGLE") else np.zeros(3)
    rotations = to_channels(from_matrices(track.rotations), mode, near)
    for path, values in (("location", track.positions_m / unit_m), (rotation_property(member), rotations)):
        for index, column in enumerate(values.T):
            curves.write_linear(clip.curve(path, index, "Object Transforms"), frames, column)
    clip.action[_BAKED] = True
    return clip


def replace_keys(member: bpy.types.Object, clip: Clip | None) -> None:
    """An earlier bake is deleted, and an action of the user's is kept in the file."""
    earlier = assigned_clip(member)
    if clip is not None:
        assign(member, clip)
    if earlier is not None and _BAKED in earlier.action:
        if clip is None:
            member.animation_data.action = None
        if not earlier.action.users:
            bpy.data.actions.remove(earlier.action)
    elif earlier is not None and clip is not None:
        earlier.action.use_fake_user = True
    if clip is not None:
        clip.action.name = f"{member.name} driven"


def _ancestors(member: Any) -> list[bpy.types.Object]:
    return [member.parent, *_ancestors(member.parent)] if member.parent else []
