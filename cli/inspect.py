"""`truetake inspect`."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.conventions import TAKE_SUFFIXES
from ..core.formats.imu.recording import Recording
from ..core.formats.logs import read_recordings
from ..core.formats.mvnx import read_mvnx
from ..core.motion.parts import Parts, find_parts, misnamed
from ..core.motion.skeleton import CARRIER, Skeleton
from ..core.motion.units import UNKNOWN
from ..core.take import read_take
from ..headless import blender
from .layouts import chosen_layout
from .outputs import say

Facts = dict[str, Any]


def run(options: Namespace) -> None:
    suffix = "" if options.path.is_dir() else options.path.suffix.lower()
    if suffix == ".bvh":
        facts = _bvh_facts(options.path)
    elif suffix == ".mvnx":
        facts = _mvnx_facts(options.path)
    elif suffix in TAKE_SUFFIXES:
        facts = _scene_facts(options.path)
    else:
        facts = {
            "kind": "imu",
            "sensors": [_log_facts(each) for each in read_recordings(options.path, chosen_layout(options))],
        }
    say(json.dumps(facts, indent=2) if options.json else _in_words(facts))


def _bvh_facts(path: Path) -> Facts:
    take = read_take(path)
    unit, count = None if take.unit.origin == UNKNOWN else str(take.unit), len(take.motion.quats)
    facts = _take_facts(take.motion.skeleton, take.parts, take.motion.rate_hz, count + bool(take.reference_pose), unit)
    return facts | {"up": take.config.up}


def _mvnx_facts(path: Path) -> Facts:
    mvnx = read_mvnx(path)
    motion = mvnx.motion()
    facts = _take_facts(
        motion.skeleton, find_parts(motion.skeleton), motion.rate_hz, len(motion.quats), "m (the file's)"
    )
    return facts | {"sensors": [_log_facts(each) for each in mvnx.recordings()] if mvnx.has_streams else []}


def _scene_facts(path: Path) -> Facts:
    with blender():
        import bpy

        from ..scene.exchange.files import load_take
        from ..scene.take.reading import open_take

        take = open_take(load_take(path), bpy.context.scene)
        rate_hz, unit = (
            take.timeline.fps / take.timeline.step_frames,
            take.armature.truetake.file_unit or str(take.unit),
        )
        facts = _take_facts(take.rig.skeleton, take.parts, rate_hz, take.count + take.has_reference_pose, unit)
        return facts | {"takes": [each.action.name for each in take.armature.truetake.takes if each.action]}


def _take_facts(skeleton: Skeleton, parts: Parts, rate_hz: float, count: int, unit: str | None) -> Facts:
    return {
        "kind": "take",
        "fps": round(rate_hz, 5),
        "duration_s": round((count - 1) / rate_hz, 5),
        "unit": unit,
        "bones": [name for name in skeleton.names if name != CARRIER],
        "parts": {part: skeleton.names[joint] for part, joint in parts.items()},
        "notes": misnamed(skeleton, parts),
    }


def _log_facts(recording: Recording) -> Facts:
    acc, gyro = recording.stream("acc"), recording.stream("gyro")
    timed = acc or recording.streams[0]
    return {
        "name": recording.name,
        "rate_hz": round(timed.rate_hz, 3),
        "duration_s": round(float(timed.times_s[-1] - timed.times_s[0]), 4),
        "acc_median_m_s2": acc and round(float(np.median(np.linalg.norm(acc.values, axis=1))), 4),
        "gyro_max_rad_s": gyro and round(float(np.linalg.norm(gyro.values, axis=1).max()), 4),
        "has_gravity": recording.has_gravity,
        "has_orientation": recording.stream("quat") is not None,
        "notes": recording.notes,
    }


def _in_words(facts: Facts) -> str:
    if facts["kind"] == "take":
        lines = [
            f"A take of {facts['duration_s']:.2f} s at {facts['fps']:g} fps, with {len(facts['bones'])} bones",
            f"Unit: {facts['unit'] or 'unknown, so give --unit'}",
            *["Z is up in this file"] * (facts.get("up") == "z"),
            *facts["notes"],
        ]
        if facts.get("takes"):
            lines.append(f"Takes, for --take: {', '.join(facts['takes'])}")
        if facts.get("sensors"):
            lines.append(f"Sensors, for --imu PART=FILE#NAME: {', '.join(each['name'] for each in facts['sensors'])}")
        listed = [f"  {part:<12} {bone}" for part, bone in facts["parts"].items()]
        return "\n".join(lines + (listed or [f"No part was recognised. Bones: {', '.join(facts['bones'])}"]))
    lines = []
    for sensor in facts["sensors"]:
        gyro, gravity = sensor["gyro_max_rad_s"], "with" if sensor["has_gravity"] else "without"
        acc = sensor["acc_median_m_s2"]
        lines += [
            f"{sensor['name']}: {sensor['duration_s']:.1f} s at {sensor['rate_hz']:.4g} Hz",
            "  no accelerometer" if acc is None else f"  median acceleration {acc:.2f} m/s², {gravity} gravity",
            "  no gyroscope" if gyro is None else f"  fastest rotation {gyro:.2f} rad/s",
            *(f"  {note}" for note in sensor["notes"]),
        ]
    return "\n".join(lines)
