"""Loops the chosen impact between frames, which Blender's own playback steps over. It changes no setting."""

import time

import bpy

from ..stored.decisions import chosen_impact
from ..stored.selection import active_rig

_TICK_S = 1 / 60


def is_looping() -> bool:
    return bool(bpy.app.timers.is_registered(_tick))


def start_loop() -> None:
    if not is_looping():
        bpy.app.timers.register(_tick)  # loading a file drops it


def stop_loop() -> None:
    if is_looping():
        bpy.app.timers.unregister(_tick)
        _rest(bpy.context.scene)


def show_moment(context: bpy.types.Context, clock_s: float) -> bool:
    """Goes to where the loop is at this time, and says whether there is an impact to loop."""
    rig = active_rig(context)
    if rig is None or (impact := chosen_impact(rig.truetake)) is None:
        return False
    stored = rig.truetake
    into_ms = 1000 * clock_s / stored.review.slowdown % (stored.before_ms + stored.after_ms)
    whole, part = divmod(impact.frame + (into_ms - stored.before_ms) / 1000 * stored.fps, 1)
    context.scene.frame_set(int(whole), subframe=part)
    return True


def _tick() -> float | None:
    context = bpy.context
    is_playing = any(window.screen.is_animation_playing for window in context.window_manager.windows)
    if not (is_playing or bpy.app.is_job_running("RENDER")) and show_moment(context, time.monotonic()):
        return _TICK_S
    context.scene.frame_subframe = 0.0
    return None


def _rest(scene: bpy.types.Scene) -> None:
    """On a whole frame, or the next key would be set between two."""
    scene.frame_set(round(scene.frame_current_final))
