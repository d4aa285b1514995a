"""Pose-dependent shape, learned from examples."""

from typing import Any

import bpy

from ..scene.body.pose_examples import example_objects, verdicts
from .base import MORE, RigPanel, paragraph, progress_instead


class TRUETAKE_PT_pose_shapes(RigPanel):
    bl_label, bl_parent_id, bl_options = "Pose Shapes", "TRUETAKE_PT_tissue", {"DEFAULT_CLOSED"}
    bl_category = MORE

    def draw_rig(self, context: bpy.types.Context, rig: bpy.types.Object, stored: Any) -> None:
        layout, count = self.layout, len(example_objects(rig))
        row = layout.row(align=True)
        row.operator("truetake.add_pose_example")
        row.operator("truetake.use_pose_example")
        if count:
            layout.label(text=f"Examples: {count}")
        else:
            paragraph(layout, context, "Pose the rig, add an example, and sculpt it.")
        row = layout.row(align=True)
        if not progress_instead(row, context):
            row.operator("truetake.learn_pose_shapes")
            row.operator("truetake.remove_pose_shapes", text="", icon="TRASH")
        for sentence in verdicts(rig, context.scene):
            paragraph(layout, context, sentence)


CLASSES = (TRUETAKE_PT_pose_shapes,)
