"""Places the sensors in the take, and gives it back the impacts that they measured."""

from collections.abc import Sequence
from math import floor

from ...analysis.analysis import Analysis
from ...impact.detection import ImpactEdit
from ...impact.restorer import Restorer
from ...progress import Work, stage
from ...sensors.placement import place_sensors
from ...step import Chapter, Finding, Inputs, Treatment
from .concerns import found_impacts, impact_concerns
from .page_impacts import gains_section, impacts_section
from .page_sensors import sensors_section
from .report import Restoration, impacts_data

_SECTIONS = {"Sensors": sensors_section, "Impacts": impacts_section, "Gains": gains_section}
CHAPTER = Chapter(impacts_data, _SECTIONS, found_impacts, impact_concerns)


def diagnose(take: Analysis, inputs: Inputs) -> Work[list[Finding]]:
    """The impacts that the sensors measured, with their peaks."""
    restorer = yield from restorer_of(take, inputs)
    return [
        Finding("impact", restorer.sensors[each.sensor].name, each.start_s, each.end_s, each.peak_m_s2, "m/s²")
        for each in restorer.impacts(inputs.impact_edits)
    ]


def apply(take: Analysis, inputs: Inputs) -> Work[Treatment]:
    """The take with its impacts laid over it, between its frames."""
    restorer = yield from stage(restorer_of(take, inputs), 0.0, 0.3)
    return (yield from stage(restored(restorer, inputs.impact_edits), 0.3, 1.0))


def restorer_of(take: Analysis, inputs: Inputs) -> Work[Restorer]:
    """The sensors placed and the impacts found, ready to be solved."""
    sensors = yield from place_sensors(take.motion, take.parts, inputs.sensors, inputs.settings.sync, inputs.executor)
    return Restorer(take, sensors, inputs.settings, inputs.scope, inputs.executor)


def restored(restorer: Restorer, edits: Sequence[ImpactEdit]) -> Work[Treatment]:
    """The impacts solved under these edits."""
    done = Restoration(restorer, *(yield from restorer.restore(edits)))
    notes = tuple(note for sensor in restorer.sensors for note in sensor.notes)
    if done.findings:
        return Treatment(done.motion, done.verdict, notes, details=done)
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
