"""The flags of the commands that use the network."""

import argparse
from pathlib import Path

from ...core.conventions import TAKE_SUFFIXES
from ...core.drive.settings import DriveSettings
from ...core.live import settings
from ...core.live.addresses import parse_routes
from ...core.live.udp import parse_host, parse_port, parse_targets
from ...core.setting import Setting
from .shared import (
    Commands,
    add_body_flags,
    add_command,
    add_imu,
    add_log_flags,
    add_output,
    add_rig_flags,
    add_settings,
    as_help,
    checked,
    ending_in,
)


def add_commands(commands: Commands) -> None:
    replay = add_command(
        commands, "replay", "[LOG]... [--imu PART=LOG]...", "stream logs over UDP, as live sensors would"
    )
    add = replay.add_argument
    add("logs", type=Path, nargs="*", metavar="LOG", help="logs whose sensors keep their own names")
    add_imu(replay, "a log, and the name to send it under")
    add("--format", choices=("osc", "text"), default="osc", help="of the packets (default: osc)")
    _add_sending(replay, settings.SENSOR_PORT)
    add_log_flags(replay)

    record = _add_rig_command(commands, "record", "RIG -o OUT", "make a take from a suit or live sensors")
    add = record.add_argument
    _add_listening(record, settings.SENSOR_PORT)
    add(
        "--sensor", action="append", default=[], metavar="PART=NAME", help="where a sensor is, if its name does not say"
    )
    text = f"listen on VMC's port, {settings.VMC_PORT}, as SlimeVR and Rebocap send to it"
    add("--vmc", action="store_const", dest="port", const=settings.VMC_PORT, help=text)
    text = "another app's OSC address that carries a quaternion, as in /gyrosc/quat=pelvis:wxyz"
    add("--osc", type=checked(parse_routes), action="extend", default=[], metavar="ADDRESS=SENSOR[:ORDER]", help=text)
    add_settings(record, settings.ListenSettings)
    add_settings(record, DriveSettings)
    add_body_flags(record)
    add("--report", type=ending_in(".json"), metavar="FILE.json", help="also write the headings and postures found")

    send = _add_rig_command(commands, "send", "TAKE", "play a take to other Blenders")
    _add_sending(send, settings.POSE_PORT)
    send.add_argument("--name", default="", help=as_help(settings.NAME_HELP))
    add_settings(send, settings.SendSettings)

    follow = _add_rig_command(commands, "follow", "RIG -o OUT", "make a take from the pose that another Blender sends")
    _add_listening(follow, settings.POSE_PORT)
    follow.add_argument("--name", default="", help=as_help(settings.LEADER_HELP))
    add_settings(follow, settings.FollowSettings)


def _add_rig_command(commands: Commands, name: str, needs: str, summary: str) -> argparse.ArgumentParser:
    command = add_command(commands, name, needs, summary)
    command.add_argument("take", type=Path, metavar=needs.split(maxsplit=1)[0], help=", ".join(TAKE_SUFFIXES))
    add_rig_flags(command)
    return command


def _add_sending(command: argparse.ArgumentParser, port: int) -> None:
    add, default = command.add_argument, f"{settings.LOOPBACK}:{port}"
    text = as_help(settings.TARGETS_HELP, default)
    add("--to", type=checked(parse_targets), default=default, metavar="ADDRESS:PORT", help=text)
    add("--loop", action="store_true", help="start again at the end, until Ctrl+C")
    _add_number(command, "--speed", 1.0, (0.01, 100.0), "how many times as fast as life (default: 1)")


def _add_listening(command: argparse.ArgumentParser, port: int) -> None:
    add = command.add_argument
    add_output(command)
    text = as_help(settings.HOST_HELP, settings.LOOPBACK)
    add("--host", type=checked(parse_host), default=settings.LOOPBACK, metavar="ADDRESS", help=text)
    add("--port", type=checked(parse_port), default=port, help=as_help(settings.PORT_HELP, port))
    _add_number(command, "--duration", 3600.0, (0.5, 3600.0), "stop after so many seconds (default: 3600), or Ctrl+C")
    _add_number(command, "--silence", 5.0, (0.5, 3600.0), "stop after so many seconds of silence (default: 5)")
    _add_number(command, "--wait", 60.0, (0.1, 86400.0), "give up if nothing comes in so many seconds (default: 60)")


def _add_number(
    command: argparse.ArgumentParser, flag: str, default: float, limits: tuple[float, float], text: str
) -> None:
    def number(given: str) -> float:
        Setting(flag, text, flag, limits).check(flag, value := float(given))
        return value

    command.add_argument(flag, type=checked(number), default=default, metavar="NUMBER", help=text)
