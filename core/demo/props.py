"""The synthetic logs of a camera operator: free, braced, aiming, and then walking by joystick."""

from pathlib import Path

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..anatomy.swing_twist import X, Y, Z
from ..arrays import Floats
from ..drive.attitude import Attitude
from ..formats.controls import Controls
from ..formats.writing import replacing
from ..motion.rotations import about, continuous, exponential, from_matrices, to_matrices
from ..props.prop import HAND_IN_GRIP, usual_markers

RATE_HZ, STILL_AT_S = 60, 0.5
_TIMES_S = np.arange(18 * RATE_HZ + 1) / RATE_HZ
_NORTH_RAD, _NOISE_RAD = 1.1, 2e-4


def _curve(*keys: tuple[float, float]) -> Floats:
    """Through pairs of time and value, from 0 at the start, and held at the end."""
    return np.asarray(PchipInterpolator(*np.transpose([(0, 0), (1, 0), *keys, (99, keys[-1][1])]))(_TIMES_S))


def _turns(axis: Floats, *keys_deg: tuple[float, float]) -> Floats:
    return about(axis, np.radians(_curve(*keys_deg)))


def true_turns() -> dict[str, Floats]:
    """Each part's anatomical frame in the world, and the prop's."""
    body = _turns(Z, (12.5, 0), (14, 25))
    pan = _turns(Z, (4.8, 0), (5.7, 35), (6.9, -35), (7.8, 0), (8.6, 0), (9.4, 5), (11, 0))
    tilt = _turns(X, (5, 0), (5.7, -15), (6.9, 14), (7.8, 0))
    hanging = np.degrees(np.arccos((usual_markers(1).main_grip.rotations @ HAND_IN_GRIP)[2, 2]))
    raised = about(X, np.radians(hanging - _curve((2.2, hanging - 10), (3.6, hanging - 10), (4.3, hanging))))
    shown = _turns(Z, (2, 0), (2.7, 30), (3.4, -15), (4, 0)) @ raised @ _turns(Y, (2, 0), (2.7, 25), (3.8, 0))
    glance = _turns(Z, (2.2, -25), (3.4, -25), (4.3, 0), (9.5, 0), (9.9, 50), (10.4, 50), (10.8, 0))
    nod = _turns(X, (2.2, 25), (3.4, 25), (4.3, 0)) @ _turns(Y, (7.8, 0), (8.4, -5), (11, -5), (11.6, 0))
    right = body @ _turns(Y, (2.2, 10)) @ _turns(X, (2.2, -15))
    left = body @ _turns(Y, (2, -55), (3.3, -55), (4.3, -10)) @ _turns(X, (2, -45), (3.3, -45), (4.3, -30))
    return {
        "pelvis": body,
        "head": body @ pan @ glance @ tilt @ nod,
        "upper_arm.R": right,
        "forearm.R": right @ _turns(X, (2.2, -85)),
        "upper_arm.L": left,
        "forearm.L": left @ _turns(X, (2, -100), (2.4, -65), (2.8, -105), (3.2, -65), (4.3, -80)),
        "prop": body @ pan @ tilt @ shown,
    }


def synthetic_attitudes() -> dict[str, Attitude]:
    """The head's sensor lies flat on the forehead, and the others sit any way round."""
    random, attitudes = np.random.default_rng(0), {}
    for part, turns in true_turns().items():
        mount = about(X, np.array(np.pi / 2)) if part == "head" else to_matrices(random.normal(size=4))
        noise = exponential(random.normal(0, _NOISE_RAD, (len(turns), 3)))
        quats = continuous(from_matrices(about(Z, np.array(_NORTH_RAD)) @ turns @ mount @ noise))
        attitudes[part] = Attitude(f"synthetic {part}", _TIMES_S, quats)
    return attitudes


def synthetic_controls() -> Controls:
    channels = {
        "pressure": _curve((4.1, 0), (4.7, 0.4), (7.7, 0.4), (8.4, 1), (11.2, 1), (11.8, 0.4)),
        "joystick_x": _curve((14.2, 0), (14.6, 1), (15.8, 1), (16.2, 0)),
        "joystick_y": _curve((11.8, 0), (12.1, 1), (14.2, 1), (14.6, 0), (15.8, 0), (16.2, -1), (17.2, -1), (17.5, 0)),
    }
    return Controls("synthetic controls", _TIMES_S, channels)


def write_logs(folder: Path) -> None:
    controls = synthetic_controls()
    tables = {part: (["qw", "qx", "qy", "qz"], [each.quats]) for part, each in synthetic_attitudes().items()}
    tables["controls"] = (list(controls.channels), list(controls.channels.values()))
    for name, (labels, columns) in tables.items():
        with replacing(folder / f"{name}.csv") as draft:
            rows = np.column_stack([_TIMES_S, *columns])
            np.savetxt(draft, rows, "%.6f", ",", header=",".join(["time_s", *labels]), comments="")
