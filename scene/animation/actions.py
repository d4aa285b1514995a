"""The one module that knows how this version of Blender keeps F-curves in actions."""

from dataclasses import dataclass
from typing import Any

import bpy

_HAS_SLOTS = bpy.app.version >= (4, 4, 0)


@dataclass(frozen=True)
class Clip:
    """One object's animation: an action and, from Blender 4.4 on, a slot in it."""

    action: bpy.types.Action
    slot: str = ""

    @property
    def curves(self) -> list[bpy.types.FCurve]:
        bag = self._bag(create=False)
        return list(bag.fcurves) if bag else []

    def copy(self, name: str) -> "Clip":
        action = self.action.copy()
        action.name, action.use_fake_user = name, False
        return Clip(action, self.slot)

    def curve(self, data_path: str, index: int, group: str) -> bpy.types.FCurve:
        """Found or made."""
        bag = self._bag(create=True)
        if (curve := bag.fcurves.find(data_path, index=index)) is None:
            curve = bag.fcurves.new(data_path, index=index)
            curve.group = bag.groups.get(group) or bag.groups.new(group)
        return curve

    def remove(self, curve: bpy.types.FCurve) -> None:
        self._bag(create=False).fcurves.remove(curve)

    def renewed(self, data_path: str, index: int, group: str) -> bpy.types.FCurve:
        """A curve that can take keys, which one of samples cannot."""
        if len((curve := self.curve(data_path, index, group)).sampled_points):
            self.remove(curve)
        return self.curve(data_path, index, group)

    def _slot(self) -> bpy.types.ID | None:
        slots = self.action.slots
        return next((slot for slot in slots if slot.identifier == self.slot), slots[0] if slots else None)

    def _bag(self, *, create: bool) -> Any:
        if not _HAS_SLOTS:
            return self.action
        layers, slot = self.action.layers, self._slot()
        if slot is None or not layers or not layers[0].strips:
            return None
        return layers[0].strips[0].channelbag(slot, ensure=create)


def all_curves(action: bpy.types.Action) -> list[bpy.types.FCurve]:
    """Of every slot."""
    slots = [slot.identifier for slot in action.slots] if _HAS_SLOTS else [""]
    return [curve for slot in slots for curve in Clip(action, slot).curves]


def new_clip(name: str, owner: bpy.types.ID) -> Clip:
    action = bpy.data.actions.new(name)
    if not _HAS_SLOTS:
        return Clip(action)
    action.layers.new("Layer").strips.new(type="KEYFRAME")
    return Clip(action, action.slots.new(owner.id_type, owner.name).identifier)


def assigned_clip(owner: bpy.types.Object) -> Clip | None:
    animation = owner.animation_data
    if animation is None or animation.action is None:
        return None
    slot = animation.action_slot if _HAS_SLOTS else None
    return Clip(animation.action, slot.identifier if slot else "")


def active_clip(owner: bpy.types.Object) -> Clip | None:
    """The one that plays above the NLA's tracks. While a strip is tweaked, Blender has put it aside."""
    if (animation := owner.animation_data) is None or not animation.use_tweak_mode:
        return assigned_clip(owner)
    if (action := animation.action_tweak_storage) is None:
        return None
    slots = (
        e.identifier
        for e in (action.slots if _HAS_SLOTS else ())
        if e.handle == animation.action_slot_handle_tweak_storage
    )
    return Clip(action, next(slots, ""))


def strip_clip(strip: bpy.types.NlaStrip) -> Clip:
    """What an NLA strip plays."""
    return Clip(strip.action, strip.action_slot.identifier if _HAS_SLOTS and strip.action_slot else "")


def assign(owner: bpy.types.Object, clip: Clip) -> None:
    animation = owner.animation_data_create()
    animation.action = clip.action
    if _HAS_SLOTS:
        animation.action_slot = clip._slot()


def play_in_strip(track: bpy.types.NlaTrack, clip: Clip) -> bpy.types.NlaStrip:
    """At the action's own frames, and held beyond them."""
    first_frame = clip.action.frame_range[0]
    strip = track.strips.new(clip.action.name, int(first_frame), clip.action)
    assign_to_strip(strip, clip)
    strip.frame_start_ui, strip.extrapolation = first_frame, "HOLD"
    return strip


def assign_to_strip(strip: bpy.types.NlaStrip, clip: Clip) -> None:
    """It keeps its frames."""
    strip.action = clip.action
    if _HAS_SLOTS:
        strip.action_slot = clip._slot()
