"""A correction's findings as plain data, which is the JSON report and the source of the page."""

from collections.abc import Collection
from dataclasses import asdict

from .. import VERSION
from ..motion.keys import Timeline
from ..pipeline import Correction
from ..step import Report
from ..steps import PIPELINE
from .concerns import concerns_of
from .findings import finding_data, findings_verdict, largest_change
from .joints import joint_data, joints_verdict

SCHEMA_VERSION = 1


def report_of(outcome: Correction, take_name: str, unit: str, timeline: Timeline) -> Report:
    """The JSON report: the take, the settings, the joints, and each step's chapter."""
    job, names = outcome.job, outcome.motion.skeleton.names
    report: Report = {
        "schema_version": SCHEMA_VERSION,
        "truetake_version": VERSION,
        "verdict": verdict_of(outcome),
        "notes": outcome.notes,
        "take": {
            "name": take_name,
            "fps": round(job.motion.rate_hz, 5),
            "duration_s": round(job.motion.duration_s, 5),
            "unit": unit,
            "parts": {part: names[joint] for part, joint in job.parts.items()},
        },
        "steps": list(job.steps),
        "automatic": [name for name in job.steps if name in job.automatic],
        "findings": [finding_data(each, timeline) for each in outcome.outcomes],
        "unjudged": list(outcome.unjudged),
        "largest_change": largest_change(outcome, timeline),
        "settings": asdict(job.settings),
        "joints": {each.joint.name: joint_data(each) for each in outcome.joints},
        "skipped_joints": outcome.skipped_joints,
    }
    for step in PIPELINE:
        report |= step.chapter.data(outcome.details(step.name), timeline)
    return report | {"needs_look": needs_look_of(report)}


def verdict_of(outcome: Correction, but_for: Collection[str] = ()) -> str:
    """What changed in the joints, what was mended, and what each step says that it did."""
    said = [each.verdict for step, each in outcome.treatments.items() if each.verdict and step not in but_for]
    job = outcome.job
    if job.automatic and outcome.motion is job.motion and not but_for:
        return " ".join([*said, "Nothing was changed, as no fault was sure."])
    by_hand = any(step.is_optional and not step.needs_sensors and step.name not in job.automatic for step in job.chosen)
    joints = joints_verdict(outcome.joints) if by_hand or job.plan.joint_edits else []
    return " ".join([*joints, *findings_verdict(outcome.outcomes), *said])


def needs_look_of(report: Report) -> list[str]:
    """The report's concerns as sentences. Whoever changes a stored report's decisions must ask again."""
    return [concern.sentence for concern in concerns_of(report)]
