"""How little must be solved again when the decision on one impact changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..motion.signals import smoothstep
from .detection import Gains, Impact, windows_s
from .settings import ImpactSettings
from .sharpening import GIVEN_S

_MARGIN_S = 0.15  # the displacement cost makes a change die away within about 60 ms
_GRAZE_S, _NEIGHBOUR_S = 0.03, 0.15
_INFERRED_REACH_S = 0.4  # no landing from further away changes a stretch


@dataclass(frozen=True, eq=False)
class Extent:
    """A run of steps is one long window. Of that, only the impact's surroundings are solved, and faded in."""

    windows_s: Floats  # that it touches
    solved_s: Floats  # the first and last time of them to solve
    start_s: float  # of what changes
    end_s: float
    fades_s: tuple[float, float]  # at its start and its end, and zero where it ends with its window

    def shares(self, times_s: Floats) -> Floats:
        """How far the new solution replaces the old. On a side with no fade, it does so wholly."""
        shares = np.ones(len(times_s))
        for inside_s, fade_s in zip((times_s - self.start_s, self.end_s - times_s), self.fades_s, strict=True):
            shares *= smoothstep(smoothstep(inside_s, 0.0, fade_s), 0.0, 1.0) if fade_s else 1.0
        return shares

    def narrowed(self, share: float) -> "Extent":
        """With this share of each fade cut off its outer side."""
        early_s, late_s = (share * each for each in self.fades_s)
        fades_s = (self.fades_s[0] - early_s, self.fades_s[1] - late_s)
        return replace(self, start_s=self.start_s + early_s, end_s=self.end_s - late_s, fades_s=fades_s)

    def settles(self, impact: Impact) -> bool:
        """Whether the impact lies where the new solution replaces the old one wholly."""
        return self.start_s + self.fades_s[0] <= impact.time_s <= self.end_s - self.fades_s[1]


def extent_of(
    start_s: float, end_s: float, impacts: Sequence[Impact], settings: ImpactSettings, duration_s: float
) -> Extent:
    """What must be solved again after a change to the impact between these times."""
    own_s = np.array(Impact(start_s, start_s, end_s, 0, 0.0, None).window_s(settings, duration_s))
    windows = windows_s(impacts, settings, duration_s)
    first_s, last_s = Gains(impacts, settings.strength).sway_s(start_s - _GRAZE_S, end_s + _GRAZE_S)
    # A rejection ends its neighbours' windows early, which changes them throughout.
    swayed_s = np.array([min(first_s, own_s[0] - _NEIGHBOUR_S), max(last_s, own_s[1] + _NEIGHBOUR_S)])
    windows = windows[(windows[:, 1] >= swayed_s[0]) & (windows[:, 0] <= swayed_s[1])]
    whole_s = np.array([windows.min(initial=own_s[0]), windows.max(initial=own_s[1])])
    margins_s = np.array([-_MARGIN_S, _MARGIN_S])
    # Pulses do not die away as splines do, so they are never cut.
    is_cut = ((whole_s - swayed_s) / margins_s > 2) & (settings.method == "spline")
    solved_s, changed_s = (np.where(is_cut, swayed_s + count * margins_s, whole_s) for count in (2, 1))
    return Extent(windows, solved_s, changed_s[0], changed_s[1], tuple(_MARGIN_S * is_cut))


def inferred_extent(start_s: float, end_s: float) -> Extent:
    """The same for inferred impacts. Each changes only its own window, and that of a foot that lands with it."""
    first_s, last_s = np.array([start_s, end_s]) + GIVEN_S[[0, -1]] + (_NEIGHBOUR_S + _MARGIN_S) * np.array([-1, 1])
    reached_s = np.array([first_s - _INFERRED_REACH_S, last_s + _INFERRED_REACH_S])
    return Extent(reached_s[None], reached_s, first_s, last_s, (_MARGIN_S, _MARGIN_S))
