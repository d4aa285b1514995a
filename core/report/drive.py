"""What driving a rig found, as plain data."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from .. import VERSION
from ..drive.attitude import Attitude
from ..drive.settings import DriveSettings
from ..drive.solve import Driven


def drive_report(
    driven: Driven, sensors: Mapping[int, Attitude], settings: DriveSettings, prop: Mapping[str, float] | None = None
) -> dict[str, Any]:
    """What a drive found, as plain data."""
    motion, pelvis = driven.motion, driven.anatomy.parts.get("pelvis", 0)
    path_m = motion.world_at_frames([pelvis])[pelvis].positions_m[:: max(round(motion.rate_hz / 2), 1), :2]
    travelled_m = float(np.linalg.norm(np.diff(path_m, axis=0), axis=1).sum())
    errors_deg = {
        joint: round(float(np.degrees(np.angle(np.exp(1j * (each.heading_rad - driven.compass_heading_rad))))), 1)
        for joint, each in driven.mountings.items()
        if sensors[joint].has_compass
    }
    sentences = [f"Drove {len(sensors)} bones for {motion.duration_s:.1f} s, over {travelled_m:.1f} m."]
    if len(errors_deg) > 1 and (spread_deg := np.ptp(list(errors_deg.values()))) >= 1:
        sentences.append(f"The compasses disagreed by up to {spread_deg:.0f}°.")
    if postures := dict.fromkeys(each.posture for each in driven.stays):
        sentences.append(f"Postures: {', '.join(postures)}.")
    if prop:
        sentences.append(f"The prop is braced for {prop['braced_s']:.1f} s, and aimed for {prop['aiming_s']:.1f} s.")
    return {
        "schema_version": 1,
        "truetake_version": VERSION,
        "verdict": " ".join(sentences),
        "notes": list(dict.fromkeys(driven.notes)),
        "fps": motion.rate_hz,
        "duration_s": round(motion.duration_s, 4),
        "travelled_m": round(travelled_m, 3),
        "settings": asdict(settings),
        "sensors": [
            {"log": each.name, "bone": motion.skeleton.names[joint], "compass_off_deg": errors_deg.get(joint)}
            for joint, each in sensors.items()
        ],
        "postures": [each._asdict() for each in driven.stays],
        "prop": dict(prop) if prop else None,
    }
