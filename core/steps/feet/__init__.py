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
        "auto",
        "Root Path",
        "Where the body's travel comes from",
        "--root-path",
        choices=(
            ("keep", "Keep", "The take's own. A run on the spot stays on the spot"),
            ("rebuild", "From the Feet", "Travel as the feet say, for a take with no root motion or one that drifts"),
            ("auto", "Automatic", "The take's own, mended where it skates, floats or does not fit the stride"),
        ),
    )
    floor: str = setting(
        "auto",
        "Floor",
        "Whether a floor that is not at height zero is moved there",
        "--floor",
        choices=(
            ("auto", "Automatic", "Only in a take whose root has to be mended anyway"),
            ("keep", "Keep", "It stays at the height that it has"),
            ("zero", "At Zero", "The take is raised or lowered to stand on zero"),
        ),
    )


STEP = Step(__name__, "Stops feet sliding, floating and sinking.", FeetSettings, ("ankle",), may_move_supports=True)
