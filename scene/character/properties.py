"""What a take's rig stores about the character that it goes onto."""

from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, IntProperty, PointerProperty, StringProperty

from ...core.retarget.settings import RetargetSettings
from ..stored.declaring import setting_properties, with_properties


@with_properties(
    source=StringProperty(
        name="Follows",
        description="The take's bone that this bone of the character follows. Clear it to leave the bone at rest",
        update=lambda link, _context: setattr(link, "by_hand", True),
    ),
    by_hand=BoolProperty(name="Set by Hand", description="Off, it is matched again", options=set()),
)
class TrueTakeLink(bpy.types.PropertyGroup):
    """Its name is that of the character's bone."""


def _is_character(own: Any, candidate: bpy.types.Object) -> bool:
    return bool(candidate.type == "ARMATURE" and candidate != own.id_data)


@with_properties(
    rig=PointerProperty(
        type=bpy.types.Object, name="Character", description="The armature that the take goes onto", poll=_is_character
    ),
    **setting_properties(RetargetSettings),
    links=CollectionProperty(type=TrueTakeLink),
    link_index=IntProperty(name="Bone", description="A bone of the character", options=set()),
)
class TrueTakeCharacter(bpy.types.PropertyGroup):
    pass


CLASSES = (TrueTakeLink, TrueTakeCharacter)
