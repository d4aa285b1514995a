"""What some programs leave unsaid in their files. Most need no entry here, as their labels say it all."""

import re
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Vendor:
    name: str = ""
    title: str = ""  # a pattern that its header holds, in lower case
    labels: tuple[str, ...] = ()  # patterns that each begin one of its labels, as `_squeezed` leaves them
    acc_unit: str = ""
    gyro_unit: str = ""
    fine_time_s: float = 0.0  # one tick of a SampleTimeFine column
    linear: str = ""  # a pattern for "<file name> <label>" of accelerations that have no gravity
    is_linear_in_world: bool = False  # those are in the world's axes, not the sensor's
    has_linear_gravity: bool = False  # it says "linear" to tell an acceleration from an angular one
    is_one_sensor: bool = False  # however many columns name the same quantity
    columns: tuple[str, ...] = ()  # the labels that it does not write


SENSOR_LOGGER = Vendor(
    "Sensor Logger",
    labels=("secondselapsed",),
    acc_unit="m/s2",
    gyro_unit="rad/s",
    linear=r"^accelerometer(?![a-z])| acceleration[xyz]$",
)
SENSORLOG = Vendor("SensorLog", labels=("(motion|accelerometer)timestampsincereboot",), is_one_sensor=True)
_VENDORS = (
    Vendor("Xsens MT", "^//", (".*counter|sampletimefine",), "m/s2", "rad/s", 1e-4, is_linear_in_world=True),
    Vendor("Xsens DOT", "", ("sampletimefine",), "m/s2", "deg/s", 1e-6, is_linear_in_world=True),
    SENSOR_LOGGER,
    SENSORLOG,
    Vendor("Physics Toolbox", "", ("time", "gfx"), "m/s2", "rad/s", linear=r" a[xyz]\b"),
    Vendor("Physics Toolbox", "", ("time$", "ax(ms2)?$", "wx|at(otal)?(ms2)?$"), "m/s2", "rad/s", linear=r" a[xyz]\b"),
    Vendor(
        "ROS", "", (".*linearaccelerationx$", "field|.*angularvelocityx$"), "m/s2", "rad/s", has_linear_gravity=True
    ),
    Vendor("APDM", r"^format=\d", (), "m/s2", "rad/s"),
    Vendor("Delsys", r"avanti|trigno|\bacc x \(\d", (), "g", "deg/s"),
    Vendor("GENEActiv", "geneactiv", columns=("time", "acc x (g)", "acc y (g)", "acc z (g)")),
)


def vendor_of(header_text: str, labels: Sequence[str] = ()) -> Vendor:
    """The program that wrote this header. The labels' order, case and spacing do not matter."""
    squeezed = [_squeezed(label) for label in labels]
    for vendor in _VENDORS:
        if re.search(vendor.title, header_text, re.MULTILINE) and all(
            any(re.match(pattern, label) for label in squeezed) for pattern in vendor.labels
        ):
            return vendor
    return Vendor()


def _squeezed(label: str) -> str:
    return re.sub(r"[^a-z0-9]", "", label.lower().replace("²", "2"))
