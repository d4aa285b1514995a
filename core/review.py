"""A correction whose impacts can be solved again, as a reviewer decides on them."""

from dataclasses import replace

from .impact.detection import ImpactEdit
from .pipeline import Correction, Job, correct
from .progress import Work
from .step import Treatment
from .steps.impacts import STEP
from .steps.impacts.method import restored, restorer_of
from .steps.impacts.report import Restoration


def restoration_of(correction: Correction) -> Restoration | None:
    """Its sensors, solver and impacts, or None if it was made without."""
    done: Restoration | None = correction.details(STEP.name)
    return done


def prepare(job: Job) -> Work[Correction]:
    """All of the job but the solving of its impacts."""
    others = tuple(name for name in job.steps if name != STEP.name and job.analysis().rest_anatomy.joints)
    correction = replace((yield from correct(replace(job, steps=others))), job=job)
    if STEP.name not in job.steps:
        return correction
    restorer = yield from restorer_of(correction.take, job.inputs(STEP))
    return _with_impacts(correction, Treatment(restorer.motion, details=Restoration(restorer, restorer.motion, [])))


def complete(correction: Correction, edits: tuple[ImpactEdit, ...]) -> Work[Correction]:
    """The correction with its impacts solved afresh under these edits."""
    if (done := restoration_of(correction)) is None:
        return correction
    treatment = yield from restored(done.restorer, edits)
    return _with_impacts(replace(correction, job=replace(correction.job, impact_edits=edits)), treatment)


def _with_impacts(correction: Correction, treatment: Treatment) -> Correction:
    treatments = {**correction.treatments, STEP.name: treatment}
    return replace(correction, take=correction.take.after(treatment.motion), treatments=treatments)
