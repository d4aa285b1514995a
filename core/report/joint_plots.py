"""One joint's plots: its angles over time, then its poses on a globe and as scatters, before and after."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..anatomy.joints import AXES, JOINTS
from ..anatomy.sphere import sphere_facing
from ..anatomy.tables import Limits
from ..arrays import Floats, Ints
from ..page.globe import HEIGHT, WIDTH, Globe
from ..page.markup import Html, figure, joined, tag
from ..page.plot import Axis, Plot

WHEN = {"before": "Source", "after": "Result"}
ZONE_MARKS = {"inside": "h0", "near": "h0", "beyond": "m-2-2l4 4m0-4l-4 4"}  # the worst differs in shape too


def joint_figures(name: str, joint: dict[str, Any], duration_s: float) -> Iterator[Html]:
    """One joint's plots, from its entry in the report."""
    limits_deg = np.array([joint[axis]["limits_deg"] for axis in AXES])
    poses_deg = {when: np.array(joint["poses_deg"][when]) for when in WHEN}
    every_deg = np.concatenate(list(poses_deg.values()))
    scales = [
        Axis.around(np.r_[every_deg[:, index], limits_deg[index]], f"{meaning.lower()} (°)")
        for index, meaning in enumerate(JOINTS[name].labels)
    ]
    for index, axis in enumerate(AXES):
        plot = Plot(Axis(0, duration_s, "s"), scales[index])
        allowed = plot.boxes("allowed", (0, duration_s), limits_deg[index])
        bands = (_over_time(plot, when, joint["over_time_deg"][when], index) for when in WHEN)
        yield figure(axis.title(), plot.drawn("The angle over time", allowed, *bands), " over time")
    limits, every_rad = Limits(tuple(limits_deg[:, 0]), tuple(limits_deg[:, 1])), np.radians(every_deg)
    globe = Globe(sphere_facing(JOINTS[name], limits, every_rad), every_rad)
    for when, title in WHEN.items():
        zones = np.array(joint["pose_zones"][when])
        dots = _dots(globe.points(np.radians(poses_deg[when])), zones)
        yield figure(title, globe.drawn(dots), " · where the bone points", css="cropped")
        for index in (1, 2):
            plot = Plot(scales[0], scales[index], WIDTH, HEIGHT)
            dots = _dots(plot.points(poses_deg[when][:, 0], poses_deg[when][:, index]), zones)
            drawing = plot.drawn("Poses as a scatter", plot.boxes("allowed", limits_deg[0], limits_deg[index]), dots)
            yield figure(title, drawing, f" · {AXES[index]} against flexion")


def _over_time(plot: Plot, when: str, ranges_deg: dict[str, Any], axis: int) -> Html:
    lows, highs = (np.array(ranges_deg[bound])[:, axis] for bound in ("low", "high"))
    return plot.band(f"{when} band", (np.arange(len(lows)) + 0.5) * plot.x.high / len(lows), lows, highs)


def _dots(points: Floats, zones: Ints) -> Html:
    paths = {
        css: "".join(f"M{x:.1f} {y:.1f}{mark}" for x, y in points[zones == zone])
        for zone, (css, mark) in enumerate(ZONE_MARKS.items())
    }
    return joined(*(tag("path", css=css, d=path) for css, path in paths.items() if path))
