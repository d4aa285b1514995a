"""Each sensor's measured readings beside those that the source and the result predict, as CSV."""

import csv
from pathlib import Path

import numpy as np

from ..errors import TrueTakeError
from ..pipeline import Correction
from ..review import restoration_of

_CHANNELS = [f"{kind}_{axis} ({unit})" for kind, unit in (("acc", "m/s^2"), ("gyr", "rad/s")) for axis in "xyz"]
_CHUNK = 50_000


def write_traces(outcome: Correction, path: Path) -> None:
    """One row for each sample, on the take's clock and in its bone's axes."""
    if (done := restoration_of(outcome)) is None or not done.restorer.sensors:
        raise TrueTakeError(
            "Traces come from the impacts step, which did not run: add a sensor log, and include that step."
        )
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(
            [
                "sensor",
                "time (s)",
                *(f"{which} {each}" for which in ("measured", "source", "result") for each in _CHANNELS),
            ]
        )
        for sensor in done.restorer.sensors:
            times_s = sensor.calibration.take_times_s(sensor.trace.times_s)
            inside = np.flatnonzero((times_s >= 0) & (times_s <= outcome.motion.duration_s) & sensor.trace.present)
            for rows in np.array_split(inside, len(inside) // _CHUNK + 1):
                measured = sensor.calibration.on_bone(sensor.trace.values[rows])
                predicted = [sensor.predicted(motion, times_s[rows]) for motion in (outcome.job.motion, outcome.motion)]
                cells = np.round(np.column_stack([times_s[rows], measured, *predicted]), 5).astype(object)
                if not sensor.trace.has_gyro:
                    cells[:, 4:7] = ""
                writer.writerows([_as_text(sensor.name), *row] for row in cells.tolist())


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
