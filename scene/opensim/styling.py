"""Carries the choice of muscles, and of what is shown, to the objects."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

import bpy

from ...core.errors import TrueTakeError, one_of
from ..datablocks.views import borrow_colours
from .glow import GAIN
from .legend import label_legend

_SEE_THROUGH = 0.3


def restyle(stored: Any) -> None:
    if stored.activations is not None:
        gains = [each.shown * each.max_force_n / stored.normaliser_n for each in stored.muscles]
        stored.activations.data.attributes[GAIN].data.foreach_set("value", gains)
        stored.activations.data.update()
    if stored.paths is not None:
        stored.paths.hide_viewport = stored.paths.hide_render = not stored.show_paths
    if stored.legend is not None:
        label_legend(stored.legend, stored.normaliser_n)
        for each in (stored.legend, *stored.legend.children):
            each.hide_viewport = each.hide_render = not stored.show_legend
    for node in stored.surface.node_tree.nodes if stored.surface else ():
        if node.type == "BSDF_PRINCIPLED":
            node.inputs["Alpha"].default_value = _SEE_THROUGH if stored.show_paths else 1.0


def choose_muscles(stored: Any, patterns: Sequence[str]) -> None:
    """By name, in which * stands for anything."""
    names = stored.muscles.keys()
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in names):
            raise TrueTakeError(f"No muscle is called '{pattern}': {one_of(pattern, names)}")
    stored.muscles.foreach_set("shown", [any(fnmatchcase(name, each) for each in patterns) for name in names])
    restyle(stored)


def show_colours(screens: Sequence[bpy.types.Screen]) -> None:
    """Switches their solid viewports to the muscles' colours."""
    for screen in screens:
        borrow_colours(screen)
