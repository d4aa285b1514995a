"""The `limits` step."""

from dataclasses import dataclass

from ...setting import Checked, setting
from ...step import Step


@dataclass(frozen=True)
class LimitSettings(Checked):
    softness_deg: float = setting(
        5.0,
        "Softness (°)",
        "A joint starts to slow down this many degrees before its limit",
        "--softness",
        limits=(1.0, 30.0),
    )


STEP = Step(__name__, "Eases joints back within the limits set under Joints.", LimitSettings)
