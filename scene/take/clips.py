"""The takes that a rig has."""

import bpy

from ..animation.actions import all_curves
from ..animation.stack import SHAKEN_BY, source_of
from .results import source_clip


def clips_of(armature: bpy.types.Object) -> list[bpy.types.Action]:
    """The takes that came in its file, or else every action that moves just its bones and is no result."""
    if listed := [each.action for each in armature.truetake.takes if each.action]:
        return listed
    own = {bone.path_from_id() for bone in armature.pose.bones}

    def fits(action: bpy.types.Action) -> bool:
        bones = {
            path.rpartition(".")[0] for curve in all_curves(action) if (path := curve.data_path).startswith("pose.")
        }
        return len(bones & own) > max(len(bones) / 2, 1)

    return [e for e in bpy.data.actions if not (source_of(e) or SHAKEN_BY in e or e.name.startswith(".")) and fits(e)]


def other_clips(armature: bpy.types.Object) -> list[bpy.types.Action]:
    """All but the one that it plays."""
    return [each for each in clips_of(armature) if each != source_clip(armature).action]
