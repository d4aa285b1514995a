"""Baked tissue plays from NLA tracks of its own, so that no action of the user's is touched.

There is one for the source and one for the result, and only that of the action that the rig plays is heard.
"""

from collections.abc import Iterator

import bpy

from .actions import Clip, play_in_strip, strip_clip
from .stack import SHAKEN_BY, layer_of, main_clip


def carriers(armature: bpy.types.Object) -> list[bpy.types.ID]:
    """What may have such tracks: the rig, and its meshes' shape keys."""
    meshes = (each.data for each in bpy.data.objects if each.type == "MESH" and each.find_armature() == armature)
    return [armature, *{mesh.shape_keys: None for mesh in meshes if mesh.shape_keys is not None}]


def tracks(carrier: bpy.types.ID) -> Iterator[bpy.types.NlaTrack]:
    for track in list(carrier.animation_data.nla_tracks) if carrier.animation_data else ():
        if track.strips and track.strips[0].action is not None and SHAKEN_BY in track.strips[0].action:
            yield track


def add_track(carrier: bpy.types.ID, tissue: Clip, shaken_by: bpy.types.Action) -> None:
    tissue.action[SHAKEN_BY] = shaken_by
    track = carrier.animation_data_create().nla_tracks.new()
    track.name = tissue.action.name
    play_in_strip(track, tissue)


def follow_action(armature: bpy.types.Object) -> None:
    layer = layer_of(armature)
    playing = strip_clip(layer.strips[0]) if layer and not layer.mute else main_clip(armature)
    for carrier in carriers(armature):
        for track in tracks(carrier):
            track.mute = playing is None or track.strips[0].action[SHAKEN_BY] != playing.action
            for curve in Clip(track.strips[0].action).curves if track.mute else ():
                _rest(carrier, curve)
        if any(tracks(carrier)):
            carrier.update_tag(**{"refresh": {"TIME"}} if carrier == armature else {})


def remove_tracks(carrier: bpy.types.ID) -> None:
    for track in tracks(carrier):
        action = track.strips[0].action
        carrier.animation_data.nla_tracks.remove(track)
        if not action.users:
            bpy.data.actions.remove(action)


def _rest(carrier: bpy.types.ID, curve: bpy.types.FCurve) -> None:
    """A channel that falls silent would keep its last value."""
    owner_path, _, name = curve.data_path.rpartition(".")
    if curve.is_valid:
        setattr(carrier.path_resolve(owner_path), name, (0.0, 0.0, 0.0) if name == "location" else 0.0)
