"""Putting a take on a character, and its bone map."""

import bpy
from bpy.props import BoolProperty, StringProperty

from ..core.progress import Work
from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig
from .base import FileOperator, LongOperator, Operator, needs_take, stored


def _needs_character(context: bpy.types.Context) -> str:
    return needs_take(context) or ("" if stored(context).character.rig else "Choose a character")


class TRUETAKE_OT_onto(LongOperator):
    """Put what this rig plays now on the character, as a new action"""

    bl_idname, bl_label = "truetake.onto", "Put on Character"
    needs = (_needs_character,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.character.onto import put_onto

        return put_onto(active_rig(context), context.scene)


class TRUETAKE_OT_match_bones(Operator):
    """Find which of the take's bones each bone of the character follows. Those that you have set are kept"""

    bl_idname, bl_label = "truetake.match_bones", "Match Bones"
    needs = (_needs_character,)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.character.onto import show_map

        show_map(active_rig(context), context.scene)


_MAP_FILE = {
    "filepath": StringProperty(subtype="FILE_PATH"),
    "filter_glob": StringProperty(default="*.toml", options={"HIDDEN"}),
}


@with_properties(**_MAP_FILE)
class TRUETAKE_OT_load_map(FileOperator):
    """Load a bone map"""

    bl_idname, bl_label = "truetake.load_map", "Load Bone Map"
    needs = (_needs_character,)

    def run(self, context: bpy.types.Context) -> None:
        from ..core.retarget.maps import read_map
        from ..scene.character.onto import show_map

        show_map(active_rig(context), context.scene, read_map(self.path))


@with_properties(**_MAP_FILE, check_existing=BoolProperty(default=True, options={"HIDDEN"}))
class TRUETAKE_OT_save_map(FileOperator):
    """Save the bone map, for other takes and for the command line"""

    bl_idname, bl_label, bl_options = "truetake.save_map", "Save Bone Map", {"REGISTER"}
    suggested_name = "bones.toml"
    needs = (_needs_character,)

    def run(self, context: bpy.types.Context) -> str:
        from ..core.retarget.maps import write_map
        from ..scene.character.onto import listed_map, show_map

        show_map(active_rig(context), context.scene)
        write_map(listed_map(active_rig(context)), self.path)
        return f"Wrote {self.path}"


CLASSES = (TRUETAKE_OT_onto, TRUETAKE_OT_match_bones, TRUETAKE_OT_load_map, TRUETAKE_OT_save_map)
