"""The `limits` step: eases what is outside its limits back inside."""

from collections.abc import Collection

import numpy as np

from ...analysis.analysis import Analysis
from ...anatomy.frames import Anatomy
from ...anatomy.swing_twist import around_middle, bounds_rad, excursions_rad, from_angles
from ...anatomy.tables import Limits, LimitTable
from ...arrays import Floats
from ...faults import peaks_over
from ...motion.motion import Motion
from ...motion.signals import envelope, smoothstep, softly_within
from ...step import Finding, Inputs, Treatment

_BRAKING_S = 0.035  # any longer, and braking for one limit throws a fast swing at the other
_NOTABLE_DEG = 25


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """The stretches in which a joint lies past its limits."""
    chosen = {name: each for name, each in take.angles_rad.items() if name in inputs.scope.joints}
    past_deg = {
        name: np.degrees(excursions_rad(each, inputs.limits[name]).max(axis=1)) for name, each in chosen.items()
    }
    return peaks_over(take, "past its limit", past_deg, 0.5, "°")


def apply(take: Analysis, inputs: Inputs) -> Treatment:
    """The take with its joints eased into their limits."""
    softness_deg = inputs.settings.softness_deg
    motion, notes = ease_into_limits(take.motion, take.anatomy, inputs.scope.joints, inputs.limits, softness_deg)
    return Treatment(motion, notes=tuple(notes))


def ease_into_limits(
    motion: Motion, anatomy: Anatomy, chosen: Collection[str], table: LimitTable, softness_deg: float
) -> tuple[Motion, list[str]]:
    """The motion with the chosen joints eased into their limits, and a note for each that was held back far."""
    all_angles, notes = anatomy.angles(motion), []
    for joint in (each for each in anatomy.joints if each.name in chosen):
        angles_rad = around_middle(all_angles[joint.name], table[joint.name])
        eased_rad = eased(angles_rad, table[joint.name], np.radians(softness_deg), motion.rate_hz)
        if (eased_rad != angles_rad).any():
            motion = anatomy.bent(motion, joint, from_angles(joint, eased_rad))
        if (held_deg := np.degrees(np.abs(eased_rad - angles_rad).max())) > _NOTABLE_DEG:
            notes.append(
                f"{joint.label} was held back by up to {held_deg:.0f}°: "
                "if the performer really reached that far, use the flexible limits (--limits flexible)."
            )
    return motion, notes


def eased(angles_rad: Floats, limits: Limits, softness_rad: float, rate_hz: float) -> Floats:
    """(frames, 3) angles braked smoothly into their limits. An axis that never leaves them is unchanged."""
    low, high = bounds_rad(limits)
    margin = np.minimum(softness_rad, (high - low) / 4)
    # Braking starts early, as a fast joint would cross the soft margin within one frame.
    over, under = (
        envelope(np.maximum(excess, 0.0), _BRAKING_S, rate_hz) for excess in (angles_rad - high, low - angles_rad)
    )
    inside = softly_within(angles_rad - over + under, low, high, margin)
    # Opposite its range an angle is as far from one limit as from the other: let it pass, rather than snap across.
    share = smoothstep(np.abs(angles_rad - (low + high) / 2), np.pi, 0.9 * np.pi)
    strays = ((angles_rad < low - 1e-6) | (angles_rad > high + 1e-6)).any(axis=0)
    return angles_rad + (inside - angles_rad) * share * strays
