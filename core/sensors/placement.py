"""Places every sensor in the take, and refuses a log that does not belong there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Floats
from ..errors import TrueTakeError
from ..executor import SERIAL, Executor
from ..motion.motion import Motion
from ..motion.parts import Parts
from ..motion.posing import excerpt
from ..motion.skeleton import CARRIER
from ..progress import Work
from .calibration import Calibrator, Fit
from .log import ImuLog
from .readings import CLEARLY_BETTER, SURE_MATCH, Reading, likeliest_reading
from .sensor import LOOSE_MATCH, UNSURE_OFFSET, PlacedSensor, Sensor
from .site import Site
from .sync import Agreement, SlowLog, Survey
from .trace import Trace, trace_of

_SHORTEST_S = 0.5
_LEAST_MATCH = 0.6
_RIVAL_RESIDUAL = 0.5  # another bone takes a log when it leaves less than this share of the residual
_NEGLIGIBLE_RESIDUAL = 0.005
_SURE_MATCH, _LIVELIEST_S = 0.95, 30.0  # a long take's other bones are tried only on this much of it


@dataclass(frozen=True, eq=False)
class _Candidate:
    sensor: Sensor
    trace: Trace
    slow: SlowLog
    agreement: Agreement
    calibrator: Calibrator


def place_sensors(
    motion: Motion, parts: Parts, sensors: Sequence[Sensor], sync: str, executor: Executor = SERIAL
) -> Work[list[PlacedSensor]]:
    """Each sensor with its clock, mounting, lever arm and bias fitted to the take."""
    if not sensors:
        raise TrueTakeError("Impacts come from sensors, and there is none: add a log (--imu PART=LOG).")
    _check_durations(motion, [sensor.log for sensor in sensors])
    survey = Survey(motion)
    groups = [[each] for each in sensors] if sync == "each" else [list(sensors)]
    jobs = [partial(_place_group, group, survey, parts, motion, sync) for group in groups]
    placed = yield from executor.run(jobs, "Syncing the sensors")
    return [sensor for group in placed for sensor in group]


def _place_group(
    sensors: Sequence[Sensor], survey: Survey, parts: Parts, motion: Motion, sync: str
) -> list[PlacedSensor]:
    group = [_well_read(sensor, survey, motion) for sensor in sensors]
    placed = _place_together(group, _leads_s(group, sync))
    # Motion that lies nearly in one plane agrees well with either sign, so that is judged again once all else fits.
    is_reversed = [_is_reversed(each, own) for each, own in zip(group, placed, strict=True)]
    if any(is_reversed):
        group = [
            _candidate(replace(each.sensor, log=Reading(acc=-1.0).of(each.sensor.log)), survey, motion) if on else each
            for each, on in zip(group, is_reversed, strict=True)
        ]
        placed = _place_together(group, _leads_s(group, sync))
    if all(each.known.offset_s is None for each in sensors):
        for candidate, placement in zip(group, placed, strict=True):
            _check_belongs(candidate, placement, survey, parts, motion)
    return placed


def wearers(motion: Motion, parts: Parts, logs: Sequence[ImuLog]) -> list[int]:
    """For each log, the joint that it moves like: among the parts, or all bones on a rig that has none."""
    _check_durations(motion, logs)
    choices = parts or {name: joint for joint, name in enumerate(motion.skeleton.names) if name != CARRIER}
    survey, joints = Survey(motion), []
    for log in logs:
        slow = SlowLog(trace_of(log))
        residuals = {
            name: likeliest_reading(log, slow, survey.readings_at(Site(joint), log.has_gravity))[1]
            for name, joint in choices.items()
        }
        if 1 - min(residuals.values()) < _LEAST_MATCH:
            raise TrueTakeError(
                f"{log.name} moves like no part of this take: check the file, or say where it was worn."
            )
        joints.append(choices[min(residuals, key=residuals.__getitem__)])
    return joints


def _candidate(sensor: Sensor, survey: Survey, motion: Motion) -> _Candidate:
    slow = SlowLog(trace := trace_of(sensor.log))
    agreement = slow.agreement(survey.readings_at(sensor.site, sensor.log.has_gravity))
    return _Candidate(sensor, trace, slow, agreement, Calibrator(motion, trace, sensor.site))


def _well_read(sensor: Sensor, survey: Survey, motion: Motion) -> _Candidate:
    """With the units and the sign that the take bears out."""
    candidate, log = _candidate(sensor, survey, motion), sensor.log
    if candidate.agreement.match[candidate.agreement.best] > SURE_MATCH:
        return candidate
    reading, residual = likeliest_reading(log, candidate.slow, survey.readings_at(sensor.site, log.has_gravity))
    if reading == Reading() or 1 - residual < _LEAST_MATCH:
        return candidate
    return _candidate(replace(sensor, log=reading.of(log)), survey, motion)


def _is_reversed(candidate: _Candidate, placed: PlacedSensor) -> bool:
    as_read, reversed_ = candidate.calibrator.sign_residuals(placed.calibration)
    return candidate.sensor.known.mount is None and reversed_ + _NEGLIGIBLE_RESIDUAL / 10 < CLEARLY_BETTER * as_read


def _check_durations(motion: Motion, logs: Sequence[ImuLog]) -> None:
    for name, duration_s in [("The take", motion.duration_s), *((log.name, log.duration_s) for log in logs)]:
        if duration_s < _SHORTEST_S:
            raise TrueTakeError(f"{name} lasts only {duration_s:.2f} s: use at least {_SHORTEST_S} s, to sync by.")


def _residuals(slow: SlowLog, log: ImuLog, survey: Survey, choices: Parts) -> dict[str, float]:
    agreements = {
        name: slow.agreement(survey.readings_at(Site(joint), log.has_gravity)) for name, joint in choices.items()
    }
    return {name: float(1 - each.match[each.best]) for name, each in agreements.items()}


def _leads_s(group: Sequence[_Candidate], sync: str) -> Floats:
    """How much further into each log than into the first the same instant lies."""
    if sync == "shake" and len(group) > 1:
        from .shake import shake_times_s  # and with it scipy.signal, which is slow to import

        instants_s = shake_times_s([each.trace for each in group])
    else:
        instants_s = np.array([-each.sensor.log.clock_start_s for each in group])
    return np.asarray(instants_s - instants_s[0])


def _place_together(group: Sequence[_Candidate], leads_s: Floats) -> list[PlacedSensor]:
    """Logs with one clock between them. A lone log is a group of one."""
    members = list(zip(group, leads_s, strict=True))
    offsets_s = group[0].agreement.offsets_s
    shifted = [each.agreement.at(offsets_s + lead_s) for each, lead_s in members]
    joint = Agreement(offsets_s, np.mean([a.explained for a in shifted], 0), np.mean([a.match for a in shifted], 0))
    by_hand_s = [given - lead_s for each, lead_s in members if (given := each.sensor.known.offset_s) is not None]
    near_s = by_hand_s[0] if by_hand_s else offsets_s[joint.best]
    fits = [each.calibrator.fit(near_s + lead_s, each.sensor.known) for each, lead_s in members]
    if len(group) > 1:
        fits = _on_one_clock(members, fits)
    placed = []
    for each, fit in zip(group, fits, strict=True):
        confidences = fit.confidences()
        if "offset_s" in confidences and not by_hand_s:
            confidences["offset_s"] *= joint.uniqueness()
        sensor = PlacedSensor(each.sensor.name, each.trace, each.sensor.site, fit.calibration, confidences, fit.match)
        placed.append(replace(sensor, notes=_notes(sensor)))
    return placed


def _on_one_clock(members: Sequence[tuple[_Candidate, float]], fits: Sequence[Fit]) -> list[Fit]:
    """Refits each sensor with the clock that they agree on, the surest counting most."""
    shared, uncertainties = {}, {}
    for name, leads in (("offset_s", [lead_s for _, lead_s in members]), ("drift_ppm", [0.0] * len(members))):
        values = np.array([getattr(fit.calibration, name) for fit in fits]) - leads
        weights = np.array([fit.uncertainties.get(name, 1e-9) for fit in fits]) ** -2.0
        shared[name], uncertainties[name] = float(np.average(values, weights=weights)), float(weights.sum() ** -0.5)
    refits = []
    for each, lead_s in members:
        clock = {"offset_s": shared["offset_s"] + lead_s, "drift_ppm": shared["drift_ppm"]}
        clock = {name: value for name, value in clock.items() if getattr(each.sensor.known, name) is None}
        fit = each.calibrator.fit(0.0, replace(each.sensor.known, **clock))  # type: ignore[arg-type]
        refits.append(replace(fit, uncertainties={name: uncertainties[name] for name in clock} | fit.uncertainties))
    return refits


def _check_belongs(candidate: _Candidate, placed: PlacedSensor, survey: Survey, parts: Parts, motion: Motion) -> None:
    log, own, names = candidate.sensor.log, candidate.sensor.site, motion.skeleton.names
    rivals = {part: joint for part, joint in parts.items() if joint not in (own.joint, *own.joints)}
    own_residual = 1 - candidate.agreement.match[candidate.agreement.best]
    if rivals and min(own_residual * _RIVAL_RESIDUAL, 1 - placed.match) > _NEGLIGIBLE_RESIDUAL:
        slow = candidate.slow
        if placed.match > _SURE_MATCH and motion.duration_s > 2 * _LIVELIEST_S:  # then its place in the take is known
            start_s = slow.liveliest_s(_LIVELIEST_S)
            first = round(float(placed.calibration.take_times_s(np.array(start_s))) * motion.rate_hz)
            if 0 <= first <= len(motion.quats) - (count := round(_LIVELIEST_S * motion.rate_hz)):
                survey, slow = Survey(excerpt(motion, slice(first, first + count))), slow.excerpt(start_s, _LIVELIEST_S)
                own_residual = _residuals(slow, log, survey, {"": own.joint})[""]
        residuals = _residuals(slow, log, survey, rivals)
        part = min(residuals, key=residuals.__getitem__)
        if (
            residuals[part] + _NEGLIGIBLE_RESIDUAL < _RIVAL_RESIDUAL * own_residual
            and 1 - residuals[part] > LOOSE_MATCH
        ):
            raise TrueTakeError(
                f"{log.name} moves like {part} ({names[parts[part]]}), not like {names[own.joint]}: "
                f"put it on {part}, or set its offset by hand if you are sure."
            )
    if placed.match < _LEAST_MATCH:
        raise TrueTakeError(
            f"{log.name} does not move like {names[own.joint]} anywhere in this take ({placed.match:.0%} match): "
            "check that the log, the bone, the take and its unit belong together."
        )


def _notes(sensor: PlacedSensor) -> tuple[str, ...]:
    name, trace = sensor.name, sensor.trace
    notes = list(trace.log.notes)
    if sensor.match < LOOSE_MATCH:
        notes.append(f"{name} matches its bone only loosely ({sensor.match:.0%}): check the bone and the offset.")
    if sensor.confidences.get("offset_s", 1.0) < UNSURE_OFFSET:
        notes.append(f"{name} could lie elsewhere in the take, whose motion repeats or is slight: check its offset.")
    if count := int(trace.clipped.any(axis=1).sum()):
        notes.append(f"{name} reached the end of its range in {count} samples, which count as lower bounds.")
    if missing := int(np.sum(~trace.present)):
        notes.append(f"{name} has {missing / trace.rate_hz:.2f} s of gaps, where it corrects nothing.")
    return tuple(notes)
