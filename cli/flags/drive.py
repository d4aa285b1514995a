"""The flags of `drive`."""

from pathlib import Path

from ...core.conventions import TAKE_SUFFIXES
from ...core.drive.settings import DriveSettings
from ...core.props.settings import WALKS, PropSettings, WalkSettings
from .shared import (
    Commands,
    add_body_flags,
    add_command,
    add_imu,
    add_log_flags,
    add_output,
    add_rig_flags,
    add_settings,
    ending_in,
)


def add_commands(commands: Commands) -> None:
    needs = "RIG --imu PART=LOG... --calibrate-at SECONDS -o OUT"
    drive = add_command(commands, "drive", needs, "make a take from orientation sensors alone")
    add = drive.add_argument
    add("take", type=Path, metavar="RIG", help=", ".join(TAKE_SUFFIXES))
    add_output(drive)
    add_imu(drive)
    add_settings(drive, DriveSettings)
    add(
        "--axes",
        action="append",
        default=[],
        metavar="[PART=]AXES",
        help="the world's axes in a log's quaternions: z-up, y-up, ned, unity or unreal (default: by gravity, or z-up)",
    )
    add_body_flags(drive)
    add("--report", type=ending_in(".json"), metavar="FILE.json", help="also write the headings and postures found")
    add_rig_flags(drive)
    add_log_flags(drive)
    _add_acting(drive.add_argument_group("a prop, and walking by joystick"))


def _add_acting(group: Commands) -> None:
    add = group.add_argument
    add("--prop-imu", type=Path, metavar="LOG", help="the log of the sensor on the prop")
    add("--controls", type=Path, metavar="FILE.csv", help="time_s and any of pressure, joystick_x and joystick_y")
    add("--prop-object", metavar="NAME", help="the object in a .blend that is held (default: a generated camera)")
    add("--aim-poses", metavar="ACTION", help="nine keyed frames, from up-left to down-right (default: generated)")
    add_settings(group, PropSettings)
    for way in WALKS:
        add(f"--walk-{way}", metavar="ACTION", help=f"the loop for walking {way} (default: generated)")
    add_settings(group, WalkSettings)
