"""Places the sensors in the take, and gives it back the impacts that they measured or that its motion implies."""

from collections.abc import Sequence
from math import floor

from ...analysis.analysis import Analysis
from ...impact.detection import ImpactEdit
from ...impact.inference import Inference
from ...impact.restorer import Restorer
from ...progress import Work, stage
from ...sensors.placement import place_sensors
from ...step import Chapter, Finding, Inputs, Treatment
from .concerns import found_impacts, impact_concerns
from .inferring import inference_for
from .page_impacts import gains_section, impacts_section
from .page_sensors import sensors_section
from .report import Restoration, impacts_data

_SECTIONS = {"Sensors": sensors_section, "Impacts": impacts_section, "Gains": gains_section}
_NO_SENSOR = "Impacts come from sensors, and there is none: add a log (--imu PART=LOG), or let them be inferred."
_NOTHING_TO_INFER = "No impact was inferred, as the take has no landing that smoothing has dulled."
CHAPTER = Chapter(impacts_data, _SECTIONS, found_impacts, impact_concerns)


def diagnose(take: Analysis, inputs: Inputs) -> Work[list[Finding]]:
    """The impacts, with the peaks that the sensors measured."""
    restorer = yield from restorer_of(take, inputs)
    return [
        Finding(
            "impact",
            "body" if each.is_inferred else restorer.sensors[each.sensor].name,
            each.start_s,
            each.end_s,
            each.peak_m_s2,
            "m/s²",
        )
        for each in restorer.impacts(inputs.impact_edits)
    ]


def apply(take: Analysis, inputs: Inputs) -> Work[Treatment]:
    """The take with its impacts laid over it, between its frames."""
    inference, offer = _inference(take, inputs)
    if not (inputs.sensors or inference):
        return Treatment(take.motion, offer, obstacle=_NO_SENSOR * inputs.in_full)
    restorer = yield from stage(_restorer(take, inputs, inference), 0.0, 0.3)
    return (yield from stage(restored(restorer, inputs.impact_edits), 0.3, 1.0))


def restorer_of(take: Analysis, inputs: Inputs) -> Work[Restorer]:
    """The sensors placed and the impacts found, ready to be solved."""
    return _restorer(take, inputs, _inference(take, inputs)[0])


def _inference(take: Analysis, inputs: Inputs) -> tuple[Inference | None, str]:
    return inference_for(take, inputs, [joint for each in inputs.sensors for joint in each.site.joints])


def _restorer(take: Analysis, inputs: Inputs, inference: Inference | None) -> Work[Restorer]:
    placing = place_sensors(take.motion, take.parts, inputs.sensors, inputs.settings.sync, inputs.executor)
    sensors = (yield from placing) if inputs.sensors else []
    return Restorer(take, sensors, inputs.settings, inputs.scope, inputs.executor, inference, adapts=not inputs.in_full)


def restored(restorer: Restorer, edits: Sequence[ImpactEdit]) -> Work[Treatment]:
    """The impacts solved under these edits."""
    done = Restoration(restorer, *(yield from restorer.restore(edits)))
    notes = tuple(note for sensor in restorer.sensors for note in sensor.notes)
    if done.findings:
        return Treatment(done.motion, done.verdict, notes, details=done)
    if not restorer.sensors:
        return Treatment(done.motion, _NOTHING_TO_INFER, details=done)
    hardest, threshold = (
        max(each.size_m_s2.max(initial=0.0) for each in restorer.shocks),
        restorer.settings.threshold_m_s2,
    )
    obstacle = (
        f"No impact passes the threshold of {threshold:g} m/s², as the hardest is {hardest:.1f}: "
        f"lower the threshold to about {max(floor(0.6 * hardest), 1)}."
        if hardest <= threshold
        else "No impact lies wholly within the range of the impacts step: widen it."
    )
    return Treatment(done.motion, notes=notes, obstacle=obstacle, details=done)
