"""`truetake demo`."""

from argparse import Namespace
from pathlib import Path

from ..headless import blender
from .outputs import announce, save_outputs, say


def run(options: Namespace) -> None:
    if options.example == "props":
        _run_props(options.output)
        return
    blend, *reports = (options.output / name for name in ("demo.blend", "report.html", "report.json"))
    with blender():
        import bpy

        from ..scene.datablocks.stage import frame_viewports
        from ..scene.demo import build_demo
        from ..scene.exchange.files import empty_scene

        report = build_demo(empty_scene())
        frame_viewports(list(bpy.data.screens))
        save_outputs(blend, report, reports)
    announce(report, [blend, *reports])


def _run_props(folder: Path) -> None:
    blend, logs = folder / "props.blend", folder / "synthetic-logs"
    with blender():
        import bpy

        from ..core.demo.props import write_logs
        from ..scene.datablocks.stage import frame_viewports
        from ..scene.drive.prop_demo import build_prop_demo
        from ..scene.exchange.files import empty_scene

        report = build_prop_demo(empty_scene())
        frame_viewports(list(bpy.data.screens))
        save_outputs(blend, report, [])
        write_logs(logs)
    say(f"{report['verdict']}\nWrote {blend}, {logs}")
