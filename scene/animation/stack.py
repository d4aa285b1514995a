"""What plays on a rig: its NLA strips from the bottom up, its active action, and perhaps a correction as a layer."""

from collections.abc import Iterable, Iterator

import bpy

from .actions import Clip, active_clip, strip_clip

SOURCE, LAYER, SHAKEN_BY = "truetake_source", "truetake_layer", "truetake_shaken_by"  # custom properties of actions
ONTO = "truetake_onto"
PLAIN = {"action_blend_type": "REPLACE", "action_influence": 1.0, "action_extrapolation": "HOLD"}


def source_of(action: bpy.types.Action) -> bpy.types.Action | None:
    """The action that this one is a correction of. One that came from another rig is a take of its own."""
    return None if action.get(ONTO) else action.get(SOURCE)


def layer_of(rig: bpy.types.Object) -> bpy.types.NlaTrack | None:
    """The track in which a result lies above its source, unless an active action plays over both."""
    tracks = rig.animation_data.nla_tracks if rig.animation_data and active_clip(rig) is None else ()
    return next((each for each in reversed(tracks) if _holds(each, LAYER) and _holds(each, SOURCE)), None)


def strips_of(rig: bpy.types.Object) -> list[bpy.types.NlaStrip]:
    """The animator's strips that are heard."""
    animation, layer = rig.animation_data, layer_of(rig)
    tracks = list(animation.nla_tracks) if animation and animation.use_nla else []
    heard = [each for each in tracks if each.is_solo] or [each for each in tracks if not each.mute]
    return [
        s for track in heard if track != layer and not _holds(track, SHAKEN_BY) for s in _with_actions(track.strips)
    ]


def main_clip(rig: bpy.types.Object) -> Clip | None:
    """The clip after which the rig's take is named: the active one, or else the strip that moves the most."""
    if (active := active_clip(rig)) is not None:
        return active
    strips = strips_of(rig)
    whole = [each for each in strips if each.blend_type == "REPLACE"] or strips
    return strip_clip(max(whole, key=lambda each: len(strip_clip(each).curves))) if strips else None


def is_plain(rig: bpy.types.Object) -> bool:
    """Whether there is an active action, and it simply replaces whatever lies below it."""
    animation = rig.animation_data
    return (
        active_clip(rig) is not None
        and not any(track.is_solo for track in animation.nla_tracks if animation.use_nla)
        and all(getattr(animation, name) == value for name, value in PLAIN.items())
    )


def _holds(track: bpy.types.NlaTrack, name: str) -> bool:
    return bool(track.strips and track.strips[0].action is not None and track.strips[0].action.get(name))


def _with_actions(strips: Iterable[bpy.types.NlaStrip]) -> Iterator[bpy.types.NlaStrip]:
    for strip in (each for each in strips if not each.mute):
        yield from [strip] if strip.action else _with_actions(strip.strips)
