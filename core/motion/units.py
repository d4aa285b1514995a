"""Works out a take's unit of length from the size of its figure."""

from dataclasses import dataclass, replace

import numpy as np

from ..conventions import UNITS_M
from .motion import Motion
from .parts import Parts, limb
from .skeleton import Skeleton

# Hip to ankle and shoulder to wrist of a 1.72 m adult: 49 % and 33 % of the height.
_TYPICAL_M = {"legs": 0.845, "arms": 0.571}
AS_GIVEN = "as given"
MEASURED, UNKNOWN = "measured by the sensors", "unknown"
ESTIMATED = "estimated for a figure of 1.72 m"
_PLAUSIBLE_SIZES = (0.55, 1.35)  # relative to that adult: from a child to a very tall person


@dataclass(frozen=True)
class Unit:
    length_m: float
    origin: str  # how it is known, in words for the user

    @property
    def is_doubtful(self) -> bool:
        """Whether sensors should measure it, where there are any."""
        return self.origin in (UNKNOWN, ESTIMATED)

    def __str__(self) -> str:
        names = [name for name, length_m in UNITS_M.items() if np.isclose(length_m, self.length_m)]
        return f"{names[0] if names else f'{self.length_m:.4g} m'} ({self.origin})"


def find_unit(skeleton: Skeleton, parts: Parts) -> Unit | None:
    """The length of what `skeleton` calls a metre; None where it has no limb to judge by."""
    for kind, typical_m in _TYPICAL_M.items():
        limbs = [list(joints) for side in "LR" if (joints := limb(parts, kind, side))]
        lengths = [np.linalg.norm(np.diff(skeleton.heads_m[joints], axis=0), axis=1).sum() for joints in limbs]
        if lengths and min(lengths) > 0:
            size = float(np.mean(lengths)) / typical_m
            for length_m in UNITS_M.values():
                if _PLAUSIBLE_SIZES[0] <= size * length_m <= _PLAUSIBLE_SIZES[1]:
                    return Unit(length_m, "from the figure's size")
            return Unit(1 / size, ESTIMATED)
    return None


def measured_unit(length_m: float) -> Unit:
    """The unit for a measured length: a usual one if it lies near, or else the measurement itself."""
    usual = [each for each in UNITS_M.values() if abs(np.log(length_m / each)) < 0.2]
    return Unit(usual[0] if usual else length_m, MEASURED)


def scaled(motion: Motion, factor: float) -> Motion:
    """The take with every length multiplied by `factor`."""
    skeleton = motion.skeleton
    resized = replace(skeleton, heads_m=skeleton.heads_m * factor, tips_m=skeleton.tips_m * factor)
    return replace(motion, skeleton=resized, offsets_m=motion.offsets_m * factor)
