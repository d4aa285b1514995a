"""The `limits` step: eases what is outside its limits back inside."""

from collections.abc import Collection
from functools import cache

import numpy as np

from ...analysis.analysis import Analysis
from ...anatomy.frames import Anatomy
from ...anatomy.swing_twist import around_middle, bounds_rad, excursions_rad, from_angles
from ...anatomy.tables import Limits, LimitTable, load_limits
from ...arrays import Floats
from ...faults import EASE_S, SHORTEST_S, certainty_of, eased_around, peaks_over, spans_over
from ...motion.motion import Motion
from ...motion.replays import distinct_spans
from ...motion.signals import envelope, smoothstep, softly_within
from ...safeguards import confined
from ...step import Finding, Inputs, Treatment

_BRAKING_S = 0.035  # any longer, and braking for one limit throws a fast swing at the other
_PAST, _BACKWARDS = "past its limit", "backward bend"
_ROUNDING_DEG, _PLAY_DEG, _NOTABLE_DEG = 0.5, 10.0, 25.0
_HABIT, _HELD_S = 3, 1.0  # how often, or else for how long, a hinge must bend backwards
_UNUSUAL = 0.3  # the certainty of a pose that is only unusual
_preset = cache(load_limits)


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """The stretches in which a joint lies past its limits.

    Performers and animators pass the usual ones all the time, so an automatic step goes by those of a gymnast, and is
    sure only of a knee or an elbow that keeps bending backwards. Limits that the user has set are taken at their word.
    """
    findings = []
    for joint in (each for each in take.anatomy.joints if each.name in inputs.scope.joints):
        angles_rad, limits = take.angles_rad[joint.name], _limits_for(joint.name, inputs)
        past_deg = np.degrees(excursions_rad(angles_rad, limits))
        if _is_demanded(joint.name, inputs):
            findings += peaks_over(
                take, _PAST, {joint.name: past_deg.max(axis=1)}, _ROUNDING_DEG, "°", tolerance=_PLAY_DEG
            )
            continue
        if joint.is_hinge:
            is_backwards = (around_middle(angles_rad, limits)[:, 0] < 0) & (past_deg[:, 1] == 0)
            # A limb that has rolled bends sideways on its way to backwards, and straightening it would fling its end.
            has_rolled = eased_around(past_deg[:, 1] > 0, EASE_S * take.motion.rate_hz) > 0
            findings += _bent_backwards(take, joint.name, past_deg[:, 0] * (is_backwards & ~has_rolled))
            past_deg[:, 0] *= ~is_backwards
            past_deg[:, 1] = 0  # that is the hinges' to find
        findings += peaks_over(take, _PAST, {joint.name: past_deg.max(axis=1)}, _NOTABLE_DEG, "°", certainty=_UNUSUAL)
    return findings


def apply(take: Analysis, inputs: Inputs) -> Treatment:
    """The take with its joints eased into their limits."""
    table = {name: _limits_for(name, inputs) for name in inputs.joints}
    for name in {each.part for each in inputs.faults if each.kind == _BACKWARDS}:
        table[name] = Limits((table[name].low_deg[0], -180, -180), (180, 180, 180))
    motion, notes = ease_into_limits(take.motion, take.anatomy, inputs.joints, table, inputs.settings.softness_deg)
    return Treatment(motion, notes=tuple(notes)) if inputs.in_full else Treatment(confined(take, motion, inputs.faults))


def _is_demanded(joint: str, inputs: Inputs) -> bool:
    own = np.array(bounds_rad(inputs.limits[joint]))
    return inputs.in_full or not any(np.allclose(own, bounds_rad(_preset(n)[joint])) for n in ("adult", "flexible"))


def _limits_for(joint: str, inputs: Inputs) -> Limits:
    return inputs.limits[joint] if _is_demanded(joint, inputs) else _preset("flexible")[joint]


def _bent_backwards(take: Analysis, joint: str, past_deg: Floats) -> list[Finding]:
    rate_hz = take.motion.rate_hz
    spans = distinct_spans(take.motion, take.parts.values(), spans_over(past_deg, _PLAY_DEG, rate_hz))
    held_s = sum(np.sum(past_deg[first:past] > _PLAY_DEG) for first, past in spans) / rate_hz
    amount = max(len(spans) / _HABIT, held_s / _HELD_S)
    certainty = certainty_of((amount, 1.0), (take.motion.duration_s, SHORTEST_S))
    return peaks_over(take, _BACKWARDS, {joint: past_deg}, _PLAY_DEG, "°", certainty=certainty)


def ease_into_limits(
    motion: Motion, anatomy: Anatomy, chosen: Collection[str], table: LimitTable, softness_deg: float
) -> tuple[Motion, list[str]]:
    """The motion with the chosen joints eased into their limits, and a note for each that was held back far."""
    all_angles, notes = anatomy.angles(motion) if chosen else {}, []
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
