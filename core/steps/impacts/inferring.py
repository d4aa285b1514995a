"""Whether landings are inferred, and on which legs. A measurement always wins."""

from collections.abc import Sequence

import numpy as np

from ...analysis.analysis import Analysis
from ...impact.inference import Inference
from ...impact.landings import find_landings, smoothing_hz, standing_on_feet
from ...motion.parts import limb
from ...step import Inputs

_FEWEST_STEPS, _DULL_HZ, _ALIKE = 10, 9.5, 0.01  # no two real steps come down within that share of each other's speed
_OFFER = "Its landings look smoothed: set Impacts to On (--on impacts) to infer them."


def inference_for(take: Analysis, inputs: Inputs, worn: Sequence[int]) -> tuple[Inference | None, str]:
    """What infers the landings of the legs that carry none of the `worn` joints, if anything is to. Else an offer."""
    settings, skeleton = inputs.settings, take.motion.skeleton
    is_asked = settings.infer == "always" or (inputs.in_full and not worn) or (bool(inputs.impact_edits) and not worn)
    carrying = skeleton.with_ancestors(worn)
    free = [leg[2] for side in "LR" if (leg := limb(take.parts, "legs", side)) and leg[0] not in carrying]
    if settings.infer == "never" or (worn and not free) or (inputs.in_full and not is_asked):
        return None, ""
    take = standing_on_feet(take)
    landings = [each for each in find_landings(take) if not worn or each.joint in free]
    cutoff_hz, falls_m_s = smoothing_hz(take, landings), [each.fall_m_s for each in landings if each.kind == "run"]
    is_dull = cutoff_hz < _DULL_HZ and not take.was_noisy
    is_captured_run = len(falls_m_s) >= _FEWEST_STEPS and np.std(falls_m_s[::2]) > _ALIKE * np.mean(falls_m_s)
    is_wanted = settings.infer == "always" or inputs.in_full or (is_dull and is_captured_run)
    if not (is_wanted or is_asked):
        return None, _OFFER * (is_dull and len(landings) > 3 and not worn)
    kept = [
        each
        for each in landings
        if np.isfinite(cutoff_hz) and is_wanted and (inputs.in_full or settings.infer == "always" or each.kind == "run")
    ]
    locked = {*carrying, *inputs.scope.locked_bones(skeleton, take.parts)}
    return Inference(take, kept, cutoff_hz, settings, locked), ""
