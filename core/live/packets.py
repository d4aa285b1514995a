"""Sensors' samples to and from packets: OSC, VMC's trackers, or lines of text."""

from collections.abc import Iterable, Sequence
from math import hypot
from typing import Any, NamedTuple

from . import osc
from .addresses import Route, route_of
from .udp import MalformedError

LONGEST_NAME = 63  # as a bone's
_PREFIX, _SUFFIX = "/truetake/", "/quat"
_VMC = ("/VMC/Ext/Tra/Pos", "/VMC/Ext/Hmd/Pos", "/VMC/Ext/Con/Pos")
_LATEST_S, _HARDEST_M_S2 = 1e10, 1e5


class Sample(NamedTuple):
    name: str
    time_s: float | None  # on the sensor's clock, if it tells
    values: Sequence[float]  # w x y z, and perhaps the accelerometer's x y z
    axes: str = ""  # where the format fixes them


def is_osc(packet: bytes) -> bool:
    return packet.startswith((b"/", osc.BUNDLE))


def read_samples(packet: bytes) -> list[Sample]:
    """All or nothing. OSC messages about other things are passed over."""
    return samples_in(osc.messages(packet)) if is_osc(packet) else _from_text(packet)


def samples_in(messages: Iterable[osc.Message], routes: Sequence[Route] = ()) -> list[Sample]:
    """The sensors' samples among these messages, at TrueTake's addresses, VMC's trackers' and the user's own."""
    samples = []
    for address, time_s, body in messages:
        if routes and (route := route_of(address, routes)):
            samples.append(_checked(route.sensor, time_s, route.quat(osc.arguments(body))))
        elif address.startswith(_PREFIX) and address.endswith(_SUFFIX):
            samples.append(_checked(address[len(_PREFIX) : -len(_SUFFIX)], time_s, osc.arguments(body)))
        elif address in _VMC:
            if len(values := osc.arguments(body)) < 8 or not isinstance(values[0], str):
                raise MalformedError("no serial, position and quaternion")
            samples.append(_checked(values[0], time_s, [values[7], *values[4:7]], "unity"))
    return samples


def as_osc(samples: Sequence[Sample]) -> bytes:
    """They share the first one's time."""
    return osc.bundle(
        samples[0].time_s or 0.0, [osc.message(_PREFIX + each.name + _SUFFIX, each.values) for each in samples]
    )


def as_text(samples: Sequence[Sample]) -> bytes:
    lines = (f"{each.name},{each.time_s:.6f},{','.join(f'{v:.6f}' for v in each.values)}\n" for each in samples)
    return "".join(lines).encode()


def is_name(text: str) -> bool:
    return 0 < len(text.encode(errors="replace")) <= LONGEST_NAME and text.isprintable()


def _from_text(packet: bytes) -> list[Sample]:
    try:
        rows = [line.split(",") for line in packet.rstrip(b"\0").decode().splitlines() if line.strip()]
        return [_checked(name.strip(), float(time), [*map(float, rest)]) for name, time, *rest in rows]
    except ValueError as error:
        raise MalformedError("no name, time and quaternion") from error


def _checked(name: str, time_s: float | None, values: list[Any], axes: str = "") -> Sample:
    if len(values) not in (4, 7) or str in map(type, values) or not is_name(name):
        raise MalformedError("no name and quaternion")
    # NaN fails every comparison.
    if not (0.8 < hypot(*values[:4]) < 1.2 and hypot(*values[4:]) < _HARDEST_M_S2 and abs(time_s or 0) < _LATEST_S):
        raise MalformedError("out of range")
    return Sample(name, time_s, values, axes)
