"""Which review helpers a rig shows."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty

from ..stored.declaring import redraw, with_properties

overlay_watchers: list[Callable[[], None]] = []  # told when an overlay is switched


def switched(owner: Any, context: bpy.types.Context) -> None:
    for watcher in overlay_watchers:
        watcher()
    redraw(owner, context)


def shows_overlay(stored: Any) -> bool:
    review = stored.review
    return bool(stored.show_sphere or review.show_ghost or review.show_names or review.plot != "NONE")


def _number(name: str, description: str, default: float, low: float, high: float, precision: int = 0) -> Any:
    ranged = {"default": default, "min": low, "max": high, "precision": precision, "step": 100 / 10**precision}
    return FloatProperty(name=name, description=description, options=set(), update=redraw, **ranged)


@with_properties(
    listed=EnumProperty(
        name="List",
        items=[
            ("FINDINGS", "Findings", "What was wrong with the take, and what became of it"),
            ("IMPACTS", "Impacts", "The landings and hits that were restored"),
        ],
        options=set(),
    ),
    only_doubtful=BoolProperty(
        name="Doubtful Only", description="List and step through only the flagged impacts", options=set()
    ),
    show_ghost=BoolProperty(
        name="Ghost", description="Draw the source's skeleton over the result's", options=set(), update=switched
    ),
    show_names=BoolProperty(
        name="Names in Viewport", description="Name each sensor beside its locator", options=set(), update=switched
    ),
    magnify=_number("Magnify", "Draw the ghost this many times as far from the result as it is", 1, 1, 100),
    plot=EnumProperty(
        name="Plot",
        items=[
            ("NONE", "No Plot", "No plot in the viewport"),
            ("SENSOR", "Impact", "The chosen sensor's acceleration: measured, in the source and in the result"),
            ("JOINT", "Joint", "The chosen joint's angles against its limits"),
            ("SYNC", "Sync", "The chosen sensor's log over what the take predicts, to check its offset"),
        ],
        options=set(),
        update=switched,
    ),
    span_s=_number("Span (s)", "How many seconds the plot shows", 1.5, 0.2, 10, 1),
    slowdown=_number("Slower", "How many times slower than life the loop plays", 10, 1, 100),
    notice=StringProperty(),  # why the last decision is not in the result
)
class TrueTakeReview(bpy.types.PropertyGroup):
    pass
