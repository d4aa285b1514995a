"""Biovision Hierarchy files, with any channel layout and rotation order."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..conventions import MOST_SAMPLES
from ..errors import TrueTakeError
from ..motion.motion import Motion, by_joint
from ..motion.rotations import from_eulers, from_matrices, inverse, sandwich
from ..motion.skeleton import Skeleton
from .numbers import read_rows
from .sizes import DEEPEST_NESTING, MOST_COLUMNS
from .text import read_text

_Y_UP_TO_Z_UP = np.array([[1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0]])
_CHANNELS = [axis + kind for kind in ("position", "rotation") for axis in "xyz"]
_MOTION = re.compile(r"\bMOTION\s+Frames\s*:\s*(\d{1,12})\s+Frame\s+Time\s*:\s*(\d*\.?\d+(?:e-?\d+)?)\s", re.IGNORECASE)
_NAMED = re.compile(r"(ROOT|JOINT)\s+(.+?)\s*(?=\{|$)", re.IGNORECASE)
_WINDOWS_NAN = re.compile(r"1\.#(?:QNAN|SNAN|IND|INF)\d*|nan\(\w+\)", re.IGNORECASE)  # as its C library prints them
_LARGEST_VALUE = 1e9  # beyond what Blender's single precision can animate


@dataclass
class _Joint:
    name: str
    parent: int
    offset: Floats = field(default_factory=lambda: np.zeros(3))
    end_site: Floats | None = None
    channels: list[str] = field(default_factory=list)


def read_bvh(path: Path, up: str = "y", *, may_have_gaps: bool = False) -> Motion:
    """The take with Z up, and with lengths still in the file's unit. BVH states neither that nor its `up` axis.

    With `may_have_gaps`, a value that the file lacks is NaN, for `with_gaps_held`. Else such a file is refused.
    """
    text = read_text(path)
    if "," in text[-200:]:  # written, or saved again, with decimal commas
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    try:
        if not (header := _MOTION.search(text)):
            raise ValueError("it has no MOTION section with a frame count and a frame time")
        joints = _hierarchy(_words(text[: header.start()]))
        rows = _frames(text[header.end() :], int(header[1]), sum(len(joint.channels) for joint in joints))
        is_usable = np.abs(rows) < _LARGEST_VALUE
        if not (is_usable.any() if may_have_gaps and rows.size else is_usable.all()):
            raise ValueError(f"frame {np.argmin(is_usable.all(axis=1)) + 1} holds NaN or a value out of range")
        rows[~is_usable], rate_hz = np.nan, _rate_hz(header[2])
    except ValueError as error:
        raise TrueTakeError(f"{path.name} is not a whole BVH take ({error}): export it again.") from None
    return Motion(_skeleton(joints, to_z_up(up)), rate_hz, *_poses(joints, rows, to_z_up(up)))


def to_z_up(up: str) -> Floats:
    return _Y_UP_TO_Z_UP if up == "y" else np.eye(3)


def _words(hierarchy: str) -> Iterator[str]:
    for line in hierarchy.splitlines():
        line = line.strip()
        if named := _NAMED.match(line):  # a name may hold spaces
            yield from named.groups()
            line = line[named.end() :]
        yield from line.replace("{", " { ").replace("}", " } ").split()


def _hierarchy(words: Iterator[str]) -> list[_Joint]:
    joints: list[_Joint] = []
    open_joints: list[int] = []
    in_end_site = False
    for word in map(str.upper, words):
        if word in ("ROOT", "JOINT"):
            joints.append(_Joint(next(words, ""), open_joints[-1] if open_joints else -1))
            open_joints.append(len(joints) - 1)
            if len(open_joints) > DEEPEST_NESTING or len(joints) > MOST_COLUMNS:
                raise ValueError(f"it has more than {MOST_COLUMNS} joints, or nests them over {DEEPEST_NESTING} deep")
        elif word in ("END", "OFFSET", "CHANNELS", "}") and not open_joints:
            raise ValueError(f"{word} stands outside every joint")
        elif word == "END":
            in_end_site = True
        elif word == "OFFSET":
            offset = np.array([float(next(words, "")) for _ in range(3)])
            if not (np.abs(offset) < _LARGEST_VALUE).all():
                raise ValueError("an OFFSET is not a usable number")
            setattr(joints[open_joints[-1]], "end_site" if in_end_site else "offset", offset)
        elif word == "CHANNELS":
            channels = [next(words, "").lower() for _ in range(min(int(next(words, "")), 9))]
            if unknown := [channel for channel in channels if channel not in _CHANNELS]:
                raise ValueError(f"'{unknown[0]}' is no position or rotation channel")
            joints[open_joints[-1]].channels = channels
        elif word == "}":
            if not in_end_site:
                open_joints.pop()
            in_end_site = False
    if open_joints or not joints:
        raise ValueError("its hierarchy is incomplete")
    return joints


def _frames(text: str, stated_count: int, width: int) -> Floats:
    if stated_count > MOST_SAMPLES:
        raise ValueError(f"it states more than {MOST_SAMPLES:,} frames")
    if "#" in text or "(" in text:
        text = _WINDOWS_NAN.sub("nan", text)
    lines = [line for line in text.split("\n") if line and not line.isspace()]
    if len(lines) < max(stated_count, 1):
        raise ValueError(f"it is cut off after {len(lines)} of {stated_count} frames")
    try:
        rows = read_rows(lines)
    except ValueError:
        uneven = next((index for index, line in enumerate(lines) if len(line.split()) != width), None)
        if uneven is None:
            raise ValueError("its frames hold text that is not a number") from None
        raise ValueError(f"frame {uneven + 1} has {len(lines[uneven].split())} of {width} values") from None
    if rows.shape[1] != width:
        raise ValueError(f"its frames have {rows.shape[1]} values for {width} channels")
    return rows


def _rate_hz(frame_time: str) -> float:
    """The rate that the frame time was rounded from: 0.033333 is 30, and 0.0333667 is 30000/1001."""
    step_s = float(frame_time)
    if not 1e-4 <= step_s <= 1:
        raise ValueError(f"its frame time of {frame_time} s is not that of a take")
    digits, _, exponent = frame_time.lower().partition("e")
    last_digit_s = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    if round(1 / step_s, 2) == round(1 / step_s, 9):  # nothing was rounded away
        return round(1 / step_s, 2)
    for rate_hz in (10 * round(0.1 / step_s) or 1, round(1 / step_s), round(1.001 / step_s) / 1.001):
        if abs(1 / rate_hz - step_s) <= max(last_digit_s, 1e-7):
            return rate_hz
    return 1 / step_s


def _skeleton(joints: list[_Joint], upright: Floats) -> Skeleton:
    heads = np.zeros((len(joints), 3))
    reaches: list[list[Floats]] = [[] if joint.end_site is None else [joint.end_site] for joint in joints]
    names: dict[str, None] = {}
    for index, joint in enumerate(joints):
        heads[index] = joint.offset + (heads[joint.parent] if joint.parent >= 0 else 0.0)
        if joint.parent >= 0:
            reaches[joint.parent].append(joint.offset)
        names[joint.name if joint.name and joint.name not in names else f"{joint.name}.{index:03}"] = None
    tips = heads + np.array([np.mean(reach, axis=0) if reach else np.zeros(3) for reach in reaches])
    parents = tuple(joint.parent for joint in joints)
    return Skeleton(tuple(names), parents, heads @ upright.T, tips @ upright.T)


def _poses(joints: list[_Joint], rows: Floats, upright: Floats) -> tuple[Floats, Floats]:
    quats, offsets = (by_joint(len(rows), np.zeros((len(joints), width))) for width in (4, 3))
    rows = np.asfortranarray(rows)
    up, first = from_matrices(upright), 0
    for index, joint in enumerate(joints):
        values, first = rows[:, first : first + len(joint.channels)], first + len(joint.channels)
        offset, rotating = np.tile(joint.offset, (len(rows), 1)), []
        for column, channel in enumerate(joint.channels):
            if channel.endswith("position"):
                offset[:, "xyz".index(channel[0])] = values[:, column]
            else:
                rotating.append(column)
        axes = "".join(joint.channels[column][0].upper() for column in rotating)
        quats[:, index] = sandwich(up, from_eulers(np.radians(values[:, rotating]), axes), inverse(up))
        offsets[:, index] = offset @ upright.T
    return quats, offsets
