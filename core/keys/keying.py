"""The keys of a take's curves: few between its impacts, and within them as many as their acceleration needs."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ..analysis.analysis import Analysis
from ..arrays import Bools, Floats
from ..motion.signals import blurred, spline_slopes
from . import budget
from .fitting import Samples, chosen_keys
from .poses import limbs_of
from .settings import KeySettings

Channel = tuple[int, bool]  # a joint, and whether it shifts or rotates

_SHARPNESS_S2 = 1e-3 / 2.0  # in an impact, a tolerance of 1 mm is one of 2 m/s² too
_BLOCK = 256  # samples, after which there is always a key. That bounds the depth of the search
_CALM_S = 0.02


class Keying:
    """Chooses keys for one corrected take. Its impacts have no say in the keys between them."""

    def __init__(self, take: Analysis, settings: KeySettings) -> None:
        self._take, self.settings = take, settings

    def tolerances(self, channel: Channel, costs: Floats, tolerance_mm: float) -> Floats:
        """For each of its curves, where an error of 1 shifts the joint by `costs` metres, or rotates it by radians."""
        joint, shifts = channel
        return np.asarray(
            tolerance_mm / 1000 * self._shares[joint] / (1.0 if shifts else self._reaches_m[joint]) / costs
        )

    def on_samples(self, channel: Channel, frames: Floats, values: Floats, costs: Floats) -> tuple[Bools, Floats]:
        """Which of the take's samples get keys, and the slopes at all of them."""
        slopes, required = spline_slopes(frames, values), np.arange(len(frames)) % _BLOCK == 0
        if not self.settings.tolerance_mm:
            return np.ones(len(frames), dtype=bool), slopes
        tolerances = self.tolerances(channel, costs, self.settings.tolerance_mm)
        return chosen_keys(Samples(frames, values, slopes, tolerances), required), slopes

    def editable(
        self, frames: Floats, curves: Mapping[Channel, tuple[Floats, Floats]]
    ) -> dict[Channel, tuple[Bools, Floats]]:
        """As `on_samples` for the values and costs of all channels, with a limb's keys on the same frames."""
        keys: dict[Channel, tuple[Bools, Floats]] = {}
        tolerance_mm = self.settings.editable_tolerance_mm
        for bones, poses in limbs_of(self._take):
            if not (own := [each for each in curves if each[0] in bones]):
                continue
            values = np.hstack([curves[each][0] for each in own])
            slopes = np.gradient(blurred(values, _CALM_S, self._take.motion.rate_hz), frames, axis=0)
            tolerances = np.hstack([self.tolerances(each, curves[each][1], tolerance_mm) for each in own])
            # The limb is judged as one, so it has the shares of all its bones.
            is_key = chosen_keys(Samples(frames, values, slopes, tolerances * np.sqrt(min(len(own), 3))), poses)
            ends = np.cumsum([curves[each][0].shape[1] for each in own])[:-1]
            keys |= {each: (is_key, part) for each, part in zip(own, np.hsplit(slopes, ends), strict=True)}
        return keys

    def with_impacts(self, channel: Channel, samples: Samples, is_fine: Bools, is_key: Bools, fps: float) -> Bools:
        """The keys of samples that are fine within the impacts' windows. `samples.tolerances` are the costs."""
        if not self.settings.tolerance_mm:
            return np.ones(len(is_key), dtype=bool)
        is_inner = is_fine & np.r_[False, is_fine[:-1]] & np.r_[is_fine[1:], False]
        tolerances = self.tolerances(channel, samples.tolerances, self.settings.tolerance_mm)
        chosen = chosen_keys(samples._replace(tolerances=tolerances), ~is_inner, _SHARPNESS_S2 * fps**2)
        return np.where(is_fine, chosen, is_key)

    @cached_property
    def _reaches_m(self) -> Floats:
        return budget.reaches_m(self._take.motion)

    @cached_property
    def _shares(self) -> Floats:
        return budget.shares(self._take.motion)
