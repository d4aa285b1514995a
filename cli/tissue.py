"""The soft tissue's share of `truetake correct`."""

from argparse import Namespace
from typing import Any

from ..core.progress import finish
from ..core.step import Report
from ..core.tissue.settings import BUILDS, TissueSettings
from .flags.shared import given_settings
from .layouts import chosen_layout
from .outputs import say


def tissue_values(options: Namespace, configured: dict[str, Any] | None) -> dict[str, Any] | None:
    """None if no tissue is wanted. Any of its flags asks for it, but for the plumpness of a body."""
    values = dict(BUILDS.get(options.tissue_preset, {}))
    if options.tissue_fit is not None:
        from ..core.formats.logs import read_log
        from ..core.tissue.ringing import ringing_of

        ringing = ringing_of(read_log(options.tissue_fit, chosen_layout(options, None)))
        values |= {"frequency_hz": ringing.frequency_hz, "damping": ringing.damping}
        say(str(ringing))
    values |= given_settings(options, TissueSettings)
    is_wanted = options.tissue or options.side_by_side or configured is not None or values.keys() - {"plumpness"}
    return (configured or {}) | values if is_wanted else None


def add_flesh(options: Namespace, armature: Any, report: Report, *, with_tissue: bool) -> Report:
    if options.plumpness is not None:
        armature.truetake.tissue.plumpness = options.plumpness
    if not (options.body or with_tissue):
        return report
    import bpy

    from ..scene.body.skins import skinned_objects
    from ..scene.review.revising import latest_report
    from ..scene.tissue import simulating as tissue

    scene = bpy.context.scene
    if options.body or not skinned_objects(armature, scene):
        tissue.give_body(armature, scene)
    if not with_tissue:
        return report
    finish((tissue.side_by_side if options.side_by_side else tissue.simulate)(armature, scene))
    return latest_report(armature, scene)
