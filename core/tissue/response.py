"""How the layer answers a motion, a short stretch at a time.

Between two steps the skeleton moves evenly, and each mode swings freely, which is known exactly. At each step the
skeleton's change of velocity kicks it. So no step is too long to be stable.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..motion.kinematics import Tracks
from ..motion.motion import Motion
from ..motion.rotations import transposed
from ..motion.signals import softly_within
from .layer import Layer
from .products import times
from .settings import TissueSettings

_CHUNK_STEPS = 512
_TELEPORT_M_S = 40.0
_RINGING_FRAMES = 8  # for how long a spline through the take's frames rings after a jump
_MOST_DAMPING = 0.9999


@dataclass(frozen=True)
class Clock:
    step_s: float
    steps: int  # the first is at 0
    stride: int = 1  # between the steps that are kept, beside the last

    @property
    def kept_s(self) -> Floats:
        return self.step_s * np.flatnonzero(self.keeps(np.arange(self.steps)))

    def keeps(self, steps: Ints) -> Bools:
        return np.asarray((steps % self.stride == 0) | (steps == self.steps - 1))


@dataclass(frozen=True, eq=False)
class Drive:
    world: Callable[[list[int], Floats], Tracks]  # these joints at these times
    cuts_s: Floats = field(default_factory=lambda: np.empty((0, 2)))  # stretches in which it is not to be felt


def teleports_s(motion: Motion, joints: list[int]) -> Floats:
    """Where a bone is put somewhere else rather than moved there, as at a cut."""
    paths_m = np.stack([track.positions_m for track in motion.world_at_frames(joints).values()])
    speeds_m_s = np.linalg.norm(np.diff(paths_m, axis=1), axis=2).max(axis=0) * motion.rate_hz
    frames = np.flatnonzero(speeds_m_s > _TELEPORT_M_S)
    return (frames[:, None] + np.array([-_RINGING_FRAMES, _RINGING_FRAMES + 1])) / motion.rate_hz


class Response:
    """A mode's state is a complex number whose imaginary part is its displacement.

    There are four for each mode: three for sliding along the skin, and one for moving along the normal.
    """

    def __init__(self, layer: Layer, drive: Drive, clock: Clock, settings: TissueSettings) -> None:
        self._layer, self._drive, self._clock, self._settings = layer, drive, clock, settings
        rates = np.outer([1, 1, 1, settings.firmness], layer.rates_rad_s)
        # Short ripples die sooner. Pure viscosity, with no root here, leaves firm limbs lifeless.
        quickness = np.sqrt(layer.rates_rad_s / (2 * np.pi * settings.frequency_hz))
        damping = np.minimum(settings.damping * quickness, _MOST_DAMPING)
        self._swings_rad_s = rates * np.sqrt(1 - damping**2)
        self._per_step = np.exp((1j * self._swings_rad_s - damping * rates) * clock.step_s)
        self._start = self._start_state()

    def displacements_m(self) -> Iterator[Floats]:
        """(kept steps, 3, nodes) for one stretch after another."""
        state = self._start
        for steps in self._chunks():
            states = self._swing(state, self._kicks(steps))
            state = states[-1]
            yield self._limited(self._at_nodes(states[self._clock.keeps(steps)].imag))

    def _chunks(self) -> Iterator[Ints]:
        count = self._clock.steps
        return (np.arange(first, min(first + _CHUNK_STEPS, count)) for first in range(0, count, _CHUNK_STEPS))

    def _start_state(self) -> Floats:
        """One step before the first."""
        if self._settings.loop:  # the state that one whole cycle brings back to itself
            state, period = np.zeros_like(self._per_step), self._clock.steps - 1
            for steps in self._chunks():
                if len(steps := steps[steps < period]):
                    state = self._swing(state, self._kicks(steps))[-1]
            return np.asarray(state / (1 - self._per_step**period))
        decay = self._per_step ** round(self._settings.preroll_s / self._clock.step_s)
        return np.asarray(self._kicks(np.arange(1))[0] * (1 - decay) / (1 - self._per_step))

    def _swing(self, state: Floats, kicks: Floats) -> Floats:
        states = kicks.astype(complex)
        for step in states:
            step += state * self._per_step
            state = step
        return states

    def _kicks(self, steps: Ints) -> Floats:
        """(steps, 4, modes). The first and the last step take their neighbour's acceleration."""
        layer, clock = self._layer, self._clock
        inner = np.clip(steps, 1, clock.steps - 2)
        times_s = clock.step_s * np.arange(inner[0] - 1, inner[-1] + 2)
        world, fields = self._drive.world(layer.joints, times_s), []
        for joint in layer.joints:  # acceleration in the bone's axes, as an affine function of the place on it
            placing = np.concatenate([world[joint].rotations, world[joint].positions_m[..., None]], axis=-1)
            fields.append(transposed(world[joint].rotations[1:-1]) @ np.diff(placing, 2, axis=0))
        changes_m_s = np.concatenate(fields, axis=-1) / clock.step_s
        for start_s, end_s in self._drive.cuts_s:
            changes_m_s[slice(*np.searchsorted(times_s[1:-1], [start_s, end_s]))] = 0.0
        pushes = -times(changes_m_s[inner - inner[0]], layer.loads)
        inwards = np.einsum("tan,na->tn", pushes, layer.normals)[:, None]
        split = np.concatenate([pushes - inwards * layer.normals.T, inwards], axis=1)
        return times(split, layer.modes) / self._swings_rad_s

    def _at_nodes(self, amounts: Floats) -> Floats:
        moves, normals = times(amounts, self._layer.modes.T), self._layer.normals
        along = moves[:, 3] - np.einsum("tan,na->tn", moves[:, :3], normals)
        return np.asarray(moves[:, :3] + along[:, None] * normals.T)

    def _limited(self, moves_m: Floats) -> Floats:
        """Each node eases off past half its largest displacement, which is less where the flesh is firmer."""
        largest_m = self._settings.largest_cm / 100
        # The nodes' own values zigzag about the smooth field. Where it is held back, that would show as lumps.
        smooth_m = (moves_m.reshape(-1, moves_m.shape[-1]) @ self._layer.at_nodes.T).reshape(moves_m.shape)
        sizes_m = np.linalg.norm(smooth_m, axis=1, keepdims=True) + 1e-12
        shares = softly_within(sizes_m, -largest_m, largest_m, largest_m / 2) / sizes_m
        return np.asarray(shares * smooth_m + shares**8 * (moves_m - smooth_m))
