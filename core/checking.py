"""What is wrong with a take, and what a correction would make of it. It is a trial of the automatic steps."""

from dataclasses import replace

from . import VERSION
from .config.reading import Config
from .conventions import CHECK_VERDICTS
from .correcting import job_of
from .executor import SERIAL, Executor
from .pipeline import attempt
from .progress import Work
from .report.findings import finding_data, is_open
from .step import Report
from .steps import OPTIONAL
from .take import Take
from .wording import MENDABLE, MENDED

SCHEMA_VERSION = 1
_UNREADABLE, _NEEDS_ANIMATOR, _MENDABLE, _UNJUDGED, _SOUND = CHECK_VERDICTS


def check(take: Take, config: Config, executor: Executor = SERIAL) -> Work[Report]:
    """The take's findings, worst first, and its verdict. Every step looks at all of it, whatever the config's modes."""
    steps = tuple(name for name, step in OPTIONAL.items() if not step.needs_sensors)
    config = replace(config, scopes={}, joint_edits=()).with_steps(steps, automatic=steps)
    trial = yield from attempt(job_of(take, config, executor=executor))
    findings = [finding_data(each, take.timeline) for each in trial.outcomes]
    findings = [each | {"status": MENDABLE} if each["status"] == MENDED else each for each in findings]
    unjudged = [*trial.unjudged]
    if trial.take.rest_anatomy.joints and trial.skipped_joints:
        unjudged.append(f"Joints that were not identified: {', '.join(trial.skipped_joints)}.")
    if any(map(is_open, findings)):
        verdict = _NEEDS_ANIMATOR
    else:
        is_mendable = any(each["status"] == MENDABLE for each in findings)
        verdict = _MENDABLE if is_mendable else _UNJUDGED if unjudged else _SOUND
    return {
        "name": take.name,
        "verdict": verdict,
        "fps": round(take.motion.rate_hz, 5),
        "duration_s": round(take.motion.duration_s, 5),
        "findings": findings,
        "unjudged": unjudged,
    }


def unreadable(name: str, error: str) -> Report:
    """What stands for the check of a take that could not be read."""
    return {"name": name, "verdict": _UNREADABLE, "error": error, "findings": [], "unjudged": []}


def ranking(checks: list[Report]) -> Report:
    """The checks of many takes, worst first: by verdict, and then by the weight of what is left to do."""

    def rank(check: Report) -> tuple[int, float]:
        weighed = [each for each in check["findings"] if is_open(each)] or check["findings"]
        return CHECK_VERDICTS.index(check["verdict"]), -sum(each["severity"] * each["certainty"] for each in weighed)

    return {"schema_version": SCHEMA_VERSION, "truetake_version": VERSION, "takes": sorted(checks, key=rank)}
