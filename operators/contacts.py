"""Editing the list of foot contacts."""

import bpy

from .base import Operator, needs_rig, needs_take, playhead_s, stored

_NEW_CONTACT_S = 0.25


def _needs_added_contact(context: bpy.types.Context) -> str:
    contacts, index = stored(context).contacts, stored(context).contact_index
    if not 0 <= index < len(contacts):
        return "Choose a contact in the list"
    return (
        "" if contacts[index].is_added else "This contact was found in the take, and would be again: untick it instead"
    )


class TRUETAKE_OT_add_contact(Operator):
    """Plant a foot from the current frame on, where no contact was found"""

    bl_idname, bl_label = "truetake.add_contact", "Add Contact"
    needs = (needs_take,)

    def run(self, context: bpy.types.Context) -> None:
        from ..core.analysis.contacts import ContactEdit
        from ..scene.stored.contacts import add_contact

        at_s, rig = playhead_s(context), stored(context)
        rig.contact_index = add_contact(
            rig, ContactEdit("foot.L", at_s, min(at_s + _NEW_CONTACT_S, rig.duration_s)), by_hand=True
        )


class TRUETAKE_OT_remove_contact(Operator):
    """Remove the chosen contact, which was added by hand"""

    bl_idname, bl_label = "truetake.remove_contact", "Remove Contact"
    needs = (needs_rig, _needs_added_contact)

    def run(self, context: bpy.types.Context) -> None:
        stored(context).contacts.remove(stored(context).contact_index)


CLASSES = (TRUETAKE_OT_add_contact, TRUETAKE_OT_remove_contact)
