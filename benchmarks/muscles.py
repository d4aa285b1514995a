"""Importing and playing the paper's case: 92 muscles, 50 frames. Set TRUETAKE_SAMPLES to where opensim/runMaD lies."""

import os
import sys
import time
from pathlib import Path

import truetake
from truetake.core.opensim.settings import MuscleSettings
from truetake.scene.exchange.files import empty_scene
from truetake.scene.opensim.building import import_trial

FOLDER = Path(os.environ.get("TRUETAKE_SAMPLES", "")) / "opensim" / "runMaD"
NAMES = {
    "model": "runMaD_Scaled.osim",
    "motion": "Running_Sim_Kinem.mot",
    "activations": "Running_Sim_MusAct_Normalized.sto",
}

if __name__ == "__main__":
    if not FOLDER.is_dir():
        print(__doc__)
        sys.exit()
    truetake.register()
    scene, start_s = empty_scene(), time.perf_counter()
    armature = import_trial({kind: FOLDER / name for kind, name in NAMES.items()}, scene, MuscleSettings())
    print(f"import {time.perf_counter() - start_s:.1f} s")
    for label in ("with colours", "plain skinning"):
        start_s = time.perf_counter()
        for frame in range(1, 51):
            scene.frame_set(frame)
        print(f"a frame, {label}: {20 * (time.perf_counter() - start_s):.1f} ms", flush=True)
        scene.objects["Body"].modifiers["Muscle Activity"].show_viewport = False
    os._exit(0)  # Blender's module can hang as Python shuts down
