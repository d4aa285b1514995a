"""The root's repairs one by one, as version 0.2 offered them. Each is now a case of Feet's solve."""

from collections.abc import Sequence

import numpy as np

from ..analysis.analysis import Analysis
from ..arrays import Floats
from ..motion.posing import shifted
from ..pipeline import Job
from ..progress import finish
from ..step import SURE, Finding
from ..steps import Settings
from ..steps.feet import STEP, method
from ..steps.feet.diagnosis import footing_findings
from ..steps.feet.flight import FLIGHT, flight_findings


def root_faults(take: Analysis) -> list[Finding]:
    """The sure faults of the root and the floor."""
    return [each for each in footing_findings(take, ()) if each.kind != FLIGHT and each.certainty >= SURE]


def mended(take: Analysis, faults: Sequence[Finding]) -> Analysis:
    """The take with its floor levelled, and its root freed of the skating and floating that were found."""
    return _solved(take, faults, Settings(floor="keep"))


def with_true_flights(take: Analysis, rejected: Sequence[Finding] = ()) -> Analysis:
    """The take with each flight that strays a little from its parabola put on it."""
    flights = [each for each in flight_findings(take, is_rough=True) if each.certainty >= SURE]
    return mended(take, [each for each in flights if not any(each.is_like(other) for other in rejected)])


def ballistic_shifts_m(take: Analysis, flights: list[Finding]) -> Floats:
    """(frames, 3): the shift of the root after which these flights fall at gravity."""
    return mended(take, flights).root_m - take.root_m


def on_zero(take: Analysis) -> Analysis:
    """The take raised or lowered, so that the lowest level that it stands on is at height zero."""
    shifts_m = np.tile([0.0, 0.0, -take.ground.floor_m], (len(take.root_m), 1))
    return take.after(shifted(take.motion, take.root, shifts_m))


def travelling(take: Analysis) -> Analysis:
    """The take with all its travel from its feet."""
    return _solved(take, (), Settings(root_path="rebuild"))


def _solved(take: Analysis, faults: Sequence[Finding], settings: Settings) -> Analysis:
    inputs = Job(take.motion, take.parts, (), settings).inputs(STEP)._replace(faults=faults, in_full=False)
    return take.after(finish(method.apply(take, inputs)).motion)
