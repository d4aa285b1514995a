"""The `feet` step."""

from dataclasses import dataclass

from ...conventions import CONTACT_SPEED_M_S
from ...setting import Checked, setting
from ...step import Step


@dataclass(frozen=True)
class FeetSettings(Checked):
    contact_speed_m_s: float = setting(
        CONTACT_SPEED_M_S,
        "Contact Speed (m/s)",
        "A foot on the ground that moves slower than this many m/s counts as planted",
        "--contact-speed",
        limits=(0.02, 3.0),
    )
    root_path: str = setting(
        "keep",
        "Root Path",
        "Where the body's travel comes from",
        "--root-path",
        choices=(
            ("keep", "Keep", "The take's own. A run on the spot stays on the spot"),
            ("rebuild", "From the Feet", "Travel as the feet say, for a take with no root motion or one that drifts"),
        ),
    )


STEP = Step(__name__, "Stops planted feet sliding and sinking.", FeetSettings, ("ankle",))
