"""Times the long buttons on five minutes of the synthetic runner, and the longest that each keeps a window waiting."""

import os
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import bpy
from whole import write_shoot

import truetake
from truetake.core.slicing import Slicer
from truetake.operators import correcting, findings, sensors, takes, tissue


def press(button: Any, **properties: object) -> None:
    """As a window would run it, but for the drawing."""
    start_s, longest_s = time.perf_counter(), 0.0
    with closing(Slicer(button.work(SimpleNamespace(**properties), bpy.context))) as slicer:
        with suppress(StopIteration):
            while slice_start_s := time.perf_counter():
                slicer.advance(0.05)
                longest_s = max(longest_s, time.perf_counter() - slice_start_s)
        longest_s = max(longest_s, time.perf_counter() - slice_start_s)
    print(
        f"  {button.bl_label:<18} {time.perf_counter() - start_s:5.1f} s, at most {longest_s:.2f} s at once", flush=True
    )


if __name__ == "__main__":
    truetake.register()
    with tempfile.TemporaryDirectory() as name:
        write_shoot(folder := Path(name), 300)
        press(takes.TRUETAKE_OT_demo)
        press(tissue.TRUETAKE_OT_side_by_side)
        press(takes.TRUETAKE_OT_import_take, path=folder / "take.bvh", unit="AUTO", up="auto")
        press(findings.TRUETAKE_OT_check)
        press(sensors.TRUETAKE_OT_add_sensor, paths=sorted(folder.glob("*.csv")), part="")
        press(correcting.TRUETAKE_OT_correct)
        press(tissue.TRUETAKE_OT_add_body)
        press(tissue.TRUETAKE_OT_simulate_tissue)
    os._exit(0)  # Blender's module can hang as Python shuts down
