"""What a rig stores about its soft tissue."""

import bpy
from bpy.props import BoolProperty, StringProperty

from ...core.tissue.settings import TissueSettings
from ..stored.declaring import setting_properties, with_properties


@with_properties(
    **setting_properties(TissueSettings),
    report=StringProperty(),  # as JSON, while a tissue is baked
    verdict=StringProperty(),
    notes=StringProperty(),
    is_stale=BoolProperty(),  # the result has changed since
)
class TrueTakeTissue(bpy.types.PropertyGroup):
    pass
