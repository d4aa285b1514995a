"""Gets ready for a reviewer's first decision in a file that was just opened, while they look at the impacts.

It works between redraws on Blender's own thread, and a decision that comes sooner finishes what is left.
"""

import time
from contextlib import closing, suppress

import bpy

from ...core.errors import TrueTakeError
from ..datablocks.memory import Memory
from ..stored.selection import active_rig
from ..take.results import is_source_plain, result_clip

_SLICE_S, _PAUSE_S = 0.03, 0.02
_LONGEST_UNASKED_S = 900.0

_offered = Memory(64)


def start() -> None:
    """For the active rig."""
    if not (bpy.app.background or bpy.app.timers.is_registered(advance)):
        bpy.app.timers.register(advance, first_interval=_PAUSE_S)  # loading a file drops it


def offer(context: bpy.types.Context, rig: bpy.types.Object) -> None:
    """As `start`, unasked, when its impacts are on show. Once for each result, and never where it would be felt."""
    stored, is_playing = rig.truetake, context.screen and context.screen.is_animation_playing
    if stored.result and stored.impacts and stored.duration_s <= _LONGEST_UNASKED_S and not is_playing:
        _offered.recall(stored.result.session_uid, start)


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
