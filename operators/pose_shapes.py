"""Examples of a skin in poses, and the shapes learned from them."""

import bpy

from ..core.progress import Work
from ..scene.body.pose_examples import verdicts
from ..scene.stored.selection import active_rig
from .base import LongOperator, Operator, needs_rig


def _scans(context: bpy.types.Context) -> list[bpy.types.Object]:
    return [each for each in context.view_layer.objects.selected if each.type == "MESH" and not each.find_armature()]


def _needs_idle_meshes(context: bpy.types.Context) -> str:
    return needs_rig(context) or ("" if context.mode in ("OBJECT", "POSE") else "Go to Object Mode or Pose Mode")


def _needs_scan(context: bpy.types.Context) -> str:
    return "" if len(_scans(context)) == 1 else "Select one mesh that is not skinned: a scan or a sculpt"


def _needs_shapes(context: bpy.types.Context) -> str:
    return "" if verdicts(active_rig(context), context.scene) else "No pose shapes are learned"


class TRUETAKE_OT_add_pose_example(Operator):
    """Add a copy of the skin as it is posed now, to sculpt into the shape that it should have in this pose"""

    bl_idname, bl_label = "truetake.add_pose_example", "Add Example"
    needs = (_needs_idle_meshes,)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.animation.building import activate
        from ..scene.body.pose_sculpts import add_example

        example = add_example(active_rig(context), context.scene)
        activate(example)
        return f"Sculpt '{example.name}' without remeshing it. You may move it aside first."


class TRUETAKE_OT_use_pose_example(Operator):
    """Pair the selected scan or sculpt with the present pose. It needs the skin's vertices, and must lie over it"""

    bl_idname, bl_label = "truetake.use_pose_example", "Use Selected"
    needs = (_needs_idle_meshes, _needs_scan)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.body.pose_sculpts import use_scan

        use_scan(active_rig(context), context.scene, scan := _scans(context)[0])
        return f"'{scan.name}' is now the example for this pose."


class TRUETAKE_OT_learn_pose_shapes(LongOperator):
    """Learn from the examples how the skin changes as its joints turn, and bake that as driven shape keys"""

    bl_idname, bl_label = "truetake.learn_pose_shapes", "Learn"
    needs = (_needs_idle_meshes,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.body.pose_shapes import learning

        return learning(active_rig(context), context.scene)


class TRUETAKE_OT_remove_pose_shapes(Operator):
    """Remove the learned shape keys and their drivers. Your examples stay"""

    bl_idname, bl_label = "truetake.remove_pose_shapes", "Remove"
    needs = (_needs_idle_meshes, _needs_shapes)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.body.pose_shapes import remove_pose_shapes

        remove_pose_shapes(active_rig(context), context.scene)


CLASSES = (
    TRUETAKE_OT_add_pose_example,
    TRUETAKE_OT_use_pose_example,
    TRUETAKE_OT_learn_pose_shapes,
    TRUETAKE_OT_remove_pose_shapes,
)
