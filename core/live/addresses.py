"""The user's own map from other apps' OSC addresses to sensors. Importing this needs no numpy."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from ..errors import TrueTakeError

_EXAMPLE = "/gyrosc/quat=pelvis:wxyz"


class Route(NamedTuple):
    address: str  # in which * stands for anything
    sensor: str
    order: str  # what each argument is: w, x, y, z, or _ for one to pass over

    def quat(self, arguments: Sequence[Any]) -> list[Any]:
        """The w, x, y and z among a message's arguments, or nothing if it has too few."""
        return [arguments[self.order.index(axis)] for axis in "wxyz"] if len(arguments) >= len(self.order) else []


def parse_routes(text: str) -> list[Route]:
    """From ADDRESS=SENSOR[:ORDER], with commas between several."""
    routes = []
    for piece in filter(None, map(str.strip, text.split(","))):
        address, _, target = (each.strip() for each in piece.partition("="))
        sensor, _, order = target.partition(":")
        order = order.strip().lower() or "wxyz"
        if not (address.startswith("/") and sensor and sorted(order.replace("_", "")) == list("wxyz")):
            raise TrueTakeError(f"'{piece}' is not ADDRESS=SENSOR:ORDER: write it as in {_EXAMPLE}.")
        routes.append(Route(address, sensor.strip(), order))
    return routes


def route_of(address: str, routes: Sequence[Route]) -> Route | None:
    """The first that fits."""
    return next((each for each in routes if address == each.address or fnmatchcase(address, each.address)), None)
