"""Step 4: the animator's own character."""

from typing import Any

import bpy

from ..scene.stored.selection import active_rig
from .base import RigPanel, progress_instead


class TRUETAKE_PT_character(RigPanel):
    bl_label = "4  Character"

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        row = self.layout.row()
        row.use_property_split = False
        row.prop(stored.character, "rig", text="", placeholder="Your character's armature")
        if stored.character.rig is not None and not progress_instead(self.layout, context):
            self.layout.operator("truetake.onto", icon="OUTLINER_OB_ARMATURE")


class TRUETAKE_UL_links(bpy.types.UIList):
    def draw_item(
        self, _context: Any, layout: Any, _data: Any, link: Any, _icon: int, _active: Any, _name: str
    ) -> None:
        cells = layout.split(factor=0.42, align=True)
        cells.label(text=link.name, translate=False)
        row = cells.row(align=True)
        row.prop_search(link, "source", link.id_data.data, "bones", text="")
        if link.by_hand:
            row.prop(link, "by_hand", text="", icon="PINNED")


class TRUETAKE_PT_bone_map(RigPanel):
    bl_label, bl_parent_id, bl_options = "Root Motion and Bone Map", "TRUETAKE_PT_character", {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        rig = active_rig(context)
        return rig is not None and rig.truetake.character.rig is not None

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        self.layout.prop(stored.character, "root_motion")
        row = self.layout.row(align=True)
        row.operator("truetake.match_bones")
        row.operator("truetake.load_map", text="", icon="FILEBROWSER")
        row.operator("truetake.save_map", text="", icon="FILE_TICK")
        if stored.character.links:
            self.layout.use_property_split = False
            self.layout.template_list(
                "TRUETAKE_UL_links", "", stored.character, "links", stored.character, "link_index", rows=8
            )


CLASSES = (TRUETAKE_PT_character, TRUETAKE_UL_links, TRUETAKE_PT_bone_map)
