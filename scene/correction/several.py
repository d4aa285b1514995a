"""Corrects several rigs, or all the clips of one. One that fails does not stop the others."""

from collections.abc import Sequence

import bpy

from ...core.errors import TrueTakeError
from ...core.progress import Work, stage
from ...core.steps import OPTIONAL
from ..stored.modes import mode_of
from ..stored.selection import chosen_steps
from ..stored.states import settings_of
from ..take import results, versions
from . import jobs


def correct_rigs(armatures: Sequence[bpy.types.Object], scene: bpy.types.Scene) -> Work[list[str]]:
    """Each with its own settings. It returns a sentence for each that failed."""
    failures = []
    for done, armature in enumerate(armatures):
        try:
            yield from stage(jobs.correct(armature, scene), done / len(armatures), (done + 1) / len(armatures))
        except TrueTakeError as error:
            failures.append(f"{armature.name}: {error}")
    return failures


def correct_clips(
    armature: bpy.types.Object, scene: bpy.types.Scene, actions: Sequence[bpy.types.Action]
) -> Work[list[str]]:
    """With the rig's settings. Its logs are of the clip that it plays, so only that gets their impacts."""
    stored, first, failures = armature.truetake, results.source_clip(armature).action, []
    settings = settings_of(stored)
    try:
        for done, action in enumerate(actions):
            versions.switch(armature, action, settings)
            steps = tuple(e for e in chosen_steps(stored) if action == first or not OPTIONAL[e].needs_sensors)
            automatic = [each for each in steps if mode_of(stored, OPTIONAL[each]) == "auto"]
            try:
                work = jobs.correct(armature, scene, steps, automatic=automatic)
                yield from stage(work, done / len(actions), (done + 1) / len(actions))
            except TrueTakeError as error:
                failures.append(f"{action.name}: {error}")
    finally:
        versions.switch(armature, first)
    return failures
