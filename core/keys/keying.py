"""The keys of a take's curves: few between its impacts, and within them as many as their acceleration needs."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..analysis.analysis import Analysis
from ..arrays import Bools, Floats
from ..motion.motion import Motion
from ..motion.signals import spline_slopes
from . import budget
from .fitting import Samples, chosen_keys, chosen_together
from .poses import limbs_of
from .settings import KeySettings
from .sparse import sparse_keys

Channel = tuple[int, bool]  # a joint, and whether it shifts or rotates

_SHARPNESS_S2 = 1e-3 / 2.0  # in an impact, a tolerance of 1 mm is one of 2 m/s² too
_CONTROL_REACH_M = 1.0  # for an adult
_PLANTED = 8.0
_BLOCK = 256  # samples, after which there is always a key. That bounds the depth of the search


class KeySet(NamedTuple):
    """The keys of one channel's curves."""

    frames: Floats
    values: Floats  # (keys, curves)
    slopes: Floats


class Keying:
    """Chooses keys for one corrected take. Its impacts have no say in the keys between them."""

    def __init__(self, take: Analysis, settings: KeySettings, least_reach_m: float = 0.0) -> None:
        self._take, self.settings, self._least_reach_m = take, settings, least_reach_m

    def of_controls(self, controls: Motion) -> "Keying":
        """For the same take on a control rig, whose tree does not show how much a control carries."""
        return Keying(Analysis(controls, {}), self.settings, _CONTROL_REACH_M * self._take.scale)

    def prepare(self) -> None:
        """Works out what all channels need, so that forked workers do not each repeat it."""
        if self.settings.tolerance_mm:
            self._strictness(0)

    def tolerances(self, channel: Channel, costs: Floats, tolerance_mm: float) -> Floats:
        """For each of its curves, where an error of 1 shifts the joint by `costs` metres, or rotates it by radians."""
        joint, shifts = channel
        return np.asarray(
            tolerance_mm / 1000 * self._shares[joint] / (1.0 if shifts else self._reaches_m[joint]) / costs
        )

    def on_samples(self, channel: Channel, frames: Floats, values: Floats, costs: Floats) -> KeySet:
        """Its keys, among the take's samples."""
        slopes, is_key = spline_slopes(frames, values), np.ones(len(frames), dtype=bool)
        if self.settings.tolerance_mm:
            tolerances = self.tolerances(channel, costs, self.settings.tolerance_mm)
            samples = Samples(frames, values, slopes, tolerances, self._strictness(channel[0]))
            is_key = chosen_keys(samples, np.arange(len(frames)) % _BLOCK == 0)
        return KeySet(frames[is_key], values[is_key], slopes[is_key])

    def editable(self, frames: Floats, curves: Mapping[Channel, tuple[Floats, Floats]]) -> dict[Channel, KeySet]:
        """As `on_samples` for the values and costs of all channels, with a limb's keys on the same frames."""
        keys: dict[Channel, KeySet] = {}
        for bones, poses in limbs_of(self._take):
            if not (own := [each for each in curves if each[0] in bones]):
                continue
            values, tolerance_mm = np.hstack([curves[each][0] for each in own]), self.settings.editable_tolerance_mm
            # The limb is judged as one, so it has the shares of several bones.
            tolerances = np.hstack([self.tolerances(e, curves[e][1], tolerance_mm) for e in own]) * np.sqrt(
                min(len(own), 3)
            )
            is_key, *fitted = sparse_keys(
                Samples(frames, values, np.gradient(values, frames, axis=0), tolerances), poses
            )
            ends = np.cumsum([curves[each][0].shape[1] for each in own])[:-1]
            for channel, *parts in zip(own, *(np.hsplit(each, ends) for each in fitted), strict=True):
                keys[channel] = KeySet(frames[is_key], *parts)
        return keys

    def within_impacts(self, sets: Mapping[Channel, Samples], are_fine: Sequence[Bools], fps: float) -> list[Bools]:
        """For each channel, the keys among its samples that are fine. Their `tolerances` are the costs."""
        tolerance_mm = self.settings.tolerance_mm
        tolerated = [e._replace(tolerances=self.tolerances(key, e.tolerances, tolerance_mm)) for key, e in sets.items()]
        are_outer = [~(each & np.r_[False, each[:-1]] & np.r_[each[1:], False]) for each in are_fine]
        return chosen_together(tolerated, are_outer, _SHARPNESS_S2 * fps**2)

    def _strictness(self, joint: int) -> Floats | None:
        """Whatever carries a planted foot is fitted closely, as a foot that trembles by a millimetre shows."""
        take = self._take
        feet = [
            e for e in ("foot.L", "foot.R") if e in take.parts and joint in take.motion.skeleton.lineage(take.parts[e])
        ]
        planted = [take.footing.planted[each] for each in feet if each in take.footing.planted]
        return np.where(np.hstack(planted).any(axis=1), _PLANTED, 1.0) if planted else None

    @cached_property
    def _reaches_m(self) -> Floats:
        return budget.reaches_m(self._take.motion).clip(self._least_reach_m)

    @cached_property
    def _shares(self) -> Floats:
        return budget.shares(self._take.motion)
