"""Plants the feet, so that they neither slide nor sink."""

from dataclasses import dataclass, field

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.contacts import ContactEdit, slide_m
from ...analysis.feet import HEEL, foot_of
from ...faults import peaks_over
from ...motion.keys import Timeline
from ...motion.kinematics import Track
from ...motion.posing import shifted
from ...motion.signals import blurred, stretches
from ...page.markup import counted
from ...step import Chapter, Finding, Inputs, Report, Treatment
from .legs import with_feet_at
from .planting import planted

_NOTABLE_CM_S = 5.0
_LYING = "The figure never stands, so its feet were left alone: if this BVH has Z up, import it so (--up z)."
_ON_THE_SPOT = (
    "The take runs on the spot, so its feet were left alone: "
    "set Root Path to From the Feet (--root-path rebuild) to make it travel."
)


@dataclass(frozen=True)
class FeetFinding:
    found: list[ContactEdit] = field(default_factory=list)  # before the animator's edits
    slide_before_m: float = 0.0
    slide_after_m: float = 0.0
    planted_s: float = 0.0
    root_moved_m: float = 0.0


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """The stretches in which a planted foot slides."""
    speeds_cm_s = {}
    for name in _held(take, inputs):
        steps_m = np.linalg.norm(np.gradient(take.footing.feet[name].points_m[..., :2], axis=0), axis=-1)
        speeds_cm_s[name] = 100 * take.motion.rate_hz * (steps_m * take.footing.planted[name]).max(axis=1)
    return peaks_over(take, "slides", speeds_cm_s, _NOTABLE_CM_S, "cm/s")


def apply(take: Analysis, inputs: Inputs) -> Treatment:
    """The take with its feet held wherever they are planted, and if asked, its travel rebuilt from them first."""
    source, held, rebuilds = take, _held(take, inputs), inputs.settings.root_path == "rebuild"
    if not take.footing.feet or (take.footing.is_lying and not take.contact_rules.edits):
        return Treatment(take.motion, notes=(_LYING,) * take.footing.is_lying, details=FeetFinding())
    if rebuilds:
        take = _travelling(take)
    motion, footing, times_s = take.motion, take.footing, (take.start_s + take.motion.times_s).tolist()
    if any(footing.planted[name].any() for name in held):
        ankles = {name: Track(foot.rotations, foot.points_m[:, HEEL]) for name, foot in footing.feet.items()}
        ankles |= {name: planted(footing.feet[name], footing.planted[name], motion.rate_hz) for name in held}
        knees = [joint for joint in take.anatomy.joints if joint.kind == "knee"]
        motion = with_feet_at(motion, take.anatomy, {knee: ankles[knee.end] for knee in knees})
    found = [
        ContactEdit(name, times_s[first], times_s[past - 1])
        for name in held
        for first, past in stretches(footing.found[name].any(axis=1))
    ]
    feet = FeetFinding(
        sorted(found, key=lambda each: each.start_s),
        sum(slide_m(source.footing.feet[name], footing.planted[name]) for name in held),
        sum(slide_m(foot_of(motion, take.parts[name]), footing.planted[name]) for name in held),
        sum(float(footing.planted[name].any(axis=1).sum()) for name in held) / motion.rate_hz,
        float(np.linalg.norm(motion.offsets_m - source.motion.offsets_m, axis=-1).max()),
    )
    verdict = (
        f"Planted feet slid {100 * feet.slide_before_m:.1f} cm in all, and now slide {100 * feet.slide_after_m:.1f} cm."
    )
    notes = (_ON_THE_SPOT,) * (footing.is_on_the_spot and not rebuilds)
    return Treatment(motion, verdict if feet.planted_s else "", notes, details=feet, keeps_travel=rebuilds)


def _held(take: Analysis, inputs: Inputs) -> list[str]:
    knees = (joint for joint in take.anatomy.joints if joint.kind == "knee")
    return [knee.end for knee in knees if f"ankle.{knee.side}" in inputs.scope.joints]


def _travelling(take: Analysis) -> Analysis:
    """A take whose pelvis never changes height has its lower foot put on the floor as well."""
    motion, feet = take.motion, take.footing.feet
    pelvis = take.parts.get("pelvis", motion.skeleton.top_bone(take.parts[next(iter(feet))]))
    if np.ptp(motion.world_at_frames([pelvis])[pelvis].positions_m[:, 2]) < 1e-3:
        lowest_m = blurred(np.hstack([foot.heights_m for foot in feet.values()]).min(axis=1), 0.02, motion.rate_hz)
        take = take.after(shifted(motion, pelvis, np.outer(lowest_m, [0, 0, -1])))
    return take.after(shifted(take.motion, pelvis, take.footing.missing_travel_m(motion.rate_hz)))


def _data(feet: FeetFinding | None, _timeline: Timeline) -> Report:
    return {
        "feet": feet
        and {
            "slide_m": {"before": round(feet.slide_before_m, 4), "after": round(feet.slide_after_m, 4)},
            "planted_s": round(feet.planted_s, 3),
            "root_moved_m": round(feet.root_moved_m, 4),
            "contacts": [
                {"foot": each.foot, "start_s": round(each.start_s, 4), "end_s": round(each.end_s, 4)}
                for each in feet.found
            ],
        }
    }


def _found(report: Report) -> list[str]:
    return [f"{counted(len(feet['contacts']), 'foot contact')} with the ground."] if (feet := report["feet"]) else []


CHAPTER = Chapter(_data, found=_found)
