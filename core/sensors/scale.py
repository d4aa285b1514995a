"""Measures a take's unit of length against its sensors, which measure metres."""

from collections.abc import Sequence

import numpy as np

from ..motion.motion import Motion
from ..motion.posing import excerpt
from ..motion.units import scaled
from .calibration import Calibrator
from .sensor import Known, Sensor
from .sync import SlowLog, Survey
from .trace import ACC, trace_of

_LOOKED_AT_S = 60.0
_ROUGH_FACTORS = 2.0 ** np.arange(-11, 8)
_FINE_FACTORS = 1.06 ** np.arange(-8, 9)
_LEAST_MATCH, _LEAST_CONTRAST = 0.7, 0.004


def length_factor(motion: Motion, sensors: Sequence[Sensor]) -> float | None:
    """What the take's lengths must be multiplied by. None where no sensor moves enough to say."""
    motion, found = excerpt(motion, slice(round(_LOOKED_AT_S * motion.rate_hz))), []
    for sensor in sensors[:3] if motion.duration_s > 1 else ():
        trace, survey = trace_of(sensor.log), Survey(motion)
        slow, bone = SlowLog(trace), survey.readings_at(sensor.site, has_gravity=False)
        gravity = survey.readings_at(sensor.site, sensor.log.has_gravity) - bone
        rough = [
            slow.agreement(gravity + bone * np.where(np.arange(6) < ACC.stop, factor, 1.0)) for factor in _ROUGH_FACTORS
        ]
        best = int(np.argmax([each.match[each.best] for each in rough]))
        offset_s, factors = rough[best].offsets_s[rough[best].best], _ROUGH_FACTORS[best] * _FINE_FACTORS
        matches = np.array(
            [Calibrator(scaled(motion, f), trace, sensor.site).fit(offset_s, Known()).match for f in factors]
        )
        if (
            matches.max() > max(_LEAST_MATCH, matches[[0, -1]].min() + _LEAST_CONTRAST)
            and 0 < np.argmax(matches) < len(matches) - 1
        ):
            found.append(factors[np.argmax(matches)])
    return float(np.median(found)) if found else None
