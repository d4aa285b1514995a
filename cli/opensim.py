"""`truetake opensim`."""

import sys
from argparse import Namespace

from ..core.formats.writing import check_writable
from ..core.opensim.settings import FILES, PLUMPNESS, MuscleSettings
from ..headless import blender
from .flags.shared import given_settings
from .outputs import save_outputs, say


def run(options: Namespace) -> None:
    files = {name: path for name in FILES if (path := getattr(options, name)) is not None}
    check_writable(options.output, [options.output.suffix.lower()], files.values())
    with blender():
        import bpy

        from ..scene.datablocks.stage import frame_viewports
        from ..scene.exchange.files import empty_scene
        from ..scene.opensim.building import import_trial
        from ..scene.opensim.studio import add_studio
        from ..scene.opensim.styling import choose_muscles, show_colours

        scene, settings = empty_scene(), MuscleSettings(**given_settings(options, MuscleSettings))
        armature = import_trial(files, scene, settings, PLUMPNESS if options.plumpness is None else options.plumpness)
        stored = armature.truetake.opensim
        stored.show_paths |= options.paths
        if options.muscles:
            choose_muscles(stored, options.muscles)
        add_studio(armature, scene)
        for prepare in (frame_viewports, show_colours):
            prepare(list(bpy.data.screens))
        summary, report = stored.summary, {"notes": stored.notes.splitlines()}
        save_outputs(options.output, report, [], armature=armature, rate_hz=options.export_rate)
    for note in report["notes"]:
        print(f"truetake: {note}", file=sys.stderr)
    say(f"{summary}\nWrote {options.output}")
