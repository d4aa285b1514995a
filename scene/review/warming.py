"""Gets ready for a reviewer's first decision in a file that was just opened, while they look at the impact.

It works between redraws on Blender's own thread, and a decision that comes sooner finishes what is left.
"""

import time
from contextlib import closing, suppress

import bpy

from ...core.errors import TrueTakeError
from ..stored.selection import active_rig
from ..take.results import is_source_plain, result_clip

_SLICE_S, _PAUSE_S = 0.03, 0.02


def start() -> None:
    """For the active rig."""
    if not (bpy.app.background or bpy.app.timers.is_registered(advance)):
        bpy.app.timers.register(advance, first_interval=_PAUSE_S)  # loading a file drops it


def stop() -> None:
    if bpy.app.timers.is_registered(advance):
        bpy.app.timers.unregister(advance)


def advance() -> float | None:
    """Works for a moment, and returns the pause before the next, or None at the end."""
    from ..animation.obstacles import is_carried, overruled  # all these need numpy
    from ..correction.jobs import laying_groundwork

    context, until_s = bpy.context, time.monotonic() + _SLICE_S
    if context.window_manager.truetake_progress.doing or bpy.app.is_job_running("RENDER"):
        return None
    if (rig := active_rig(context)) is None or (result := result_clip(rig)) is None:
        return None
    if not is_source_plain(rig) or overruled(rig) or is_carried(rig):  # its frames would have to be played, unasked
        return None
    # Whatever refuses here refuses the decision too, and the sidebar says why then.
    with suppress(TrueTakeError), closing(laying_groundwork(rig, context.scene, result)) as work:
        for _ in work:
            if time.monotonic() > until_s:
                return _PAUSE_S
    return None
