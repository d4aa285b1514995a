"""The one path from a take to a corrected take: a loop over the steps."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from .analysis.analysis import Analysis
from .analysis.contacts import ContactEdit, ContactRules
from .analysis.scope import EVERYTHING, Scope, spliced
from .anatomy.edits import JointEdit
from .anatomy.findings import JointFinding, joint_findings
from .anatomy.joints import JOINTS
from .anatomy.tables import LimitTable, load_limits
from .errors import TrueTakeError
from .executor import SERIAL, Executor
from .impact.detection import ImpactEdit
from .motion.motion import Motion
from .motion.parts import Parts
from .progress import Work, stage
from .sensors.sensor import Sensor
from .step import Finding, Inputs, Step, Treatment
from .steps import PIPELINE, STEPS, Settings

_NO_JOINTS = "No joint of this rig was identified, so none was corrected: choose its body parts, or add a sensor log."


@dataclass(frozen=True)
class StepPlan:
    limits: LimitTable = field(default_factory=load_limits)
    scopes: Mapping[str, Scope] = field(default_factory=dict)  # by step; the default is every joint and frame
    joint_edits: tuple[JointEdit, ...] = ()
    contact_edits: tuple[ContactEdit, ...] = ()


@dataclass(frozen=True, eq=False)
class Job:
    motion: Motion
    parts: Parts
    sensors: tuple[Sensor, ...] = ()
    settings: Settings = field(default_factory=Settings)
    steps: tuple[str, ...] = STEPS
    impact_edits: tuple[ImpactEdit, ...] = ()
    plan: StepPlan = field(default_factory=StepPlan)
    executor: Executor = SERIAL

    @property
    def chosen(self) -> list[Step]:
        """The steps that it runs, in their order."""
        return [step for step in PIPELINE if step.name in self.steps or not step.is_optional]

    def analysis(self) -> Analysis:
        """What is known of its take, before any step."""
        return Analysis(self.motion, self.parts, ContactRules(self.settings.contact_speed_m_s, self.plan.contact_edits))

    def inputs(self, step: Step) -> Inputs:
        """What a step is given, beside the take."""
        plan, scope = self.plan, self.plan.scopes.get(step.name, EVERYTHING)
        return Inputs(
            self.settings, scope, plan.limits, self.sensors, plan.joint_edits, self.impact_edits, self.executor
        )


@dataclass(frozen=True, eq=False)
class Correction:
    job: Job
    take: Analysis  # as the last step left it
    treatments: Mapping[str, Treatment]  # by step. They keep no motion but the last, as a long take's is large

    @property
    def motion(self) -> Motion:
        """The corrected take."""
        return self.take.motion

    @cached_property
    def joints(self) -> list[JointFinding]:
        """Each joint's angles before and after, if a step has worked on joints."""
        if not (
            self.job.plan.joint_edits or any(step.is_optional and not step.needs_sensors for step in self.job.chosen)
        ):
            return []
        return joint_findings(self.take.anatomy, self.job.plan.limits, self.job.motion, self.motion)

    @property
    def skipped_joints(self) -> list[str]:
        """Those that the rig lacks, if a step has worked on joints."""
        is_refused = any(each.obstacle == _NO_JOINTS for each in self.treatments.values())
        return (
            [name for name, joint in JOINTS.items() if joint not in self.take.anatomy.joints]
            if self.joints or is_refused
            else []
        )

    @property
    def notes(self) -> list[str]:
        """What the user should know: what was skipped, and each step's remarks."""
        skipped = (
            [f"Not identified, and so skipped: {', '.join(self.skipped_joints)}."]
            if self.joints and self.skipped_joints
            else []
        )
        said = (line for each in self.treatments.values() for line in (*each.notes, each.obstacle) if line)
        return list(dict.fromkeys([*skipped, *said]))

    def details(self, step: str) -> Any:
        """What that step keeps for the report and the review, or None if it did not run."""
        return self.treatments[step].details if step in self.treatments else None


def correct(job: Job) -> Work[Correction]:
    """Runs the job's steps in turn. It fails only if none of them could work."""
    take, treatments = job.analysis(), {}
    for done, step in enumerate(steps := job.chosen):
        treatment = yield from stage(treat(step, take, job.inputs(step)), done / len(steps), (done + 1) / len(steps))
        take, treatments[step.name] = take.after(treatment.motion, is_realigned=step.realigns), treatment
    if (obstacles := [treatments[name].obstacle for name in job.steps if name in treatments]) and all(obstacles):
        raise TrueTakeError(obstacles[-1])
    return Correction(job, take, {name: replace(each, motion=take.motion) for name, each in treatments.items()})


def treat(step: Step, take: Analysis, inputs: Inputs) -> Work[Treatment]:
    """Applies one step within its range, easing in and out. One that changes nothing says so."""
    if step.needs_sensors:
        return (yield from step.apply(take, inputs))
    if step.is_optional and not take.rest_anatomy.joints:
        return Treatment(take.motion, obstacle=_NO_JOINTS)
    frames = inputs.scope.frames(take.motion, step.name) if step.is_optional else slice(0, len(take.motion.quats))
    treatment = yield from step.apply(piece := take.during(frames), inputs)
    if treatment.motion is piece.motion:
        idle = f"{step.name.title()} found nothing to change." * (step.is_optional and not treatment.notes)
        return replace(treatment, motion=take.motion, verdict=treatment.verdict or idle)
    return replace(
        treatment, motion=spliced(take.motion, frames, treatment.motion, keeps_travel=treatment.keeps_travel)
    )


def diagnose(job: Job) -> Work[dict[str, list[Finding]]]:
    """Each step's findings in the take as it is, within that step's scope."""
    take, findings = job.analysis(), {}
    for done, step in enumerate(steps := job.chosen):
        inputs = job.inputs(step)
        piece = take if step.needs_sensors else take.during(inputs.scope.frames(take.motion, step.name))
        findings[step.name] = yield from stage(step.diagnose(piece, inputs), done / len(steps), (done + 1) / len(steps))
    return findings
