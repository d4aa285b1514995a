"""The summary figures of Kuo et al. 2019, section 4: how much harder the impacts are, for how small a change."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...analysis.analysis import Analysis
from ...arrays import Floats
from ...impact.findings import AROUND_PEAK_S
from ...motion.kinematics import Track, to_world
from ...motion.motion import Motion
from ...motion.parts import limb
from ...motion.rotations import compose, small_rotvecs, transposed
from ...page.thinning import rounded, spread

_MOST_IMPACTS = 120  # the means have settled by then, and the report is made at every correction
_STEP_S = 0.00125
_OFFSETS_S = np.arange(AROUND_PEAK_S[0], AROUND_PEAK_S[-1], _STEP_S)
_NEGLIGIBLE = 1e-3  # of a peak, in its own unit: a gain over less is no figure


def gains_report(take: Analysis, result: Motion, peaks_s: Sequence[float]) -> dict[str, Any]:
    """Around the restored impacts, which peak at `peaks_s`. A part that the rig lacks is None."""
    report: dict[str, Any] = {"impacts": 0, "pelvis": None, "ankle": None}
    source, parts = take.motion, take.parts
    if not len(peaks_s):
        return report
    # Kept whole within the take, as times held at its ends would look like a sudden stop.
    middles_s = np.array(peaks_s)[spread(len(peaks_s), _MOST_IMPACTS)]
    times_s = np.add.outer(np.clip(middles_s, -_OFFSETS_S[0], source.duration_s - _OFFSETS_S[-1]), _OFFSETS_S)
    legs = [leg for side in "LR" if (leg := limb(parts, "legs", side))]
    axes = {foot: take.hinge_axes[shin] for _, shin, foot in legs if shin in take.hinge_axes}
    trunk = source.skeleton.lineage(parts["pelvis"]) if "pelvis" in parts else []
    both = [motion.own_tracks({*trunk, *axes}, times_s) for motion in (source, result)]
    report["impacts"] = len(times_s)
    if trunk:
        worlds = [to_world(source.skeleton, {joint: local[joint] for joint in trunk}) for local in both]
        report["pelvis"] = _pelvis(np.array([world[trunk[-1]].positions_m[..., 2] for world in worlds]))
    if axes:
        report["ankle"] = _ankle(np.array([_flexing(both[0][j], both[1][j], axis) for j, axis in axes.items()]))
    return report


def _pelvis(heights_m: Floats) -> dict[str, Any]:
    peaks_m_s2 = np.diff(heights_m, 2).max(axis=-1) / _STEP_S**2
    moved_m = np.abs(heights_m[1] - heights_m[0]).max(axis=-1)
    return {**_gain("peak_m_s2", *peaks_m_s2), "moved_m": _scatter(moved_m, 5)}


def _flexing(old: Track, new: Track, axis: Floats) -> Floats:
    """(3, impacts): the peak speed about the axis before and after, and the largest change of angle."""
    steps = (
        small_rotvecs(compose(each.rotations[:, 1:], transposed(each.rotations[:, :-1]))) @ axis for each in (old, new)
    )
    sines = np.abs(small_rotvecs(compose(new.rotations, transposed(old.rotations))) @ axis).max(axis=1)
    return np.array([*(np.abs(each).max(axis=1) / _STEP_S for each in steps), np.arcsin(np.minimum(sines, 1))])


def _ankle(sides: Floats) -> dict[str, Any]:
    """Of the two ankles, each impact counts the one that it changed more: the one that landed."""
    before_rad_s, after_rad_s, rotated_rad = np.take_along_axis(sides, sides[:, 2:].argmax(axis=0)[None], axis=0)[0]
    return {**_gain("peak_rad_s", before_rad_s, after_rad_s), "turned_rad": _scatter(rotated_rad, 4)}


def _gain(key: str, before: Floats, after: Floats) -> dict[str, Any]:
    old, new = before.mean(), after.mean()
    return {
        key: {"before": rounded(old, 2), "after": rounded(new, 2)},
        "gain": rounded(new / old - 1, 3) if old > _NEGLIGIBLE else None,
    }


def _scatter(values: Floats, digits: int) -> dict[str, float]:
    return {"mean": rounded(values.mean(), digits), "sd": rounded(values.std(), digits)}
