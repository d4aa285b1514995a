"""The kinds of argument, and the flags, that several commands have."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...core.conventions import EXPORT_SUFFIXES, PARTS, UP_AXES, parse_unit_m
from ...core.errors import TrueTakeError
from ...core.setting import Setting, described
from ...core.tissue.settings import TissueSettings

Commands = Any  # argparse keeps the type of its sub-parsers private

_UNITS = {  # by the ending of a setting's name, the longer first
    "_m_s2": "M/S2",
    "_m_s": "M/S",
    "_ms": "MS",
    "_s": "SECONDS",
    "_hz": "HZ",
    "_cm": "CM",
    "_deg": "DEGREES",
    "_n": "NEWTONS",
}


def add_command(commands: Commands, name: str, needs: str, summary: str) -> argparse.ArgumentParser:
    """Its usage names only what it `needs`, so that a wrong call's message is not lost under forty flags."""
    usage, description = f"%(prog)s {needs} [options]", f"{summary[0].upper()}{summary[1:]}."
    command: argparse.ArgumentParser = commands.add_parser(name, usage=usage, help=summary, description=description)
    return command


def add_output(command: argparse.ArgumentParser) -> None:
    suffixes = (".blend", *EXPORT_SUFFIXES)
    command.add_argument(
        "-o", "--output", type=ending_in(*suffixes), required=True, metavar="OUT", help=", ".join(suffixes)
    )
    rate_help = "for OUT other than .blend (default: the take's, or enough to keep its impacts)"
    command.add_argument("--export-rate", type=checked(rate_hz), metavar="FPS", help=rate_help)


def add_rig_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--unit",
        type=checked(parse_unit_m),
        metavar="m|cm|mm|in|NUMBER",
        help="the file's unit of length, or its size in metres",
    )
    add("--up", choices=UP_AXES, help="the axis that points up in a BVH (default: found from the figure)")
    add("--take", dest="take_name", metavar="NAME", help="which take, in a file with several")
    add("--rig", metavar="NAME", help="which armature, in a .blend with several")


def add_body_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--body", action="store_true", help="skin a generated body to the rig")
    add_setting(command, "plumpness", described(TissueSettings)["plumpness"], TissueSettings.plumpness)


def add_imu(command: argparse.ArgumentParser, meaning: str = "a sensor log and where it was worn") -> None:
    text = f"{meaning}: a bone's name or one of {', '.join(PARTS)}"
    command.add_argument(
        "--imu", type=checked(part_and_log), action="append", default=[], metavar="PART=LOG", help=text
    )


def add_log_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--layout", type=Path, metavar="FILE.toml", help="the columns and units of logs that are not recognised")
    add("--rate", type=checked(rate_hz), metavar="HZ", help="the sample rate of logs that hold no times")


def given_settings(options: argparse.Namespace, settings_class: Any) -> dict[str, Any]:
    return {name: value for name in described(settings_class) if (value := getattr(options, name)) is not None}


def add_settings(command: Any, settings_class: Any) -> None:
    """A flag that is not given leaves None."""
    for name, setting in described(settings_class).items():
        add_setting(command, name, setting, getattr(settings_class, name))


def add_setting(command: Any, name: str, setting: Setting, default: object) -> None:
    flag = setting.flag or f"--{name.replace('_', '-')}"
    if setting.is_switch:
        text = as_help(setting.help)
        command.add_argument(flag, dest=name, action=argparse.BooleanOptionalAction, help=text)
        return
    unit = next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), "NUMBER")
    metavar = "|".join(choice[0] for choice in setting.choices) or unit
    text = as_help(setting.help, f"{default:g}" if isinstance(default, float) else default)
    command.add_argument(flag, dest=name, type=checked(_setting(name, setting)), metavar=metavar, help=text)


def as_help(tooltip: str, default: object = None) -> str:
    """One of the sidebar's tooltips, as argparse words its help."""
    text = tooltip[0].lower() + tooltip[1:] + ("" if default is None else f" (default: {default})")
    return text.replace("%", "%%")


def checked(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    def checked(text: str) -> Any:
        try:
            return parse(text)
        except TrueTakeError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return checked


def _setting(name: str, setting: Setting) -> Callable[[str], str | float]:
    def parse(text: str) -> str | float:
        value: str | float
        try:
            value = text if setting.choices else float(text)
        except ValueError:
            value = text
        setting.check(name, value)
        return value

    return parse


def part_and_log(text: str) -> tuple[str, Path]:
    part, _, log = text.partition("=")
    if not part or not log:
        raise TrueTakeError(f"'{text}' is not PART=LOG: write it as in pelvis=waist.csv.")
    return part, Path(log).expanduser()


def rate_hz(text: str) -> float:
    if not re.fullmatch(r"\d{1,5}(\.\d*)?", text) or float(text) < 1:
        raise TrueTakeError(f"'{text}' is no rate: give samples a second, as in 120.")
    return float(text)


def frame_range(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"(-?\d{1,6}):(-?\d{1,6})", text)):
        raise TrueTakeError(f"'{text}' is no range of frames: write it as in 100:250.")
    return int(found[1]), int(found[2])


def ending_in(*suffixes: str, use: str = "written") -> Callable[[str], Path]:
    def parse(text: str) -> Path:
        if Path(text).suffix.lower() not in suffixes:
            raise argparse.ArgumentTypeError(
                f"'{text}' has a suffix that cannot be {use}: end it in {' or '.join(suffixes)}."
            )
        return Path(text)

    return parse
