"""The settings of live sessions. Importing this needs no numpy."""

from dataclasses import dataclass

from ..drive.settings import AXES
from ..setting import Checked, setting

LOOPBACK = "127.0.0.1"
SENSOR_PORT, POSE_PORT, VMC_PORT = 9870, 9871, 39539
HOST_HELP = f"The address to listen on: {LOOPBACK} for this computer only, 0.0.0.0 for anyone on its networks"
PORT_HELP = "The UDP port to listen on. 0 takes any that is free"
TARGETS_HELP = "Where to send to, as ADDRESS:PORT, with commas between several"
ROUTES_HELP = "Other apps' OSC addresses that carry a quaternion, as in /gyrosc/quat=pelvis:wxyz, with commas between"
NAME_HELP = "What the followers know this rig as. If none is given, its own name"
LEADER_HELP = "The sender to follow. If none is given, the first that no other rig follows"


@dataclass(frozen=True)
class ListenSettings(Checked):
    axes: str = setting(
        "z-up",
        "Axes",
        "The world's axes in the sensors' quaternions. VMC's are always Unity's",
        "--axes",
        choices=tuple((name, *each[1:]) for name, each in AXES.items()),
    )
    countdown_s: float = setting(
        3.0, "Countdown (s)", "The time to get into the calibration pose", "--countdown", limits=(0.0, 60.0)
    )
    prefer: str = setting(
        "body",
        "From VMC",
        "What to use of a program that sends both a body and its trackers",
        "--prefer",
        choices=(
            ("body", "The Body", "Its solved bones, which need no calibration here"),
            ("sensors", "The Trackers", "Its trackers, as sensors that TrueTake calibrates and solves"),
        ),
    )


@dataclass(frozen=True)
class SendSettings(Checked):
    angle_deg: float = setting(
        3.0, "Angle (°)", "Send once a bone is this far from where followers expect it", "--angle", limits=(0.1, 45.0)
    )
    shift_cm: float = setting(
        2.0, "Shift (cm)", "Send once the hips are this far from where they are expected", "--shift", limits=(0.1, 50.0)
    )
    interval_ms: float = setting(50.0, "Interval (ms)", "Send at least this often", "--interval", limits=(10.0, 500.0))


@dataclass(frozen=True)
class FollowSettings(Checked):
    converge_ms: float = setting(
        50.0, "Converge (ms)", "The time over which a wrong guess is blended away", "--converge", limits=(1.0, 1000.0)
    )
