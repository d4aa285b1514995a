"""A whole body as the Virtual Motion Capture protocol streams it: the root, and each bone's local rotation."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot, inf, nan

import numpy as np

from ..arrays import Floats
from ..motion.motion import Motion
from ..motion.rotations import continuous, normalised
from . import osc
from .humanoid import humanoid
from .udp import MalformedError

MOST_FRAMES = 450_000  # at 0.9 kB each: an hour at 125 Hz
_ROOT, _BONE, _TIME = "/VMC/Ext/Root/Pos", "/VMC/Ext/Bone/Pos", "/VMC/Ext/T"
_FARTHEST_M, _LATEST_S = 1e5, 1e10
_FASTEST_HZ, _SLOWEST_HZ = 60.0, 10.0
_CLOCK = -1  # stands for the sender's time among the joints

Update = tuple[int, Sequence[float]]  # a joint with its position and its x y z w in Unity's axes, or the time


@dataclass(frozen=True, eq=False)
class Performance:
    """What a body did, evenly sampled on the `humanoid` skeleton."""

    motion: Motion
    leg_m: float  # the sender's own, from hip to ankle, or 0 where it does not tell
    longest_silence_s: float


def read_updates(messages: Sequence[osc.Message]) -> list[Update]:
    """What these messages say about a body. Eyes, the jaw and blend shapes are passed over."""
    updates: list[Update] = []
    for address, _, body in messages:
        if address == _TIME:
            if len(values := osc.arguments(body)) != 1 or isinstance(values[0], str) or not abs(values[0]) < _LATEST_S:
                raise MalformedError("no time")
            updates.append((_CLOCK, values))
        elif address in (_ROOT, _BONE):
            name, *values = osc.arguments(body)[:8] or [0]
            if len(values) < 7 or not isinstance(name, str) or str in map(type, values):
                raise MalformedError("no name, position and quaternion")
            if (joint := 0 if address == _ROOT else _JOINTS.get(name.lower())) is None:
                continue
            if not (0.8 < hypot(*values[3:]) < 1.2 and hypot(*values[:3]) < _FARTHEST_M):  # NaN fails too
                raise MalformedError("out of range")
            updates.append((joint, values))
    return updates


_JOINTS = {name.lower(): joint for joint, name in enumerate(humanoid().names) if joint}


class Body:
    """The newest pose, and all poses while it records. A bone that is never sent stays as in the T-pose."""

    def __init__(self) -> None:
        self.heard_s = -inf
        self.joints: set[int] = set()  # those that have been sent
        self.is_recording = False
        self._pose = np.tile([0.0, 0, 0, 0, 0, 0, 1], (len(humanoid().names), 1))
        self._in_frame: set[int] = set()
        self._times_s = [nan, nan]  # of the frame that is coming in: its arrival, and the sender's
        self._rows, self._clocks_s = array("f"), array("d")

    @property
    def is_heard(self) -> bool:
        """Whether any bone has come. Programs that only forward trackers send a root too."""
        return bool(self.joints - {0})

    @property
    def frame_count(self) -> int:
        return len(self._clocks_s) // 2

    def record(self) -> None:
        """Keeps every frame from now on, in place of those so far."""
        self.is_recording, self._rows, self._clocks_s = True, array("f"), array("d")

    def receive(self, updates: Sequence[Update], arrival_s: float) -> None:
        """One packet. A frame may take several, and is whole when something in it comes again."""
        if self._in_frame.intersection(joint for joint, _ in updates):
            self._end_frame()
        for joint, values in updates:
            if joint in self._in_frame:
                self._end_frame()
            if not self._in_frame:
                self._times_s = [arrival_s, nan]
            self._in_frame.add(joint)
            if joint == _CLOCK:
                self._times_s[1] = values[0]
            else:
                self._pose[joint], self.heard_s = values, arrival_s
                self.joints.add(joint)

    def newest(self) -> Motion:
        """One frame."""
        return _as_motion(self._pose[None, :, 3:], self._pose[None, :2, :3], _FASTEST_HZ)

    def performance(self) -> Performance | None:
        """Ends the recording. None if it is too short to be a take."""
        self._end_frame()
        self.is_recording = False
        times_s = _frame_times_s(np.array(self._clocks_s).reshape(-1, 2)) if self.frame_count > 2 else np.zeros(1)
        rises = np.r_[True, np.diff(times_s) > 0]
        if rises.sum() < 3 or times_s[-1] < 3 / _SLOWEST_HZ:
            return None
        rows, times_s = np.frombuffer(self._rows, np.float32).reshape(len(rises), -1)[rises], times_s[rises]
        rate_hz = float(np.clip(round(0.1 * (len(times_s) - 1) / times_s[-1]) * 10, _SLOWEST_HZ, _FASTEST_HZ))
        quats = np.stack([continuous(each) for each in rows[:, 6:].reshape(len(rows), -1, 4).swapaxes(0, 1)], axis=1)
        even_s, columns = (
            np.arange(int(times_s[-1] * rate_hz + 1.01)) / rate_hz,
            (*rows.T[:6], *quats.reshape(len(rows), -1).T),
        )
        even = np.column_stack([np.interp(even_s, times_s, each) for each in columns])
        motion = _as_motion(even[:, 6:].reshape(len(even), -1, 4), even[:, :6].reshape(-1, 2, 3), rate_hz)
        leg_m = np.linalg.norm(self._pose[[_JOINTS["leftlowerleg"], _JOINTS["leftfoot"]], :3], axis=1).sum()
        return Performance(motion, float(leg_m), float(np.diff(times_s).max()))

    def _end_frame(self) -> None:
        if self.is_recording and self._in_frame - {_CLOCK, 0} and self.frame_count < MOST_FRAMES:
            self._rows.frombytes(np.r_[self._pose[:2, :3].ravel(), self._pose[:, 3:].ravel()].astype("f4").tobytes())
            self._clocks_s.extend(self._times_s)
        self._in_frame.clear()


def _frame_times_s(clocks_s: Floats) -> Floats:
    """From 0. The sender's clock has none of the network's jitter, so arrivals stand in only where it skips."""
    arrived_s, told_s = np.diff(clocks_s, axis=0).T
    is_told = (told_s >= 0) & (told_s < arrived_s + 1) & (np.nansum(told_s) != 0)
    return np.r_[0, np.cumsum(np.where(is_told, told_s, np.maximum(arrived_s, 0)))]


def _as_motion(xyzw: Floats, places_m: Floats, rate_hz: float) -> Motion:
    """From Unity's left-handed axes, with y up and z ahead. `places_m` are the root's and the hips'."""
    skeleton = humanoid()
    offsets_m = np.tile(skeleton.rest_offsets_m(), (len(xyzw), 1, 1))
    offsets_m[:, :2] = places_m[..., [0, 2, 1]] * [-1, -1, 1]
    return Motion(skeleton, rate_hz, normalised(xyzw[..., [3, 0, 2, 1]] * [1, 1, 1, -1]), offsets_m)
