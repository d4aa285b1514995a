"""Carries the list of foot contacts between the .blend and `core`."""

from collections.abc import Sequence
from typing import Any

from ...core.analysis.contacts import ContactEdit

_JUST_PAST_S = 1e-3


def read_contact_edits(stored: Any) -> tuple[ContactEdit, ...]:
    """What the animator changed. Everything else is found afresh."""
    edits = []
    for item in filter(_is_edited, stored.contacts):
        start_s, end_s = sorted((item.start_s, item.end_s))
        found_start_s, found_end_s = (start_s, end_s) if item.is_added else item.found_s
        if item.mute:
            edits.append(ContactEdit(item.foot, found_start_s, found_end_s, planted=False))
            continue
        trimmed_s = ((found_start_s, start_s - _JUST_PAST_S), (end_s + _JUST_PAST_S, found_end_s))
        edits += [ContactEdit(item.foot, *span_s, planted=False) for span_s in trimmed_s if span_s[0] <= span_s[1]]
        edits.append(ContactEdit(item.foot, start_s, end_s))
    return tuple(edits)


def add_contact(stored: Any, contact: ContactEdit, *, by_hand: bool) -> int:
    """Its place in the list."""
    place = sum(each.start_s < contact.start_s for each in stored.contacts) if by_hand else len(stored.contacts)
    item = stored.contacts.add()
    item.foot, item.start_s, item.end_s = contact.foot, contact.start_s, contact.end_s
    item.found_s, item.is_added, item.mute = (contact.start_s, contact.end_s), by_hand, not contact.planted
    stored.contacts.move(len(stored.contacts) - 1, place)
    return place


def show_contacts(stored: Any, found: Sequence[ContactEdit]) -> None:
    for index in reversed([index for index, item in enumerate(stored.contacts) if not _is_edited(item)]):
        stored.contacts.remove(index)
    taken = [(item.foot, *item.found_s) for item in stored.contacts if not item.is_added]
    kept = len(stored.contacts)
    for each in found:
        if not any(
            foot == each.foot and start_s < each.end_s and each.start_s < end_s for foot, start_s, end_s in taken
        ):
            add_contact(stored, each, by_hand=False)
    for index in reversed(range(kept)):
        start_s = stored.contacts[index].start_s
        stored.contacts.move(index, index + sum(item.start_s < start_s for item in stored.contacts[index + 1 :]))


def _is_edited(item: Any) -> bool:
    return bool(item.is_added or item.mute or (item.start_s, item.end_s) != item.found_s[:])
