"""The camera that goes from the eyes to a prop's sight."""

import numpy as np

from ..anatomy.swing_twist import Y
from ..arrays import Floats
from ..motion.kinematics import Track
from ..motion.rotations import about, exponential, shortest_arc
from ..motion.signals import smoothstep
from .blending import eased
from .settings import PropSettings

EYES_M = np.array([0.0, -0.12, 0.065])  # from the head's joint, and just clear of the face


def sighted(eyes: Track, sight: Track, aimed: Floats, settings: PropSettings, rate_hz: float) -> tuple[Track, Floats]:
    """The view in a body's axes, and how far it is at the sight."""
    arcs, away_rad = shortest_arc(eyes.rotations @ -Y, sight.rotations @ -Y), np.radians(settings.look_away_deg)
    looking = smoothstep(np.linalg.norm(arcs, axis=-1), away_rad, away_rad / 2)
    weights = aimed * eased(looking, settings.blend_s, rate_hz)
    turns = exponential(arcs * weights[:, None]) @ eyes.rotations
    # The horizon tilts as it does for the head. Straight up or down there is none.
    rolls_rad = np.angle(_horizon(eyes.rotations) * np.conj(_horizon(turns)))
    steepest = np.maximum(np.abs(turns[:, 2, 1]), np.abs(eyes.rotations[:, 2, 1]))
    turns = turns @ about(Y, rolls_rad * smoothstep(steepest, 0.97, 0.85))
    return Track(turns, eyes.positions_m + weights[:, None] * (sight.positions_m - eyes.positions_m)), weights


def _horizon(turns: Floats) -> Floats:
    return turns[:, 2, 2] - 1j * turns[:, 2, 0]
