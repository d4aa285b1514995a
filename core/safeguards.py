"""What holds whatever a step does: a loop stays a loop, what rests on the floor stays there, and a change can be undone
in one stretch of one limb."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .analysis.analysis import Analysis
from .anatomy.joints import JOINTS
from .arrays import Floats
from .faults import EASE_S, eased_around, shares_of
from .motion.motion import Motion
from .motion.posing import blended, shifted
from .motion.rotations import continuous, lengths, normalised
from .step import WHOLE, Finding

_SEAM_S = 0.3  # at either end of a loop, over which its seam is closed
_RETURN_M_S = 0.5  # a root that goes back to the take's faster than a slow walk is seen to jump
_SUNK_M, _DISPLACED_M, _CLIMB_M = 0.01, 0.03, 0.05


def bones_of(take: Analysis, part: str) -> list[int]:
    """The bones whose rotations a finding in this part is about: its whole limb, or the trunk, or for "body" all."""
    skeleton, part = take.motion.skeleton, JOINTS[part].child if part in JOINTS else part
    tops = (joint for name, joint in take.parts.items() if name.startswith(("thigh", "upper_arm")))
    limbs = [skeleton.subtree(top) for top in tops]
    if part not in take.parts:
        return list(range(len(skeleton.names))) if part == "body" else []
    trunk = sorted(set(range(len(skeleton.names))).difference(*limbs))
    return next((limb for limb in limbs if take.parts[part] in limb), trunk)


def eased_back(take: Analysis, treated: Motion, findings: Iterable[Finding], *, keeps_travel: bool = False) -> Motion:
    """`treated`, with the take's own rotations again in each finding's limb while it lasts, or its own root.

    With `keeps_travel` the root moves along the floor as the take's does, but from wherever `treated` has brought it.
    """
    findings = list(findings)
    motion = _taken_from(take, treated, take.motion, findings)
    of_root = [each for each in findings if each.part in WHOLE]
    if not of_root:
        return motion
    shifts_m = motion.world_at_frames([take.root])[take.root].positions_m - take.root_m
    sizes_m = lengths(shifts_m[:, 2:] if keeps_travel else shifts_m)[shares_of(take, of_root) > 0]
    shares = shares_of(take, of_root, max(EASE_S, float(sizes_m.max()) / _RETURN_M_S))[:, None]
    undone_m = shares * shifts_m
    if keeps_travel:
        steps_m = np.diff(shifts_m[:, :2], axis=0, prepend=0)
        undone_m[:, :2] = np.cumsum(shares * steps_m, axis=0)
    return shifted(motion, take.root, -undone_m)


def confined(take: Analysis, treated: Motion, findings: Iterable[Finding]) -> Motion:
    """The take, with the rotations of `treated` only in each finding's limb while it lasts."""
    return _taken_from(take, take.motion, treated, findings)


def with_supports_kept(take: Analysis, treated: Motion) -> tuple[Motion, list[str]]:
    """`treated`, eased back where it displaces a hand, knee, elbow or back that is on the floor; and those parts."""
    resting, kept = {part: each for part, each in take.resting.items() if each.any()}, []
    old, new = (each.world_at_frames(take.parts[part] for part in resting) for each in (take.motion, treated))
    for part, is_resting in resting.items():
        joint = take.parts[part]
        moves_m = new[joint].positions_m - old[joint].positions_m
        is_off = is_resting & ((moves_m[:, 2] < -_SUNK_M) | (np.linalg.norm(moves_m, axis=1) > _DISPLACED_M))
        if is_off.any():
            bones = sorted({*treated.skeleton.lineage(joint), *bones_of(take, part)})
            treated = blended(treated, take.motion, bones, eased_around(is_off, EASE_S * treated.rate_hz))
            kept.append(part)
    return treated, kept


def with_seam_closed(source: Motion, treated: Motion, *, keeps_travel: bool = False) -> Motion:
    """`treated`, with its last frame meeting its first as well as the source's does, in pose and in velocity.

    With `keeps_travel` it may end somewhere else on the floor than the source does.
    """
    changed, quats, offsets_m = sorted(treated.changed_joints(source)), treated.quats.copy("K"), treated.offsets_m
    ramps = _seam_ramps(len(quats), source.rate_hz)
    for joint in changed:
        if (quats[:, joint] != source.quats[:, joint]).any():
            old = continuous(source.quats[:, joint])
            new = quats[:, joint] * np.where(np.sum(old * quats[:, joint], axis=1, keepdims=True) < 0, -1, 1)
            quats[:, joint] = normalised(new + ramps @ _seam_errors(old, new, np.sign(old[0] @ old[-1]) or 1.0))
        if (offsets_m[:, joint] != source.offsets_m[:, joint]).any():
            errors_m, offsets_m = _seam_errors(source.offsets_m[:, joint], offsets_m[:, joint]), offsets_m.copy("K")
            if keeps_travel:  # only the gap's vertical part is an error, unless a climb has been levelled
                parent = source.skeleton.parents[joint]
                up = source.world_at_frames([parent])[parent].rotations[0, 2] if parent >= 0 else np.eye(3)[2]
                old_m, new_m = (abs((e.offsets_m[-1, joint] - e.offsets_m[0, joint]) @ up) for e in (source, treated))
                errors_m[[0, 2]] = np.outer(errors_m[[0, 2]] @ up, up) * (old_m < max(new_m, _CLIMB_M))
            offsets_m[:, joint] += ramps @ errors_m
    return replace(treated, quats=quats, offsets_m=offsets_m)


def _taken_from(take: Analysis, motion: Motion, other: Motion, findings: Iterable[Finding]) -> Motion:
    by_part: dict[str, list[Finding]] = {}
    for each in findings:
        by_part.setdefault(each.part, []).append(each)
    for part, own in by_part.items():
        motion = blended(motion, other, bones_of(take, part), shares_of(take, own))
    return motion


def _seam_errors(old: Floats, new: Floats, sign: float = 1.0) -> Floats:
    """(4, columns): what to add to the value and the step at the start, and to those at the end. Each takes half."""

    def gaps(values: Floats) -> tuple[Floats, Floats]:
        return sign * values[-1] - values[0], sign * (values[-1] - values[-2]) - (values[1] - values[0])

    (old_gap, old_jump), (gap, jump) = gaps(old), gaps(new)
    gap, jump = gap - old_gap, jump - old_jump
    return np.array([gap, jump, -sign * gap, -sign * jump]) / 2


def _seam_ramps(count: int, rate_hz: float) -> Floats:
    """(frames, 4): cubics that give one of those four a unit, and leave the other three and the middle alone."""
    length = min(max(_SEAM_S * rate_hz, 3.0), max(count - 2, 2))
    places = np.minimum(np.arange(count) / length, 1.0)
    value, slope = (1 + 2 * places) * (1 - places) ** 2, places * (1 - places) ** 2
    ramps = np.column_stack([value, slope, value[::-1], slope[::-1]])
    return ramps @ np.linalg.pinv([ramps[0], ramps[1] - ramps[0], ramps[-1], ramps[-1] - ramps[-2]])
