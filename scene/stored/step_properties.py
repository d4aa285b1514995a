"""What a rig stores for its steps, joints and contacts."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    BoolVectorProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)

from ...core.anatomy.joints import JOINTS
from .declaring import frame_property, redraw, with_properties
from .modes import MODE

SWITCH = BoolProperty(
    name="Run This Step", description="Include this step in Correct Take", default=True, options=set()
)


def _degrees(name: str, description: str, **more: Any) -> Any:
    return FloatVectorProperty(
        name=name,
        description=description,
        min=-180,
        max=180,
        step=100,
        precision=0,
        options=set(),
        update=redraw,
        **more,
    )


@with_properties(
    enabled=SWITCH,
    mode=MODE,
    chosen_mode=StringProperty(),
    joints=BoolVectorProperty(
        name="Joint",
        description="Let this step change this joint",
        size=len(JOINTS),
        default=[True] * len(JOINTS),
        options=set(),
    ),
    use_range=BoolProperty(
        name="Frame Range", description="Work on these frames only, easing in and out within them", options=set()
    ),
    first_frame=IntProperty(
        name="From", description="The first frame that this step may change", default=1, options=set()
    ),
    last_frame=IntProperty(
        name="To", description="The last frame that this step may change", default=250, options=set()
    ),
)
class TrueTakeStep(bpy.types.PropertyGroup):
    pass


@with_properties(
    low_deg=_degrees("Lowest", "The lowest angle that the joint can reach, in degrees"),
    high_deg=_degrees("Highest", "The highest angle that the joint can reach, in degrees"),
    mean_deg=_degrees("Mean", "The mean pose that Align can pull towards, in degrees"),
    mean_takes=IntProperty(),
    is_measured=BoolProperty(),
    outside=FloatVectorProperty(size=2),  # on any axis, before and after
    outside_before=FloatVectorProperty(),
    outside_after=FloatVectorProperty(),
    excursion_before_deg=FloatVectorProperty(),
    excursion_after_deg=FloatVectorProperty(),
    shift_deg=FloatProperty(),
)
class TrueTakeJoint(bpy.types.PropertyGroup):
    pass


@with_properties(
    joint=StringProperty(),
    time_s=FloatProperty(update=redraw),
    frame=frame_property("time_s", "Frame", "Where this key lies"),
    change_deg=_degrees(
        "Change", "Degrees added to this angle at this key. The change is carried smoothly between keys"
    ),
)
class TrueTakeJointEdit(bpy.types.PropertyGroup):
    pass


@with_properties(
    foot=EnumProperty(
        name="Foot", items=[("foot.L", "Left", "The left foot"), ("foot.R", "Right", "The right foot")], options=set()
    ),
    start_s=FloatProperty(),
    end_s=FloatProperty(),
    found_s=FloatVectorProperty(size=2),
    is_added=BoolProperty(),
    first_frame=frame_property("start_s", "From", "The frame at which the foot is planted"),
    last_frame=frame_property("end_s", "To", "The frame after which the foot is lifted"),
    mute=BoolProperty(name="Free", description="Let the foot move here, as in a slide or a skid", options=set()),
)
class TrueTakeContact(bpy.types.PropertyGroup):
    pass


CLASSES = (TrueTakeStep, TrueTakeJoint, TrueTakeJointEdit, TrueTakeContact)
