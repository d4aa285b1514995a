"""What TrueTake stores on an armature, as `Object.truetake`."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ..core.steps import OPTIONAL
from .character import properties as character_properties
from .datablocks import memory
from .drive import properties as drive_properties
from .live import properties as live_properties
from .opensim import properties as opensim_properties
from .review import finding_properties, warming
from .review.impact_properties import TrueTakeImpact
from .review.properties import TrueTakeReview, switched
from .stored import step_properties
from .stored.decisions import chosen_impact
from .stored.declaring import redraw, setting_properties, unit_properties, with_properties
from .stored.housekeeping import name_rows, renew_context, upgrade_rigs
from .stored.sensor_properties import TrueTakeSensor
from .stored.step_properties import TrueTakeContact, TrueTakeJoint, TrueTakeJointEdit, TrueTakeStep
from .tissue.properties import TrueTakeTissue


def _jump_to_impact(stored: Any, context: bpy.types.Context) -> None:
    if impact := chosen_impact(stored):
        context.scene.frame_set(round(impact.frame))
        warming.start()
        if impact.sensor in stored.sensors:
            stored.sensor_index = stored.sensors.find(impact.sensor)


def _jump_to_contact(stored: Any, context: bpy.types.Context) -> None:
    if 0 <= stored.contact_index < len(stored.contacts):
        context.scene.frame_set(round(stored.contacts[stored.contact_index].first_frame))


def _sphere_angle(name: str, description: str) -> Any:
    return FloatProperty(
        name=name, description=description, subtype="ANGLE", step=200, precision=0, options=set(), update=redraw
    )


@with_properties(
    bone=StringProperty(
        name="Bone",
        description="The bone that is this part of the body. Clear it to have it found again",
        update=lambda part, _context: setattr(part, "by_hand", bool(part.bone)),
    ),
    by_hand=BoolProperty(),
)
class TrueTakePart(bpy.types.PropertyGroup):
    pass


@with_properties(action=PointerProperty(type=bpy.types.Action))
class TrueTakeChoice(bpy.types.PropertyGroup):
    """One of the takes that came in one file."""


@with_properties(mesh=PointerProperty(type=bpy.types.Mesh), action=PointerProperty(type=bpy.types.Action))
class TrueTakeHeld(bpy.types.PropertyGroup):
    """A datablock that a version's state points to."""


@with_properties(
    action=PointerProperty(type=bpy.types.Action), state=StringProperty(), held=CollectionProperty(type=TrueTakeHeld)
)
class TrueTakeVersion(bpy.types.PropertyGroup):
    """A result, or a take that was left for another, with the rig's properties of that time as JSON."""


@with_properties(
    format_version=IntProperty(),
    **unit_properties("the scene, for this take"),
    **setting_properties(),
    parts=CollectionProperty(type=TrueTakePart),
    sensors=CollectionProperty(type=TrueTakeSensor),
    sensor_index=IntProperty(
        name="Sensor", description="The sensor whose details are shown", options=set(), update=redraw
    ),
    impacts=CollectionProperty(type=TrueTakeImpact),
    impact_index=IntProperty(
        name="Impact", description="Click to go to this impact", options=set(), update=_jump_to_impact
    ),
    **{step.table: PointerProperty(type=TrueTakeStep) for step in OPTIONAL.values()},
    **{step.stored_as[1]: step_properties.SWITCH for step in OPTIONAL.values() if step.stored_as},
    **finding_properties.RIG_PROPERTIES,
    joints=CollectionProperty(type=TrueTakeJoint),
    joint_index=IntProperty(
        name="Joint", description="The joint whose details and Motion Sphere are shown", options=set(), update=redraw
    ),
    joint_edits=CollectionProperty(type=TrueTakeJointEdit),
    contacts=CollectionProperty(type=TrueTakeContact),
    contact_index=IntProperty(
        name="Contact", description="Click to go to this contact", options=set(), update=_jump_to_contact
    ),
    angles=PointerProperty(type=bpy.types.Mesh),
    show_sphere=BoolProperty(
        name="Motion Sphere",
        description="Show where the chosen joint's bone points, within its limits, in the viewport",
        options=set(),
        update=switched,
    ),
    drive=PointerProperty(type=drive_properties.TrueTakeDrive),
    live=PointerProperty(type=live_properties.TrueTakeLive),
    opensim=PointerProperty(type=opensim_properties.TrueTakeOpenSim),
    character=PointerProperty(type=character_properties.TrueTakeCharacter),
    tissue=PointerProperty(type=TrueTakeTissue),
    review=PointerProperty(type=TrueTakeReview),
    sphere_turn=_sphere_angle("Turn", "Turn the Motion Sphere, to see its sides"),
    sphere_tilt=_sphere_angle("Tilt", "Tilt the Motion Sphere, to see its top or bottom"),
    notes=StringProperty(),
    result=PointerProperty(type=bpy.types.Action),
    versions=CollectionProperty(type=TrueTakeVersion),
    verdict=StringProperty(),
    # What the take was last found to be, so that drawing never has to read it.
    source=PointerProperty(type=bpy.types.Action),
    file_unit=StringProperty(),
    file_unit_m=FloatProperty(),
    file_up=StringProperty(),
    takes=CollectionProperty(type=TrueTakeChoice),
    has_reference_pose=BoolProperty(),
    found_unit=StringProperty(),
    first_frame=FloatProperty(),
    fps=FloatProperty(default=24),
    rate_hz=FloatProperty(),
    duration_s=FloatProperty(),
    rest_quat=FloatVectorProperty(size=4, default=(1, 0, 0, 0)),
    armature_unit_m=FloatProperty(default=1),
)
class TrueTakeRig(bpy.types.PropertyGroup):
    pass


@with_properties(share=FloatProperty(), doing=StringProperty(), can_stop=bpy.props.BoolProperty(default=True))
class TrueTakeProgress(bpy.types.PropertyGroup):
    pass


_CLASSES = (
    *step_properties.CLASSES,
    *character_properties.CLASSES,
    *drive_properties.CLASSES,
    *live_properties.CLASSES,
    *opensim_properties.CLASSES,
    TrueTakePart,
    TrueTakeSensor,
    TrueTakeImpact,
    finding_properties.TrueTakeFinding,
    TrueTakeChoice,
    TrueTakeHeld,
    TrueTakeVersion,
    TrueTakeReview,
    TrueTakeTissue,
    TrueTakeRig,
    TrueTakeProgress,
)


_HANDLERS = (
    (bpy.app.handlers.load_post, upgrade_rigs),
    (bpy.app.handlers.load_post, renew_context),
    (bpy.app.handlers.save_pre, name_rows),
)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.Object.truetake = PointerProperty(type=TrueTakeRig, override={"LIBRARY_OVERRIDABLE"})
    bpy.types.WindowManager.truetake_progress = PointerProperty(type=TrueTakeProgress)
    bpy.types.WindowManager.truetake_trial = PointerProperty(type=opensim_properties.TrueTakeTrialFiles)
    memory.register()
    for handlers, handler in _HANDLERS:
        handlers.append(handler)


def unregister() -> None:
    for handlers, handler in _HANDLERS:
        handlers.remove(handler)
    warming.stop()
    memory.unregister()
    del bpy.types.Object.truetake, bpy.types.WindowManager.truetake_progress, bpy.types.WindowManager.truetake_trial
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
