"""What a rig stores about each impact. A change to one is solved at once."""

from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty, StringProperty

from ..stored.decisions import held, undecided
from ..stored.declaring import frame_property, with_properties
from ..take.results import mark_revised


def _decided(impact: Any, context: bpy.types.Context) -> None:
    if not held:
        from .revising import apply_decision

        apply_decision(impact.id_data, context.scene, impact)


def _rejected(impact: Any, context: bpy.types.Context) -> None:
    if impact.mute and impact.accepted and not held:
        with undecided():
            impact.accepted = False
    _decided(impact, context)


def _accepted(impact: Any, _context: bpy.types.Context) -> None:
    if not held:
        mark_revised(impact.id_data)
        if impact.accepted and impact.mute:
            impact.mute = False


@with_properties(
    time_s=FloatProperty(),
    found_at_s=FloatProperty(),
    is_added=BoolProperty(),
    frame=frame_property("time_s", "Frame", "Where the impact lies. Change it to move its window", update=_decided),
    weight=FloatProperty(
        name="Weight",
        description="How hard this impact hits: 0 not at all, 1 as measured, more exaggerated",
        default=1,
        min=0,
        max=3,
        step=5,
        options=set(),
        update=_decided,
    ),
    mute=BoolProperty(
        name="Reject", description="Leave the take as it is at this impact", options=set(), update=_rejected
    ),
    accepted=BoolProperty(
        name="Accept", description="Keep this impact, and count it as looked at", options=set(), update=_accepted
    ),
    sensor=StringProperty(),  # or the part that an inferred one lands on
    inferred=StringProperty(),  # how it lands, if it is inferred
    doubts=StringProperty(),
    solved_s=FloatVectorProperty(),  # its start, peak and end in the result
    measured_m_s2=FloatProperty(),
    before_m_s2=FloatProperty(),
    after_m_s2=FloatProperty(),
    moved_m=FloatProperty(),
)
class TrueTakeImpact(bpy.types.PropertyGroup):
    pass
