"""Mends the root first, as far as it is at fault, and then plants the feet, so that they neither slide nor sink."""

from collections.abc import Collection

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.contacts import with_edits
from ...analysis.feet import HEEL
from ...arrays import Bools
from ...faults import EASE_S, eased_around, frames_of
from ...motion.kinematics import Track
from ...motion.motion import Motion
from ...step import SURE, Chapter, Finding, Inputs, Treatment
from . import root
from .diagnosis import DELIBERATE_M, FLOATING, OFF_ZERO, ROOTLESS, SKATING, SLIDE, footing_findings, root_faults
from .ground import heights_above_floor_m, skating_of
from .legs import with_feet_at
from .planting import planted, steadied
from .report import FeetFinding, feet_data, feet_section, found_contacts, measured
from .settling import settled

CHAPTER = Chapter(feet_data, found=found_contacts, evidence=feet_section)

_GENTLE_M = {SURE: 0.04, 0.83: 0.075}  # by certainty: how far a foot is moved in a take that is otherwise sound
_LYING = "The figure never stands, so its feet were left alone: if this BVH has Z up, import it so (--up z)."
_ON_THE_SPOT = (
    "The take runs on the spot, so its feet were left alone: "
    "set Root Path to From the Feet (--root-path rebuild) to make it travel."
)


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """Where the root skates or floats, the floor is askew, a foot slides, or a flight defies gravity."""
    return footing_findings(take, _held(take, inputs))


def apply(take: Analysis, inputs: Inputs) -> Treatment:
    """The take with its root mended and its feet held. In full, every planted foot is; else those that are at fault."""
    source, held, footing = take, _held(take, inputs), take.footing
    if not footing.feet or (footing.is_lying and not take.contact_rules.edits):
        notes = (_LYING,) * (footing.is_lying and inputs.in_full)
        return Treatment(take.motion, notes=notes, details=FeetFinding())
    take, is_rough = _with_root_mended(take, inputs) if held else (take, False)
    if is_rough and take.stances:
        take = take.after(_settled(take, held))
    contacts = {name: _to_pin(take, name, in_full=inputs.in_full) for name in held}
    ankles = {
        name: planted(take.footing.feet[name], own, take.motion.rate_hz) for name, own in contacts.items() if own.any()
    }
    motion = _with_ankles(take, ankles, may_bob=True)
    if not (inputs.in_full or is_rough):
        motion = _steadied(take.after(motion), [each for each in inputs.faults if each.kind == SLIDE])
    feet = measured(source, take, source.after(motion), held)
    notes = (_ON_THE_SPOT,) * (take.footing.is_on_the_spot and inputs.in_full)
    verdict = feet.verdict if motion is not source.motion else ""
    return Treatment(motion, verdict, notes, details=feet, keeps_travel=take.motion is not source.motion)


def _held(take: Analysis, inputs: Inputs) -> list[str]:
    knees = (joint for joint in take.anatomy.joints if joint.kind == "knee")
    return [knee.end for knee in knees if f"ankle.{knee.side}" in inputs.scope.joints]


def _with_root_mended(take: Analysis, inputs: Inputs) -> tuple[Analysis, bool]:
    """Also whether it is a rough take, in which no foot can be trusted to have stood still."""
    settings, faults = inputs.settings, [each for each in inputs.faults if each.part == "root"]
    is_rough = take.was_noisy or any(each.kind in (SKATING, FLOATING) for each in faults)
    if settings.root_path == "auto" and any(each.kind == ROOTLESS for each in faults):
        take = root.travelling(take)
        faults = root_faults(take)
    if settings.root_path == "rebuild":
        take = root.travelling(take)
    elif settings.root_path == "auto":
        take = root.mended(take, faults)
        if is_rough and take.stances and not skating_of(take).is_mostly_on_the_spot:
            take = root.with_true_flights(take, inputs.rejected)
    is_off_zero = settings.root_path == "auto" and any(e.kind == OFF_ZERO and e.certainty >= SURE for e in faults)
    if settings.floor == "zero" or (settings.floor == "auto" and is_off_zero):
        take = root.on_zero(take)
    return take, is_rough


def _settled(take: Analysis, held: Collection[str]) -> Motion:
    """Every foot that bears weight is held, but in a slide that is long enough to be meant."""
    footing, ankles = take.footing, {}
    for name, heights_m in heights_above_floor_m(take).items():
        is_held = _is_on_its_foot(take, name) & ~skating_of(take).is_on_the_spot
        for stance in take.stances:
            is_held[stance.frames] &= stance.foot != name or stance.slide_m < DELIBERATE_M * take.scale
        if name in held and is_held.any():
            support = footing.support[name] * is_held[:, None]
            ankles[name] = settled(footing.feet[name], support, heights_m, take.scale, take.motion.rate_hz)
    return _with_ankles(take, ankles, may_bob=False)


def _to_pin(take: Analysis, foot: str, *, in_full: bool) -> Bools:
    """(frames, 2): where heel and ball are to be locked. The animator's own contacts always are."""
    contacts, edits = take.footing.planted[foot], [each for each in take.contact_rules.edits if each.foot == foot]
    by_hand = with_edits(np.zeros_like(contacts), edits, take.start_s + take.motion.times_s).any(axis=1)
    return np.asarray(contacts & (in_full & _is_on_its_foot(take, foot) | by_hand)[:, None])


def _is_on_its_foot(take: Analysis, foot: str) -> Bools:
    """Else the knee is on the floor. Then that holds the leg, and the foot follows it."""
    return ~take.resting.get(foot.replace("foot", "shin"), np.zeros(len(take.motion.quats), dtype=bool))


def _steadied(take: Analysis, slides: Collection[Finding]) -> Motion:
    """The least that takes these slides out: the legs swing at the hips, and the pelvis stays."""
    ankles, rate_hz = {}, take.motion.rate_hz
    for name in sorted({each.part for each in slides}):
        is_sliding = np.zeros(len(take.motion.quats), dtype=bool)
        for each in slides:
            is_sliding[frames_of(take, each)] |= each.part == name
        own = [each for each in take.stances if each.foot == name]
        stances = [e if is_sliding[e.frames].mean() > 0.5 else e._replace(path_m=0 * e.path_m) for e in own]
        farthest_m = np.interp(max(each.certainty for each in slides), [*_GENTLE_M], [*_GENTLE_M.values()])
        ankles[name] = steadied(take.footing.feet[name], stances, farthest_m * take.scale, rate_hz)
    return _with_ankles(take, ankles, may_bob=False)


def _with_ankles(take: Analysis, ankles: dict[str, Track], *, may_bob: bool) -> Motion:
    """The pelvis never bobs while anything but the feet is on the floor."""
    if not ankles:
        return take.motion
    is_resting = np.any([np.zeros(len(take.motion.quats), dtype=bool), *take.resting.values()], axis=0)
    shares = may_bob * (1 - eased_around(is_resting, EASE_S * take.motion.rate_hz))
    if may_bob:
        ankles = {
            name: Track(foot.rotations, foot.points_m[:, HEEL]) for name, foot in take.footing.feet.items()
        } | ankles
    knees = (joint for joint in take.anatomy.joints if joint.kind == "knee" and joint.end in ankles)
    return with_feet_at(take.motion, take.anatomy, {knee: ankles[knee.end] for knee in knees}, shares)
