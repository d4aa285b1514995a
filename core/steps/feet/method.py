"""Mends root and limbs together, by one solve in which each gives way as far as it cannot be trusted."""

from math import inf

from ...analysis.analysis import Analysis
from ...analysis.posture import is_hung
from ...faults import shares_of
from ...progress import Work
from ...solve.solver import Stop, solve
from ...step import SURE, Chapter, Finding, Inputs, Treatment
from .diagnosis import OFF_ZERO, ROOTLESS, TILT, footing_findings
from .flight import FLIGHT
from .floor import is_floor_unknown, levelled, on_zero, stood_up
from .problem import of_the_path, problem_of
from .report import FeetFinding, feet_data, feet_section, found_contacts, measured
from .unknowns import unknowns_of

CHAPTER = Chapter(feet_data, found=found_contacts, evidence=feet_section)

_MOSTLY = 0.6  # of the take. With its root at fault for less, the rest shows where the floor is
_LYING = "The figure never stands, so its feet were left alone: if this BVH has Z up, import it so (--up z)."
_ON_THE_SPOT = (
    "The take runs on the spot, so its feet were left alone: "
    "set Root Path to From the Feet (--root-path rebuild) to make it travel."
)


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """Where the root skates or floats, the floor is askew, a foot slides, or a flight defies gravity."""
    return footing_findings(take, _held(take, inputs))


def apply(take: Analysis, inputs: Inputs) -> Work[Treatment]:
    """The take with what bears weight still and on the ground: everywhere, or when automatic where it is at fault."""
    footing, settings, held = take.footing, inputs.settings, _held(take, inputs)
    is_asked = bool(inputs.faults or take.contact_rules.edits)
    if not footing.feet or (footing.is_lying and not is_asked):
        notes = (_LYING,) if footing.is_lying and inputs.in_full else ()
        return Treatment(take.motion, notes=notes, details=FeetFinding())
    sure = {each.kind for each in inputs.faults if each.certainty >= SURE}
    is_rebuilt = settings.root_path == "rebuild" or (settings.root_path == "auto" and ROOTLESS in sure)
    is_left = footing.is_on_the_spot and not is_rebuilt
    result, stop, keeps_travel = take, Stop.CONVERGED, False
    if held and (is_asked or is_rebuilt or settings.floor == "zero" or (inputs.in_full and not is_left)):
        result, stop, keeps_travel = yield from _solved(take, inputs, is_tilted=TILT in sure, is_rebuilt=is_rebuilt)
    # A rough take's feet are too fast to count as planted until they have been mended.
    rooted = result if is_rebuilt or take.was_noisy or of_the_path(inputs.faults) else take
    feet = measured(take, rooted, result.afresh(), held, stop.value if result is not take else "")
    notes = (_ON_THE_SPOT,) if is_left and inputs.in_full else ()
    verdict = feet.verdict if result is not take else ""
    return Treatment(result.motion, verdict, notes, details=feet, keeps_travel=keeps_travel, spares_rejected=True)


def _solved(take: Analysis, inputs: Inputs, *, is_tilted: bool, is_rebuilt: bool) -> Work[tuple[Analysis, Stop, bool]]:
    """Also why the solver stopped, and whether the take now ends somewhere else."""
    if is_tilted and inputs.settings.root_path == "auto":
        take = levelled(take)
    if is_rebuilt and is_hung(take.root_m):
        take, ground_m = stood_up(take, is_on_zero=_belongs_on_zero(take, inputs))
    elif _belongs_on_zero(take, inputs):
        take, ground_m = on_zero(take)
    else:
        ground_m = take.ground.heights_m
    unknowns = unknowns_of(take, inputs.scope.joints)
    problem = problem_of(take, inputs, unknowns, ground_m, is_rebuilt=is_rebuilt)
    solution = yield from solve(problem, "Feet")
    return take.after(unknowns.applied(take, solution.amounts)), solution.stop, is_tilted or bool(problem.carried)


def _belongs_on_zero(take: Analysis, inputs: Inputs) -> bool:
    """A take may be meant to stand on a platform, unless its root has shown that its heights mean little."""
    settings = inputs.settings
    if settings.floor != "auto":
        return bool(settings.floor == "zero")
    is_whole = inputs.scope.start_s == -inf and inputs.scope.end_s == inf  # else the rest would stay where it is
    is_kept = settings.root_path != "auto" or any(each.kind == OFF_ZERO for each in inputs.rejected)
    if is_kept or not is_whole or not is_floor_unknown(take):
        return False
    faults = [each for each in of_the_path(inputs.faults) if each.certainty >= SURE and each.kind != FLIGHT]
    return bool(shares_of(take, faults).mean() > _MOSTLY)


def _held(take: Analysis, inputs: Inputs) -> list[str]:
    knees = (joint for joint in take.anatomy.joints if joint.kind == "knee")
    return [knee.end for knee in knees if f"ankle.{knee.side}" in inputs.scope.joints]
