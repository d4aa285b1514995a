"""A body, and its soft tissue."""

import bpy
from bpy.props import EnumProperty, StringProperty
from mathutils import Vector

from ..core.conventions import LOG_SUFFIXES
from ..core.progress import Work
from ..core.tissue.settings import BUILDS
from ..scene.stored.declaring import with_properties
from ..scene.stored.selection import active_rig
from . import pose_shapes
from .base import FileOperator, LongOperator, Operator, needs_rig, needs_take, stored
from .results import needs_result


def _needs_tissue(context: bpy.types.Context) -> str:
    return needs_rig(context) or ("" if stored(context).tissue.report else "No tissue is baked")


def _needs_no_mesh_edit(context: bpy.types.Context) -> str:
    return "Leave Edit Mode" if context.mode == "EDIT_MESH" else ""


class TRUETAKE_OT_add_body(LongOperator):
    """Skin a generated human figure to this rig, in its proportions. Pressing it again replaces that figure"""

    bl_idname, bl_label = "truetake.add_body", "Add Body"
    needs = (needs_rig, _needs_no_mesh_edit)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.tissue.simulating import giving_body

        yield from giving_body(active_rig(context), context.scene)
        return ""


@with_properties(preset=EnumProperty(name="Build", items=[(name, name.title(), "") for name in BUILDS]))
class TRUETAKE_OT_tissue_preset(Operator):
    """Set the frequency, damping, largest displacement and plumpness for this build"""

    bl_idname, bl_label = "truetake.tissue_preset", "Preset"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> None:
        for name, value in BUILDS[self.preset].items():
            setattr(stored(context).tissue, name, value)


class TRUETAKE_OT_paint_softness(Operator):
    """Paint how soft the skin is, in its Softness vertex group, which starts as the automatic one"""

    bl_idname, bl_label = "truetake.paint_softness", "Paint Softness"
    needs = (needs_take, _needs_no_mesh_edit)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.tissue.simulating import start_painting

        start_painting(active_rig(context), context.scene)
        return "Red is softest. Simulate again when you have painted."


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH"),
    filter_glob=StringProperty(default=";".join(f"*{each}" for each in LOG_SUFFIXES), options={"HIDDEN"}),
)
class TRUETAKE_OT_fit_tissue(FileOperator):
    """Set the frequency and damping from the log of a sensor that was taped to the flesh during a few landings"""

    bl_idname, bl_label = "truetake.fit_tissue", "Fit to Sensor"
    needs = (needs_rig,)

    def run(self, context: bpy.types.Context) -> str:
        from ..core.formats.logs import read_log
        from ..core.tissue.ringing import ringing_of

        ringing, tissue = ringing_of(read_log(self.path)), stored(context).tissue
        tissue.frequency_hz, tissue.damping = ringing.frequency_hz, ringing.damping
        return str(ringing)


class TRUETAKE_OT_simulate_tissue(LongOperator):
    """Shake the flesh of the meshes that are skinned to this rig, for its source and its result, and bake it"""

    bl_idname, bl_label = "truetake.simulate_tissue", "Simulate"
    needs = (needs_take, _needs_no_mesh_edit)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.tissue.simulating import simulate

        return simulate(active_rig(context), context.scene)


class TRUETAKE_OT_side_by_side(LongOperator):
    """Simulate, and stand a blue copy that plays the source beside the result. Remove Helpers takes it away"""

    bl_idname, bl_label = "truetake.side_by_side", "Side by Side"
    needs = (needs_result, _needs_no_mesh_edit)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..scene.tissue.simulating import side_by_side

        view = getattr(context.space_data, "region_3d", None)
        # By the matrix, as `view_rotation` is not that of a camera that the viewport looks through.
        leftwards = -view.view_matrix[0].xyz if view else Vector((-1, 0, 0))
        return side_by_side(active_rig(context), context.scene, leftwards.xy.normalized().to_3d()[:])


class TRUETAKE_OT_remove_tissue(Operator):
    """Remove the baked tissue: its shape keys or bones, and its actions. A softness that you have painted stays"""

    bl_idname, bl_label = "truetake.remove_tissue", "Remove Tissue"
    needs = (_needs_tissue, _needs_no_mesh_edit)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.tissue.simulating import remove_tissue

        remove_tissue(active_rig(context), context.scene)


CLASSES = (
    TRUETAKE_OT_add_body,
    TRUETAKE_OT_tissue_preset,
    TRUETAKE_OT_paint_softness,
    TRUETAKE_OT_fit_tissue,
    TRUETAKE_OT_simulate_tissue,
    TRUETAKE_OT_side_by_side,
    TRUETAKE_OT_remove_tissue,
    *pose_shapes.CLASSES,
)
