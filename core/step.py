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


@dataclass(frozen=True)
class Finding:
    """One fault: what it is, where it is, how bad it is and how sure that is."""

    kind: str
    part: str  # a joint or a part of the body
    start_s: float
    end_s: float
    size: float
    unit: str  # of the size, as people read it
    certainty: float = 1.0  # from 0 to 1


class Inputs(NamedTuple):
    """What the user gives a step, beside the take."""

    settings: Any  # of all the steps, its own among them
    scope: Scope
    limits: LimitTable
    sensors: Sequence[Sensor]
    joint_edits: Sequence[JointEdit]
    impact_edits: Sequence[ImpactEdit]
    executor: Executor


@dataclass(frozen=True, eq=False)
class Treatment:
    """What a step made of a take. With nothing to do, `motion` is the very one that it was given."""

    motion: Motion
    verdict: str = ""  # what changed, in a sentence
    notes: tuple[str, ...] = ()
    obstacle: str = ""  # why it could not work, with the remedy. The job fails only if no step could
    details: Any = None  # for its chapter of the report
    keeps_travel: bool = False  # past its range, the take goes on from where the step left the root


class Concern(NamedTuple):
    sentence: str
    places: list[tuple[str, str]]  # the anchor on the page, and what to call it


class Chapter(NamedTuple):
    """A step's share of the report. All but `data` read the JSON alone, so they serve stored reports too."""

    data: Callable[[Any, Timeline], Report] = lambda _details, _timeline: {}  # details are None if it did not run
    sections: Mapping[str, Callable[[Report], Any]] = {}  # by heading: the markup, or None with nothing to show
    found: Callable[[Report], Iterable[str]] = lambda _report: ()
    concerns: Callable[[Report], Iterable[Concern]] = lambda _report: ()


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
    needs_sensors: bool = False  # then it works between frames: it is given the whole take, and keeps to its range
    realigns: bool = False  # it changes how segments sit on their joints, so the hinge axes are found again after it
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
        """The faults of its kind in the take. It changes nothing."""
        return self._run("diagnose", take, inputs)

    def apply(self, take: Analysis, inputs: Inputs) -> Work[Treatment]:
        """The take with those faults mended in the scope's joints. The pipeline eases it into the scope's range."""
        return self._run("apply", take, inputs)

    def _run(self, function: str, take: Analysis, inputs: Inputs) -> Work[Any]:
        yield Progress(0.0, self.name.title())
        result = getattr(import_module(".method", self.package), function)(take, inputs)
        return (yield from result) if isinstance(result, Generator) else result
