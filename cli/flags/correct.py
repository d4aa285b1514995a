"""The flags of `correct`, and of the small commands around it."""

import argparse
from pathlib import Path
from typing import Any

from ...core.anatomy.joints import parse_joints
from ...core.anatomy.tables import PRESETS
from ...core.conventions import CHECK_VERDICTS, TAKE_SUFFIXES
from ...core.engines import ENGINES
from ...core.retarget.settings import RetargetSettings
from ...core.steps import STEPS, Settings, parse_steps
from ...core.tissue.settings import BUILDS, TissueSettings
from .shared import (
    Commands,
    add_command,
    add_imu,
    add_log_flags,
    add_output,
    add_rig_flags,
    add_settings,
    checked,
    ending_in,
    frame_range,
)

GATES = dict(
    zip(("animator", "fault", "doubt"), CHECK_VERDICTS[1:], strict=False)
)  # the mildest verdict that each bars
_LIMITS: dict[str, Any] = {
    "metavar": f"{'|'.join(PRESETS)}|FILE.toml",
    "help": "the table of joint limits (default: adult)",
}
_STEP_NAMES = checked(lambda text: parse_steps(text.replace(",", " ").split()))


def add_commands(commands: Commands) -> None:
    demo = add_command(commands, "demo", "[-o FOLDER]", "correct a synthetic figure that runs and jumps")
    demo.add_argument(
        "-o", "--output", type=Path, default=Path("truetake-demo"), metavar="FOLDER", help="default: %(default)s"
    )
    demo.add_argument(
        "--example",
        choices=("run", "props"),
        default="run",
        help="props: synthetic sensors drive a figure that holds a camera and walks (default: %(default)s)",
    )

    inspect = add_command(commands, "inspect", "FILE|FOLDER", "say what a take or a sensor log holds")
    inspect.add_argument("path", type=Path, metavar="FILE|FOLDER")
    inspect.add_argument("--json", action="store_true", help="print JSON and nothing else")
    add_log_flags(inspect)

    _add_check(add_command(commands, "check", "TAKE|FOLDER", "say what is wrong with takes, and change nothing"))
    _add_correct(
        add_command(
            commands, "correct", "TAKE [--imu PART=LOG]... -o OUT", "correct a take and save it with a new action"
        )
    )

    learn = add_command(commands, "learn", "TAKE... -o FILE.toml", "learn the mean pose of good takes, for --mean-pull")
    learn.add_argument("takes", type=Path, nargs="+", metavar="TAKE")
    learn.add_argument("--limits", default="adult", **_LIMITS)
    learn.add_argument("-o", "--output", type=ending_in(".toml"), required=True, metavar="FILE.toml")


def add_steps(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--steps",
        type=_STEP_NAMES,
        metavar="A,B",
        help=f"run just these of {', '.join(STEPS)}, and in full (default: each mends only the faults that it finds)",
    )


def _add_check(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("source", type=Path, metavar="TAKE|FOLDER")
    add("--json", action="store_true", help="print JSON and nothing else")
    add(
        "--fail-on",
        choices=GATES,
        help="exit with status 3 if a take is unreadable or needs an animator; "
        "with fault, also if it can be mended; with doubt, also if it could not be fully checked",
    )
    add("--config", type=Path, metavar="FILE.toml", help="the unit, parts, limits and decisions to check with")
    add_rig_flags(command)


def _add_correct(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("take", type=Path, metavar="TAKE", help=", ".join(TAKE_SUFFIXES))
    add_output(command)
    add_imu(command)
    add_steps(command)
    add("--on", type=_STEP_NAMES, default=(), metavar="A,B", help="run these steps in full, and the others as before")
    add("--off", type=_STEP_NAMES, default=(), metavar="A,B", help="leave these steps out")
    add("--config", type=Path, metavar="FILE.toml", help="settings, parts, sensors and impacts; flags win over it")
    add(
        "--report",
        type=ending_in(".html", ".json"),
        action="append",
        default=[],
        metavar="FILE.html|.json",
        help="also write what was found and changed",
    )
    add("--traces", type=ending_in(".csv"), metavar="FILE.csv", help="also write the measured and predicted readings")
    add("--engine", choices=ENGINES, help="export with the settings that this game engine expects")
    add("--layer", action="store_true", help="in a .blend, put the result in an NLA strip above the source")
    add("--all-takes", action="store_true", help="correct every take of the rig; the report is of the first")
    add("--all-rigs", action="store_true", help="in a .blend, correct every animated armature")
    add("--baked-copy", action="store_true", help="correct a copy of the rig that has keys in place of its constraints")
    add("--markers", action="store_true", help="put a timeline marker on each impact")
    add(
        "--save-config",
        type=ending_in(".toml"),
        metavar="FILE.toml",
        help="also write the settings and decisions that were used, such as those of a reviewed .blend",
    )
    add_rig_flags(command)
    add_log_flags(command)
    group = command.add_argument_group("the steps' settings")
    group.add_argument("--limits", **_LIMITS)
    group.add_argument(
        "--joints",
        type=checked(lambda text: parse_joints(text.replace(",", " ").split() or [""])),
        metavar="A,B",
        help="confine the anatomy steps to these joints, such as knee,elbow.L",
    )
    group.add_argument(
        "--frames", type=checked(frame_range), metavar="FIRST:LAST", help="confine the anatomy steps to these frames"
    )
    add_settings(group, Settings)
    add_character(command)
    command.add_argument("--save-map", type=ending_in(".toml"), metavar="FILE.toml", help="also write the bone map")
    _add_tissue(command)


def add_character(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("the character")
    suffixes = ending_in(".blend", ".fbx", ".glb", ".gltf", use="read")
    group.add_argument(
        "--onto",
        dest="character",
        type=suffixes,
        metavar="CHARACTER",
        help="put the result on this character, and save that",
    )
    group.add_argument(
        "--map", type=Path, metavar="FILE.toml", help="which bone follows which, where that is not found"
    )
    add_settings(group, RetargetSettings)


def _add_tissue(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("soft tissue")
    add = group.add_argument
    add("--tissue", action="store_true", help="simulate the flesh, on a generated body if the take has no mesh")
    add("--body", action="store_true", help="skin a generated body to the rig")
    add("--side-by-side", action="store_true", help="as --tissue, with a copy that plays the source, in a .blend")
    add("--tissue-preset", choices=BUILDS, help="frequency, damping, largest displacement and plumpness at once")
    add("--tissue-fit", type=Path, metavar="LOG", help="fit frequency and damping to a sensor worn on the flesh")
    add_settings(group, TissueSettings)
