"""What a rig stores about each finding, and how the list takes the reviewer to one."""

from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty, IntProperty, StringProperty

from ...core.anatomy.joints import JOINTS
from ..stored.declaring import frame_property, with_properties
from ..stored.findings import chosen_finding


@with_properties(
    kind=StringProperty(),
    part=StringProperty(),
    start_s=FloatProperty(),
    end_s=FloatProperty(),
    first_frame=frame_property("start_s", "From", "The first frame of the finding"),
    last_frame=frame_property("end_s", "To", "The last frame of the finding"),
    size=FloatProperty(),
    size_after=FloatProperty(),
    unit=StringProperty(),
    certainty=FloatProperty(),
    status=StringProperty(),
    advice=StringProperty(),
    mute=BoolProperty(name="Reject", description="It is no fault: the next correction leaves it alone", options=set()),
    accepted=BoolProperty(name="Accept", description="Count it as looked at", options=set()),
)
class TrueTakeFinding(bpy.types.PropertyGroup):
    pass


def go_to(armature: bpy.types.Object, scene: bpy.types.Scene, frame: float, part: str) -> None:
    """Moves the playhead there, and selects just the bone of this part or joint."""
    scene.frame_set(round(frame))
    parts = armature.truetake.parts
    found = parts.get(JOINTS[part].child if part in JOINTS else part) or parts.get("pelvis")
    if found is None or (bone := armature.data.bones.get(found.bone)) is None:
        return
    for each in armature.pose.bones:
        (each if hasattr(each, "select") else each.bone).select = each.bone == bone  # it moved in Blender 5
    armature.data.bones.active = bone


def _choose(stored: Any, index: int) -> None:
    stored.listed_index = index
    if finding := chosen_finding(stored):
        go_to(stored.id_data, bpy.context.scene, finding.first_frame, finding.part)


RIG_PROPERTIES = {
    "findings": bpy.props.CollectionProperty(type=TrueTakeFinding),
    "listed_index": IntProperty(),  # a job sets this one, which moves no playhead
    "finding_index": IntProperty(
        name="Finding",
        description="Click to go to this finding and select its bone",
        options=set(),
        get=lambda stored: stored.listed_index,
        set=_choose,
    ),
    "findings_of": StringProperty(),  # "CHECK", "RESULT", or nothing before either
    "unjudged": StringProperty(),
    "concerns": StringProperty(),  # what the report doubts, beside the findings and impacts
}
