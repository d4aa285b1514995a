"""The one path from a take to a corrected take: a loop over the steps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from .analysis.analysis import Analysis
from .analysis.contacts import ContactEdit, ContactRules
from .analysis.scope import EVERYTHING, FEWEST_FRAMES, Scope, spliced
from .anatomy.edits import JointEdit
from .anatomy.findings import JointFinding, compared_joints
from .anatomy.joints import JOINTS
from .anatomy.tables import LimitTable, load_limits
from .arrays import Bools
from .errors import TrueTakeError
from .executor import SERIAL, Executor
from .faults import EASE_S
from .impact.detection import ImpactEdit
from .motion.motion import Motion
from .motion.parts import Parts, misnamed
from .outcomes import Diagnosis, FindingOutcome, is_rejected, outcomes_of, worsened
from .progress import Work, stage
from .safeguards import eased_back, with_seam_closed, with_supports_kept
from .sensors.sensor import Sensor
from .step import SURE, CannotJudge, Finding, FindingEdit, Inputs, Step, Treatment
from .steps import FIRST_STEPS, OPTIONAL, PIPELINE, Settings
from .wording import MENDED, part_label

_NO_JOINTS = "No joint of this rig was identified, so none was corrected: choose its body parts, or add a sensor log."


@dataclass(frozen=True)
class StepPlan:
    limits: LimitTable = field(default_factory=load_limits)
    scopes: Mapping[str, Scope] = field(default_factory=dict)  # by step; the default is every joint and frame
    joint_edits: tuple[JointEdit, ...] = ()
    contact_edits: tuple[ContactEdit, ...] = ()
    finding_edits: tuple[FindingEdit, ...] = ()


@dataclass(frozen=True, eq=False)
class Job:
    motion: Motion
    parts: Parts
    sensors: tuple[Sensor, ...] = ()
    settings: Settings = field(default_factory=Settings)
    steps: tuple[str, ...] = FIRST_STEPS
    impact_edits: tuple[ImpactEdit, ...] = ()
    plan: StepPlan = field(default_factory=StepPlan)
    executor: Executor = SERIAL
    automatic: frozenset[str] = frozenset()  # those of its steps that mend only what they find. The rest run in full
    missing: Bools | None = None  # (frames, joints): where the take had no values, and `motion` holds the last ones

    @property
    def chosen(self) -> list[Step]:
        """The steps that it runs, in their order."""
        return [step for step in PIPELINE if step.name in self.steps or not step.is_optional]

    def analysis(self) -> Analysis:
        """What is known of its take, before any step."""
        rules = ContactRules(self.settings.contact_speed_m_s, self.plan.contact_edits)
        return Analysis(self.motion, self.parts, rules, missing=self.missing)

    def inputs(self, step: Step) -> Inputs:
        """What a step is given, beside the take."""
        plan, scope = self.plan, self.plan.scopes.get(step.name, EVERYTHING)
        return Inputs(
            self.settings, scope, plan.limits, self.sensors, plan.joint_edits, self.impact_edits, self.executor
        )._replace(in_full=step.name not in self.automatic)


@dataclass(frozen=True, eq=False)
class Correction:
    job: Job
    take: Analysis  # as the last step left it
    treatments: Mapping[str, Treatment]  # by step. They keep no motion but the last, as a long take's is large
    outcomes: Sequence[FindingOutcome] = ()  # worst first
    unjudged: Sequence[str] = ()  # a sentence for each thing that could not be diagnosed

    @property
    def motion(self) -> Motion:
        """The corrected take."""
        return self.take.motion

    @cached_property
    def joints(self) -> list[JointFinding]:
        """Each joint's angles before and after, if a step has worked on joints."""
        if not self._has_worked_on_joints:
            return []
        anatomy, limits, after = self.take.anatomy, self.job.plan.limits, self.take.angles_rad
        before = after if self.motion.quats is self.job.motion.quats else anatomy.angles(self.job.motion)
        return compared_joints(anatomy, limits, before, after)

    @property
    def _has_worked_on_joints(self) -> bool:
        return bool(self.job.plan.joint_edits) or any(s.is_optional and not s.needs_sensors for s in self.job.chosen)

    @property
    def skipped_joints(self) -> list[str]:
        """Those that the rig lacks, if a step has worked on joints."""
        found, is_refused = self.take.anatomy.joints, any(e.obstacle == _NO_JOINTS for e in self.treatments.values())
        is_asked = is_refused or (found and self._has_worked_on_joints)
        return [name for name, joint in JOINTS.items() if is_asked and joint not in found]

    @property
    def notes(self) -> list[str]:
        """What the user should know: what was skipped, and each step's remarks."""
        skipped = (
            [f"Not identified, and so skipped: {', '.join(self.skipped_joints)}."]
            if self.take.anatomy.joints and self.skipped_joints
            else []
        )
        said = (line for each in self.treatments.values() for line in (*each.notes, each.obstacle) if line)
        return list(dict.fromkeys([*misnamed(self.job.motion.skeleton, self.take.parts), *skipped, *said]))

    def details(self, step: str) -> Any:
        """What that step keeps for the report and the review, or None if it did not run."""
        return self.treatments[step].details if step in self.treatments else None


def correct(job: Job, sensors: Callable[[], Sequence[Sensor]] | None = None) -> Work[Correction]:
    """As `attempt`, but it fails if no step could work."""
    job = (correction := (yield from attempt(job, sensors))).job
    # An automatic step that works on any skeleton, and found nothing there, is no sign that the take was understood.
    counted = (s for s in job.chosen if s.is_optional and not _is_incidental(s, job))
    obstacles = [correction.treatments[step.name].obstacle for step in counted]
    if obstacles and all(obstacles) and not any(each.status == MENDED for each in correction.outcomes):
        raise TrueTakeError(obstacles[-1])
    return correction


def _is_incidental(step: Step, job: Job) -> bool:
    return step.name in job.automatic and (not step.needs_joints or (step.needs_sensors and not job.sensors))


def attempt(job: Job, sensors: Callable[[], Sequence[Sensor]] | None = None) -> Work[Correction]:
    """Runs the job's steps in turn, and diagnoses the result afresh.

    `sensors` waits for the job's sensors where their logs are still being read. It is called as late as can be.
    If the caller has the take keep its forward kinematics, the result keeps its own too.
    """
    if job.motion.keeps_world:
        return (yield from _attempt(job, sensors))
    try:
        correction = yield from _attempt(job, sensors)
    finally:  # the take and the result are the caller's, to change as they like
        job.motion.forget_world()
    correction.motion.forget_world()
    return correction


def _attempt(job: Job, sensors: Callable[[], Sequence[Sensor]] | None) -> Work[Correction]:
    state, treatments = _State(job, job.analysis()), {}
    found: dict[str, Diagnosis] = {}
    is_loop, steps, last = state.take.is_loop, job.chosen, state
    for done, step in enumerate(steps):
        if step.needs_sensors:  # now, while logs are still being read, and so that the result inherits what is found
            yield from stage(last.findings([OPTIONAL[name] for name in found]), done / len(steps), done / len(steps))
        if sensors and (step.needs_sensors or step is steps[-1]):
            job, sensors = replace(job, sensors=tuple(sensors())), None
            state = replace(state, job=job)
        turn = _take_turn(step, state, [each for each in steps[:done] if each.name in found], is_loop=is_loop)
        before, (state, treatment) = state, (yield from stage(turn, done / len(steps), (done + 1) / len(steps)))
        treatments[step.name] = replace(treatment, motion=job.motion)
        if step.is_optional and not step.needs_sensors:  # impacts have a list and a review of their own
            found[step.name], last = before.diagnoses[step.name], state
    outcomes, unjudged = [], []
    last = last.afresh()
    for name, diagnosis in found.items():
        left, in_full = (yield from stage(last.diagnosis(OPTIONAL[name]), 1.0, 1.0)), name not in job.automatic
        outcomes += outcomes_of(name, diagnosis.findings, left.findings, job.plan.finding_edits, in_full=in_full)
        unjudged += [left.unjudged] * bool(left.unjudged)
    outcomes.sort(key=lambda each: -each.finding.severity * each.finding.certainty)
    treatments = {name: replace(each, motion=state.take.motion) for name, each in treatments.items()}
    return Correction(job, state.take, treatments, outcomes, list(dict.fromkeys(unjudged)))


def treat(step: Step, take: Analysis, inputs: Inputs, *, is_loop: bool = False) -> Work[Treatment]:
    """Applies one step within its range, easing in and out. One that runs in full and changes nothing says so."""
    if step.needs_sensors:
        return (yield from step.apply(take, inputs))
    if step.is_optional and step.needs_joints and not take.rest_anatomy.joints:
        return Treatment(take.motion, obstacle=_NO_JOINTS)
    if not inputs.in_full and len(take.motion.quats) < FEWEST_FRAMES:
        return Treatment(take.motion)
    frames = inputs.scope.frames(take.motion, step.name) if step.is_optional else slice(0, len(take.motion.quats))
    treatment = yield from step.apply(piece := take.during(frames), inputs)
    if treatment.motion is piece.motion:
        is_silent = step.is_optional and inputs.in_full and not treatment.notes
        idle = f"{step.name.title()} found nothing to change." * is_silent
        return replace(treatment, motion=take.motion, verdict=treatment.verdict or idle)
    motion = spliced(take.motion, frames, treatment.motion, keeps_travel=treatment.keeps_travel, is_loop=is_loop)
    return replace(treatment, motion=motion)


@dataclass(frozen=True, eq=False)
class _State:
    """The take between two steps, with each diagnosis that has been made of it."""

    job: Job
    take: Analysis
    diagnoses: dict[str, Diagnosis] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.take.motion.keep_world()

    def after(self, step: Step, motion: Motion, *, was_noisy: bool = False) -> "_State":
        take = self.take.after(motion, is_realigned=step.realigns, was_noisy=was_noisy)
        return self if take is self.take else _State(self.job, take)

    def afresh(self) -> "_State":
        """The same take, whose footing is no longer judged by the contacts that it was solved with."""
        if self.take.unsmoothed is None:
            return self
        others = {name: each for name, each in self.diagnoses.items() if name != "feet"}
        return _State(self.job, self.take.afresh(), others)

    def diagnosis(self, step: Step) -> Work[Diagnosis]:
        if step.name not in self.diagnoses:
            inputs = self.job.inputs(step)
            try:
                if step.needs_joints and not self.take.rest_anatomy.joints:
                    raise CannotJudge("The joints and the feet, as no joint of this rig was identified.")
                if len(self.take.motion.quats) < FEWEST_FRAMES:
                    raise CannotJudge(f"Anything, as the take has fewer than {FEWEST_FRAMES} frames.")
                piece = self.take.during(inputs.scope.frames(self.take.motion, step.name))
                self.diagnoses[step.name] = Diagnosis((yield from step.diagnose(piece, inputs)))
            except CannotJudge as reason:
                self.diagnoses[step.name] = Diagnosis(unjudged=str(reason))
        return self.diagnoses[step.name]

    def findings(self, steps: Sequence[Step]) -> Work[list[Finding]]:
        findings: list[Finding] = []
        for step in steps:
            findings += (yield from self.diagnosis(step)).findings
        return findings


def _take_turn(step: Step, state: _State, earlier: list[Step], *, is_loop: bool) -> Work[tuple[_State, Treatment]]:
    """Diagnoses, treats, and holds the treatment to the safeguards."""
    job, take, in_full = state.job, state.take, step.name not in state.job.automatic
    if step.needs_sensors or not step.is_optional:
        treatment = yield from treat(step, take, job.inputs(step))
        return state.after(step, treatment.motion), treatment
    findings = yield from stage(state.findings([step]), 0.0, 0.2)
    rejected = [each for each in findings if is_rejected(each, job.plan.finding_edits)]
    faults = [each for each in findings if each not in rejected and (in_full or each.certainty >= SURE)]
    inputs = job.inputs(step)._replace(faults=faults, rejected=rejected, in_full=in_full)
    treatment = yield from stage(treat(step, take, inputs, is_loop=is_loop), 0.2, 0.8)
    if treatment.motion is take.motion:
        return state, treatment
    unspared = [] if treatment.spares_rejected else rejected
    motion = eased_back(take, treatment.motion, unspared, keeps_travel=treatment.keeps_travel)
    notes = list(treatment.notes)
    if not step.may_move_supports:
        motion, kept = with_supports_kept(take, motion)
        notes += [f"{step.name.title()} held back where the floor bears {_listed(kept)}."] * bool(kept)

    def closed(motion: Motion) -> _State:
        if is_loop and motion is not take.motion:
            motion = with_seam_closed(take.motion, motion, keeps_travel=treatment.keeps_travel)
        return state.after(step, motion, was_noisy=treatment.was_noisy)

    # An automatic step answers for every fault so far. One in full may do as it is told, but not undo another.
    judges = [*earlier, step] if not in_full else [each for each in earlier if each.name not in job.automatic]
    treated = closed(motion)
    before, after = (
        (yield from stage(state.findings(judges), 0.8, 0.8)),
        (yield from stage(treated.findings(judges), 0.8, 1.0)),
    )
    if worse := worsened(before, after):
        retreat = closed(eased_back(take, motion, worse, keeps_travel=treatment.keeps_travel))
        if _harm((yield from stage(retreat.findings(judges), 1.0, 1.0))) < _harm(after):
            places = _listed([each.part for each in worse])
            treated, notes = retreat, [*notes, f"{step.name.title()} was eased back where it made {places} worse."]
    return treated, replace(treatment, notes=tuple(notes))


def _harm(findings: Sequence[Finding]) -> float:
    return sum(each.severity * (each.end_s - each.start_s + EASE_S) for each in findings)


def _listed(parts: Sequence[str]) -> str:
    return ", ".join(map(part_label, dict.fromkeys(parts)))
