"""A bone that leaps off its path and soon leaps back onto it, or a root that does.

The test is how much of the jerk around it goes when it is mended. A keyed snap stays where it went or comes back
gradually, and a hit changes the velocity and not the pose, so mending those leaves most of theirs.

Motion also strays from the path that the frames around it predict: further the longer a frame lasts, and further in a
bone that is swinging hard. A leap is measured against both.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple, SupportsFloat

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.noise import coarseness, degrees_of, stride_of
from ...arrays import Floats, Ints
from ...faults import SHORTEST_S, certainty_of, finding_in
from ...motion.motion import Motion
from ...motion.rotations import IDENTITY, continuous, inverse, lengths, multiply, normalised
from ...safeguards import bones_of
from .glitch import Glitch, bridge

_LEAP_DEG, _LEAP_CM = 15.0, 6.0  # the least that is named
_BRIEF_FRAMES, _CONTEXT_FRAMES, _USUAL_FRAMES = 3, 3, 30
# How many times the least leap it must be, and the share of the jerk that may be left, for a flip to be sure.
_ANYWHERE, _IN_A_STEADY_TAKE, _IN_A_NOISY_TAKE = (1.7, 0.08), (2.0, 0.3), (1.1, 0.5)
# A bone's usual stray is this quantile of those around. With 1.5 degrees of noise, the swings of a keyed sprint stray
# by about 3 times that, and flips of 40 degrees in an optical run by 6 times or more.
_USUAL_QUANTILE = 0.9
_UNUSUAL = 4.0
_BOTH_WAYS = 0.55  # the smaller step over the stray: 0.67 or more for flips in an optical run, and near 0 for a snap
_EVENTFUL = 2.5  # times its usual jerk: the rest of the body does something sudden too
_UNDONE = 0.7  # of the smaller leap: how far the two may differ
_LISTED_FROM = 0.45


class _Channel(NamedTuple):
    bone: int
    is_rotation: bool
    values: Floats  # (frames, columns), in least leaps
    least: float  # the least leap, in degrees or centimetres


def brief_flips(take: Analysis, motion: Motion, bones: Sequence[int], _longest_s: float) -> Iterator[Glitch]:
    """Those of a few frames, which are bridged."""
    taken = np.zeros((*motion.quats.shape[:2], 2), dtype=bool)
    # In a take that was resampled from a lower rate, a leap takes several frames.
    for stride in sorted({1, stride_of(motion.rate_hz)}):
        jerks_of = cache(partial(_jerks_deg, motion, stride))
        for channel in _channels(take, motion, bones):
            jerks = np.diff(channel.values[::stride], 3, axis=0)
            for left, size, first, past in sorted(_strays(jerks)):
                frames = slice((first - 1) * stride + 1, past * stride)
                if taken[frames.start - 1 : frames.stop + 1, channel.bone, int(channel.is_rotation)].any():
                    continue
                levels = [_ANYWHERE]
                if take.tremble.of_a_tracker > 0.5:  # it loses a limb so often that leaps hide each other
                    levels.append(_IN_A_NOISY_TAKE)
                elif _leaps_both_ways(channel.values[::stride], first, past, size):
                    around = _strays_around(jerks, first, past)
                    if take.noise.is_sure:
                        levels.append(_above(_IN_A_NOISY_TAKE, np.quantile(around, _USUAL_QUANTILE)))
                    if take.noise.is_sure or _is_steady(take, channel.bone, slice(first - 3, past), jerks_of):
                        levels.append(_above(_IN_A_STEADY_TAKE, np.median(around)))  # which other flips do not raise
                for glitch in _glitch(take, channel, frames, size, left, levels, bridge):
                    taken[frames, channel.bone, int(channel.is_rotation)] = True
                    yield glitch


def long_flips(take: Analysis, motion: Motion, bones: Sequence[int], longest_s: float) -> Iterator[Glitch]:
    """Longer ones. The bone's own motion is still in them, and is put back on its path."""
    stride, levels = stride_of(motion.rate_hz), [_ANYWHERE, *[_IN_A_NOISY_TAKE] * take.noise.is_sure]
    for channel in _channels(take, motion, bones):
        steps = np.diff(channel.values, axis=0)
        excess = steps[1:-1] - (steps[:-2] + steps[2:]) / 2
        sizes = lengths(excess)
        is_leap = (sizes[1:-1] > 1) & (sizes[1:-1] > 1.4 * np.maximum(sizes[:-2], sizes[2:]))
        free_from, leaps = 0, (np.flatnonzero(is_leap) + 3).tolist()  # the frames that are leapt to
        for first, past in pairwise(leaps):
            if first >= free_from and _BRIEF_FRAMES < past - first <= longest_s * motion.rate_hz:
                size, left = (
                    float(sizes[[first - 2, past - 2]].min()),
                    _left_by_rejoining(channel, motion, first, past, stride),
                )
                for glitch in _glitch(take, channel, slice(first, past), size, left, levels, _rejoined):
                    free_from = past + 1
                    yield glitch


def _channels(take: Analysis, motion: Motion, bones: Sequence[int]) -> Iterator[_Channel]:
    carriers = motion.skeleton.lineage(take.root)
    least_deg = _LEAP_DEG * coarseness(motion.rate_hz)
    least_cm = _LEAP_CM * coarseness(motion.rate_hz) * take.scale
    for bone in bones if len(motion.quats) > 4 * _CONTEXT_FRAMES else ():
        yield _Channel(bone, True, degrees_of(motion, bone) / least_deg, least_deg)
        if bone in carriers:
            yield _Channel(bone, False, 100 * motion.offsets_m[:, bone] / least_cm, least_cm)


def _strays(jerks: Floats) -> Iterator[tuple[float, float, int, int]]:
    """The brief stretches that lie off the path to one side, by the (frames - 3, columns) third differences.

    Each is the share of the jerk that bridging it leaves, how far off it lies, and its first frame and the one past it.
    """
    rows, energies = np.flatnonzero((sizes := lengths(jerks)) > 1.5), np.r_[0.0, np.cumsum(sizes**2)]
    for count in range(1, _BRIEF_FRAMES + 1) if len(rows) else ():
        firsts = np.unique(rows[:, None] + np.arange(1 - count, 4))
        firsts = firsts[(firsts >= 3) & (firsts + count <= len(jerks))]
        effects = _effects(count)
        strays = _off_path(jerks, firsts, count)
        ends = np.clip([firsts - 3 - _CONTEXT_FRAMES, firsts + count + _CONTEXT_FRAMES], 0, len(jerks))
        lefts = np.sqrt(
            np.maximum(1 - np.sum((effects @ strays) ** 2, axis=(1, 2)) / np.diff(energies[ends].T)[:, 0], 0)
        )
        along = np.einsum("nfc,nc->nf", strays, normalised(strays.sum(axis=1) + 1e-12))
        farthest = along.max(axis=1)
        for k in np.flatnonzero((farthest > 1) & (along.min(axis=1) > farthest / 2) & (lefts < 0.7)):
            yield float(lefts[k]), float(farthest[k]), int(firsts[k]), int(firsts[k] + count)


def _effects(count: int) -> Floats:
    """(count + 3, count): what moving each frame of a stretch does to the third differences that it touches."""
    return np.diff(np.eye(count + 6)[:, 3:-3], 3, axis=0)


def _off_path(jerks: Floats, firsts: Ints, count: int) -> Floats:
    """(stretches, count, columns): how far the frames of each stretch lie from the path of least jerk across it."""
    return np.asarray(np.linalg.pinv(_effects(count)) @ jerks[firsts[:, None] + np.arange(-3, count)])


def _leaps_both_ways(values: Floats, first: int, past: int, size: float) -> bool:
    """Whether the steps into and out of a stretch are both leaps. Beside a snap, which also strays, only one is."""
    steps = values[[first, past]] - values[[first - 1, past - 1]]
    return bool(lengths(steps).min() > _BOTH_WAYS * size)


def _strays_around(jerks: Floats, first: int, past: int) -> Floats:
    """How far off the path the other stretches of this length lie, within about a second on either side."""
    count = past - first
    firsts = np.arange(max(first - _USUAL_FRAMES, 3), min(first + _USUAL_FRAMES, len(jerks) - count) + 1)
    others = firsts[np.abs(firsts - first) >= count + 3]  # they share no third difference with it
    if not len(others):
        return np.zeros(1)
    return np.asarray(lengths(_off_path(jerks, others, count)).max(axis=1))


def _above(level: tuple[float, float], usual: SupportsFloat) -> tuple[float, float]:
    """The level, raised so that only a leap well beyond the bone's usual stray meets it."""
    least, most_left = level
    return max(least, _UNUSUAL * float(usual)), most_left


def _jerks_deg(motion: Motion, stride: int, bone: int) -> Floats:
    return lengths(np.diff(degrees_of(motion, bone)[::stride], 3, axis=0))


def _is_steady(take: Analysis, bone: int, rows: slice, jerks_of: Callable[[int], Floats]) -> bool:
    """Whether the take is a long one that was not keyed in cycles, and the other limbs go on as usual meanwhile."""
    if take.motion.duration_s < SHORTEST_S or take.noise.repeats:
        return False
    own = bones_of(take, take.part_of(bone))
    jerks = sum((jerks_of(each) for each in take.parts.values() if each not in own), 0 * jerks_of(bone))
    around = jerks[max(rows.start - _USUAL_FRAMES, 0) : rows.stop + _USUAL_FRAMES]
    return bool(jerks[rows].mean() <= _EVENTFUL * np.median(around))


def _left_by_rejoining(channel: _Channel, motion: Motion, first: int, past: int, stride: int) -> float:
    context = _CONTEXT_FRAMES * stride
    if first <= context or past + context >= len(motion.quats):
        return 1.0
    old = (motion.quats if channel.is_rotation else motion.offsets_m)[
        first - context - 1 : past + context + 1, channel.bone
    ]
    new, inside = old.copy(), slice(context + 1, -context - 1)
    _rejoined(new, slice(*inside.indices(len(new))[:2]), motion.rate_hz)
    # Leaps that do not undo each other are two snaps, though a ramp between them would be smooth too.
    turns = multiply(inverse(old), new)[inside] if channel.is_rotation else (new - old)[inside]
    turns = continuous(turns) * np.sign(turns[0, 0] or 1) - IDENTITY if channel.is_rotation else turns
    if lengths(turns[-1] - turns[0]) > _UNDONE * lengths(turns[[0, -1]]).min():
        return 1.0
    jerks = [np.linalg.norm(np.diff(continuous(e) if channel.is_rotation else e, 3, axis=0)) for e in (new, old)]
    return float(jerks[0] / jerks[1])


def _glitch(
    take: Analysis,
    channel: _Channel,
    frames: slice,
    size: float,
    left: float,
    levels: list[tuple[float, float]],
    remedy: Callable[[Floats, slice, float], None],
) -> Iterator[Glitch]:
    certainty = max(certainty_of((size, least), (most, left + 1e-9)) for least, most in levels)
    if certainty < _LISTED_FROM:
        return
    if channel.is_rotation:
        chord = min(np.radians(size * channel.least) / 4, np.sqrt(0.5))
        named, tolerance = ("flip", take.part_of(channel.bone), np.degrees(4 * np.arcsin(chord)), "°"), channel.least
    else:
        named, tolerance = ("jump", "root", size * channel.least, "cm"), channel.least

    def mend(motion: Motion) -> None:
        remedy((motion.quats if channel.is_rotation else motion.offsets_m)[:, channel.bone], frames, motion.rate_hz)

    yield Glitch(finding_in(take, frames, *named, certainty=certainty, tolerance=tolerance), mend)


def _rejoined(values: Floats, frames: slice, _rate_hz: float) -> None:
    """Turns or shifts these frames so that each end goes on from the steps beside it."""
    ends, count, is_rotation = [frames.start, frames.stop - 1], frames.stop - frames.start, values.shape[1] == 4
    beside = values[[[frames.start - 1, frames.stop], [frames.start - 2, frames.stop + 1]],]
    near, far = continuous(beside) if is_rotation else beside
    if is_rotation:
        turns = continuous(multiply(inverse(values[ends]), normalised(2 * near - far)))
        values[frames] = normalised(multiply(values[frames], np.linspace(turns[0], turns[1], count)))
    else:
        shifts = 2 * near - far - values[ends]
        values[frames] += np.linspace(shifts[0], shifts[1], count)
