"""Importing an OpenSim trial, and choosing its muscles."""

from functools import partial
from pathlib import Path

import bpy
from bpy.props import CollectionProperty, StringProperty

from ..core.opensim.settings import FILES, MuscleSettings
from ..core.progress import Work, computed
from ..scene.stored.declaring import with_properties
from .base import LongFileOperator, LongOperator, Operator, needs_object_mode, needs_rig, stored

_SUFFIXES = dict.fromkeys(suffix for _, suffixes in FILES.values() for suffix in suffixes)


def _build(context: bpy.types.Context, files: dict[str, Path]) -> Work[str]:
    from ..core.opensim.trial import read_trial
    from ..scene.datablocks.views import borrow_colours, frame_rig, users_scene, window_of
    from ..scene.opensim.building import add_trial

    trial = yield from computed(partial(read_trial, files), "Reading the trial")
    settings = MuscleSettings(reach_cm=context.window_manager.truetake_trial.reach_cm)
    with users_scene(context) as scene:
        armature = yield from add_trial(trial, files.get("skin"), scene, settings)
    borrow_colours(window_of(context).screen)
    frame_rig(context, armature)
    return " ".join([armature.truetake.opensim.summary, *armature.truetake.opensim.notes.splitlines()])


@with_properties(
    filepath=StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE"}),
    files=CollectionProperty(type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"}),
    filter_glob=StringProperty(default=";".join(f"*{each}" for each in _SUFFIXES), options={"HIDDEN"}),
)
class TRUETAKE_OT_import_opensim(LongFileOperator):
    """Select a model together with its motion, and any of its activations, forces, markers and a skin"""

    bl_idname, bl_label = "truetake.import_opensim", "Import OpenSim Files"
    needs = (needs_object_mode,)

    def work(self, context: bpy.types.Context) -> Work[str]:
        from ..core.opensim.trial import sorted_files

        files = yield from computed(partial(sorted_files, self.paths), "Reading the files")
        summary = yield from _build(context, files)
        for name in FILES:
            setattr(context.window_manager.truetake_trial, name, str(files.get(name, "")))
        return summary


class TRUETAKE_OT_build_opensim(LongOperator):
    """Import these files as a new figure"""

    bl_idname, bl_label = "truetake.build_opensim", "Import"
    needs = (needs_object_mode, lambda context: "" if context.window_manager.truetake_trial.model else "Choose a model")

    def work(self, context: bpy.types.Context) -> Work[str]:
        chosen = {name: getattr(context.window_manager.truetake_trial, name) for name in FILES}
        return _build(context, {name: Path(bpy.path.abspath(path)) for name, path in chosen.items() if path})


@with_properties(
    names=StringProperty(name="Names", description="With spaces between, and * for anything, as in vas* *_r")
)
class TRUETAKE_OT_choose_muscles(Operator):
    """Show these muscles and no others"""

    bl_idname, bl_label = "truetake.choose_muscles", "Choose Muscles"
    needs = (needs_rig,)

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[str]:
        return (
            self.execute(context)
            if self.properties.is_property_set("names", ghost=False)
            else context.window_manager.invoke_props_dialog(self)
        )

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.opensim.styling import choose_muscles

        choose_muscles(stored(context).opensim, self.names.split())


CLASSES = (TRUETAKE_OT_import_opensim, TRUETAKE_OT_build_opensim, TRUETAKE_OT_choose_muscles)
