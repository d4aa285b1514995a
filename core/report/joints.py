"""Each joint before and after, as the report's data and in a sentence."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..anatomy.findings import JointFinding
from ..anatomy.joints import AXES
from ..anatomy.swing_twist import around_middle
from ..page.thinning import ranges_in_bins, rounded, spread

NEAR_DEG = 10
_TIME_BINS, _POSES = 150, 240


def joints_verdict(joints: Sequence[JointFinding]) -> list[str]:
    """Sentences on how often the joints pass their limits, and on the one that changed most."""
    if not joints:
        return []
    before, after = np.mean([[j.any_outside(j.before_rad), j.any_outside(j.after_rad)] for j in joints], axis=0)
    most = max(joints, key=lambda each: each.mean_shift_rad)
    sentences = [f"Joints are past their limits {before:.1%} of the time before and {after:.1%} after."]
    if (shift_deg := np.degrees(most.mean_shift_rad)) >= 0.5:
        sentences.append(f"{most.joint.label} changed most, by {shift_deg:.0f}° on average.")
    return sentences


def joint_data(finding: JointFinding) -> dict[str, Any]:
    """One joint's limits, excursions and plots."""
    both = {"before": finding.before_rad, "after": finding.after_rad}
    shares = {when: finding.outside(angles_rad) for when, angles_rad in both.items()}
    excursions_deg = {when: np.degrees(finding.mean_excursion_rad(angles_rad)) for when, angles_rad in both.items()}
    report: dict[str, Any] = {"mean_shift_deg": round(float(np.degrees(finding.mean_shift_rad)), 2)}
    for index, axis in enumerate(AXES):
        report[axis] = {
            "limits_deg": [round(bound[index], 2) for bound in (finding.limits.low_deg, finding.limits.high_deg)],
            "share_outside": {when: round(float(each[index]), 4) for when, each in shares.items()},
            "mean_excursion_deg": {when: round(float(each[index]), 3) for when, each in excursions_deg.items()},
        }
    return report | _plotted(finding)


def _plotted(finding: JointFinding) -> dict[str, Any]:
    """What the page's plots need, at a size that does not grow with the take."""
    both = {"before": finding.before_rad, "after": finding.after_rad}
    angles_deg = {
        when: np.degrees(around_middle(np.asfortranarray(each), finding.limits)) for when, each in both.items()
    }
    zones = {when: finding.zones(each, np.radians(NEAR_DEG)) for when, each in both.items()}
    extremes = [pick(each, axis=0) for each in angles_deg.values() for pick in (np.argmin, np.argmax)]
    frames = np.union1d(spread(len(finding.before_rad), _POSES), extremes)
    return {
        "zone_shares": {when: rounded(np.bincount(each, minlength=3) / len(each), 4) for when, each in zones.items()},
        "over_time_deg": {
            when: dict(zip(("low", "high"), rounded(ranges_in_bins(each, _TIME_BINS), 1), strict=True))
            for when, each in angles_deg.items()
        },
        "poses_deg": {when: rounded(each[frames], 1) for when, each in angles_deg.items()},
        "pose_zones": {when: each[frames].tolist() for when, each in zones.items()},
    }
