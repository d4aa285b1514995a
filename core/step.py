"""What a step of the correction is. Importing this needs no numpy."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from .progress import Progress, Work

if TYPE_CHECKING:
    from .analysis.analysis import Analysis
    from .analysis.scope import Scope
    from .anatomy.edits import JointEdit
    from .anatomy.tables import LimitTable
    from .executor import Executor
    from .impact.detection import ImpactEdit
    from .motion.keys import Timeline
    from .motion.motion import Motion
    from .sensors.sensor import Sensor

Report = dict[str, Any]


SURE = 0.7  # the certainty from which an automatic step acts
WHOLE = ("root", "body")  # the parts of a finding that is about more than one limb
MODES = {
    "auto": "Mend only the faults that are found, where they are found",
    "on": "Run in full, whatever is found",
    "off": "Leave this step out",
}


@dataclass(frozen=True)
class _Place:
    kind: str  # in a word or two, as people read it
    part: str  # a joint, a part of the body, "root" or "body"
    start_s: float
    end_s: float

    def is_like(self, other: _Place) -> bool:
        """Whether the other is of the same kind, in the same part, and overlaps it."""
        is_alike = (self.kind, self.part) == (other.kind, other.part)
        return is_alike and self.start_s <= other.end_s + 1e-3 and other.start_s <= self.end_s + 1e-3


@dataclass(frozen=True)
class Finding(_Place):
    """One fault: what it is, where it is, how bad it is and how sure that is."""

    size: float
    unit: str  # of the size
    certainty: float = 1.0  # from 0 to 1: how far the evidence points to a capture fault, and not to the performance
    tolerance: float = 1.0  # the size that sound takes reach
    advice: str = ""  # what an animator should do, if it needs one whether or not it is treated

    @property
    def severity(self) -> float:
        """Its size in tolerances, by which faults of different kinds compare."""
        return self.size / self.tolerance


@dataclass(frozen=True)
class FindingEdit(_Place):
    """A reviewer's word on the finding of this kind and part between these times."""

    mute: bool = False  # rejected: it is no fault, and the step leaves that stretch alone
    accepted: bool = False  # the reviewer has looked, and is content


class CannotJudge(Exception):
    """Raised by a diagnosis that the take gives too little to go on. Its text is a sentence that says why."""


class Inputs(NamedTuple):
    """What the user gives a step, beside the take."""

    settings: Any  # of all the steps, its own among them
    scope: Scope
    limits: LimitTable
    sensors: Sequence[Sensor]
    joint_edits: Sequence[JointEdit]
    impact_edits: Sequence[ImpactEdit]
    executor: Executor
    faults: Sequence[Finding] = ()  # those of its findings that it is to mend
    rejected: Sequence[Finding] = ()  # those that a reviewer has said are no faults
    in_full: bool = True  # else it is automatic, and changes nothing but for those faults

    @property
    def joints(self) -> frozenset[str]:
        """The joints to treat: all of the scope's, or when automatic those with a fault."""
        return self.scope.joints if self.in_full else self.scope.joints & {each.part for each in self.faults}


@dataclass(frozen=True, eq=False)
class Treatment:
    """What a step made of a take. With nothing to do, `motion` is the very one that it was given."""

    motion: Motion
    verdict: str = ""  # what changed, in a sentence
    notes: tuple[str, ...] = ()
    obstacle: str = ""  # why it could not work, with the remedy. The job fails only if no step could
    details: Any = None  # for its chapter of the report
    keeps_travel: bool = False  # past its range, the take goes on from where the step left the root
    was_noisy: bool = False  # it found the whole body to jitter, which the later steps take for a rough capture
    spares_rejected: bool = False  # it has left what was rejected as it is, so nothing need be eased back there


class Concern(NamedTuple):
    sentence: str
    places: list[tuple[str, str]]  # the anchor on the page, and what to call it


class Chapter(NamedTuple):
    """A step's share of the report. All but `data` read the JSON alone, so they serve stored reports too."""

    data: Callable[[Any, Timeline], Report] = lambda _details, _timeline: {}  # details are None if it did not run
    sections: Mapping[str, Callable[[Report], Any]] = {}  # by heading: the markup, or None with nothing to show
    found: Callable[[Report], Iterable[str]] = lambda _report: ()
    concerns: Callable[[Report], Iterable[Concern]] = lambda _report: ()
    evidence: Callable[[Report], Any] = lambda _report: None  # markup under the step's name, after the findings


@dataclass(frozen=True)
class _NoSettings:
    pass


@dataclass(frozen=True)
class Step:
    """A folder of `core/steps`. Its flags, config table, sub-panel and share of the report all follow from this.

    The folder's `method` module has `diagnose` and `apply`, which may yield progress, and perhaps a `CHAPTER`. It is
    imported when the step first runs, so that declaring a step does not slow Blender's start.
    """

    package: str
    purpose: str  # a sentence for its sub-panel
    settings: type = _NoSettings  # a dataclass of `setting` fields
    joint_kinds: tuple[str, ...] = ()  # the joints that it can change, if not all
    needs_joints: bool = True  # else it works on any skeleton
    needs_sensors: bool = False  # then it works between frames: it is given the whole take, and keeps to its range
    realigns: bool = False  # it changes how segments sit on their joints, so the hinge axes are found again after it
    may_move_supports: bool = False  # else a hand, knee or back that rests on the floor is put back there
    is_optional: bool = True  # else it has no switch, and always runs
    stored_as: tuple[str, str] | None = None  # its table and its switch, where its own name is taken

    @property
    def name(self) -> str:
        """That of its folder."""
        return self.package.rpartition(".")[2]

    @property
    def table(self) -> str:
        """The name of its table in a config, and of its group of properties on a rig."""
        return self.stored_as[0] if self.stored_as else self.name

    @property
    def chapter(self) -> Chapter:
        """What it adds to the report, beside its verdict and its notes."""
        return getattr(import_module(".method", self.package), "CHAPTER", Chapter())

    def diagnose(self, take: Analysis, inputs: Inputs) -> Work[list[Finding]]:
        """The faults of its kind in the take. It changes nothing, and may raise `CannotJudge`."""
        return self._run("diagnose", take, inputs)

    def apply(self, take: Analysis, inputs: Inputs) -> Work[Treatment]:
        """The take with the inputs' faults mended, or treated in full. The pipeline eases it into the step's range."""
        return self._run("apply", take, inputs)

    def _run(self, function: str, take: Analysis, inputs: Inputs) -> Work[Any]:
        yield Progress(0.0, self.name.title())
        result = getattr(import_module(".method", self.package), function)(take, inputs)
        return (yield from result) if isinstance(result, Generator) else result
