"""What a rig stores about its muscles, and the files that the sidebar imports."""

from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from ...core.opensim.settings import FILES, MuscleSettings
from ..stored.declaring import setting_properties, with_properties


def _restyle(owner: Any, _context: bpy.types.Context) -> None:
    from .styling import restyle

    restyle(owner.id_data.truetake.opensim)


def _switch(name: str, description: str, *, default: bool) -> Any:
    return BoolProperty(name=name, description=description, default=default, options=set(), update=_restyle)


@with_properties(shown=_switch("Show", "Let this muscle colour the skin", default=True), max_force_n=FloatProperty())
class TrueTakeMuscle(bpy.types.PropertyGroup):
    pass


@with_properties(
    muscles=CollectionProperty(type=TrueTakeMuscle),
    muscle_index=IntProperty(name="Muscle", options=set()),
    normaliser_n=setting_properties(MuscleSettings, update=_restyle)["normaliser_n"],
    show_paths=_switch("Paths", "Show the muscles' paths, through a translucent skin", default=False),
    show_legend=_switch("Legend", "Show the colour bar", default=True),
    **{name: PointerProperty(type=bpy.types.Object) for name in ("activations", "paths", "legend")},
    surface=PointerProperty(type=bpy.types.Material),
    summary=StringProperty(),
    notes=StringProperty(),
)
class TrueTakeOpenSim(bpy.types.PropertyGroup):
    pass


@with_properties(
    **{
        name: StringProperty(name=label, description=", ".join(suffixes), subtype="FILE_PATH")
        for name, (label, suffixes) in FILES.items()
    },
    reach_cm=setting_properties(MuscleSettings)["reach_cm"],
)
class TrueTakeTrialFiles(bpy.types.PropertyGroup):
    pass


CLASSES = (TrueTakeMuscle, TrueTakeOpenSim, TrueTakeTrialFiles)
