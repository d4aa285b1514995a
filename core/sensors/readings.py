"""Checks what a log does not state, its units and the sign of its acceleration, against the take's own motion."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..arrays import Floats
from .log import GRAVITY_M_S2, ImuLog
from .sync import SlowLog

SURE_MATCH = 0.9  # no wrong unit comes near it
CLEARLY_BETTER = 0.7  # another reading must leave less than this share of the residual


@dataclass(frozen=True)
class Reading:
    """What to multiply a log's values by."""

    acc: float = 1.0
    gyro: float = 1.0

    def of(self, log: ImuLog) -> ImuLog:
        """The log read this way, with a note for each change."""
        if self == Reading():
            return log
        findings = {
            f"the gyroscope of {log.name} is in deg/s": self.gyro < 1,
            f"the gyroscope of {log.name} is in rad/s": self.gyro > 1,
            f"the acceleration of {log.name} is in g": abs(self.acc) > 1,
            f"the acceleration of {log.name} is in m/s²": abs(self.acc) < 1,
            f"the acceleration of {log.name} has the opposite sign, as Apple's devices write it": self.acc < 0,
        }
        return replace(
            log,
            acc_m_s2=log.acc_m_s2 * self.acc,
            gyro_rad_s=None if log.gyro_rad_s is None else log.gyro_rad_s * self.gyro,
            notes=(*log.notes, *(f"The take's own motion shows that {text}." for text, on in findings.items() if on)),
        )


def likeliest_reading(log: ImuLog, slow: SlowLog, bone: Floats) -> tuple[Reading, float]:
    """The reading of a log that agrees best with a bone, and the share of their motion that it leaves unexplained.

    Args:
        bone: what the bone would have measured, as `Survey.readings_at` gives it.
    """

    def residual(reading: Reading) -> float:
        agreement = slow.scaled(reading.acc, reading.gyro).agreement(bone)
        return float(1 - agreement.match[agreement.best])

    # Gravity's length has settled the unit of an acceleration that holds it.
    accs = [1.0, GRAVITY_M_S2, 1 / GRAVITY_M_S2] if log.is_acc_unit_inferred and not log.has_gravity else [1.0]
    gyros = [1.0, np.pi / 180, 180 / np.pi] if log.is_gyro_unit_inferred and log.gyro_rad_s is not None else [1.0]
    residuals = {
        reading: residual(reading) / CLEARLY_BETTER ** (reading.acc < 0)
        for reading in (Reading(sign * acc, gyro) for sign, acc, gyro in product((1, -1), accs, gyros))
    }
    best = min(residuals, key=residuals.__getitem__)
    return best, residuals[best] * CLEARLY_BETTER ** (best.acc < 0)
