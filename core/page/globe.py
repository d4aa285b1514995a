"""The globographic plot: where a bone points, on a globe in Lambert's equal-area projection, which hides no pose."""

import numpy as np

from ..anatomy.sphere import COMPASS, Sphere
from ..anatomy.swing_twist import Z
from ..arrays import Floats
from ..motion.signals import stretches
from .markup import Html, joined, tag
from .plot import label, path_through, svg

WIDTH, HEIGHT = 300, 190
_MIDDLE = np.array([WIDTH, HEIGHT]) / 2
_CLOSEST = 0.4  # the least share of the globe's height in view, so that it still looks like one
_RIM = -0.97  # towards the viewer: behind this, a short step on the sphere is a leap around the rim


class Globe:
    def __init__(self, sphere: Sphere, poses_rad: Floats) -> None:
        """Seen close enough for these poses to fill it."""
        self._sphere = sphere
        reach = np.abs(_projected(sphere.points(poses_rad))).max()
        self._radius = (HEIGHT / 2 - 2) / float(np.clip(1.3 * reach, _CLOSEST, 1.0))
        self._ground = self._drawn_ground()

    def points(self, angles_rad: Floats) -> Floats:
        return self._flat(self._sphere.points(angles_rad))

    def drawn(self, shapes: Html) -> Html:
        seen = {word: self._sphere.view @ direction for word, direction in (COMPASS | {"Up": Z, "Down": -Z}).items()}
        offsets = {word: self._flat(point) - _MIDDLE for word, point in seen.items() if point[2] > -0.7}
        # A direction that is out of view is named at the edge that leads to it.
        places = {word: _MIDDLE + each / max(1, *np.abs(each) / (_MIDDLE - [20, 8])) for word, each in offsets.items()}
        compass = (label(x, y + 3, word.lower(), "mid halo") for word, (x, y) in places.items())
        return svg(WIDTH, HEIGHT, "Poses on a globe", self._ground, *compass, shapes)

    def _flat(self, points: Floats) -> Floats:
        return np.asarray(_MIDDLE + self._radius * _projected(points) * [1, -1])

    def _drawn_ground(self) -> Html:
        longitudes, latitudes = np.radians(np.meshgrid(np.arange(0, 361, 6), np.arange(-90, 91, 6)))
        rings = np.cos(latitudes)
        mesh = np.stack([rings * np.cos(longitudes), rings * np.sin(longitudes), np.sin(latitudes)], axis=-1)
        mesh = mesh @ self._sphere.view.T
        lines = [*mesh[5:-1:5], *mesh[:, :-1:5].swapaxes(0, 1)]
        pieces = [each[each[:, 2] > _RIM] for line in lines for each in np.split(line, np.where(line[:, 2] <= _RIM)[0])]
        return joined(
            tag("circle", css="globe", cx=WIDTH / 2, cy=HEIGHT / 2, r=f"{self._radius:.1f}"),
            tag("path", css="rule", d="".join(path_through(self._flat(each)) for each in pieces if len(each) > 1)),
            tag("path", css="allowed reach", d=self._allowed_rows()),
        )

    def _allowed_rows(self) -> str:
        """Row by row, as the outline of a shoulder's reach crosses itself and may enclose the wrong side."""
        across, down = np.meshgrid(np.arange(WIDTH) + 0.5 - WIDTH / 2, np.arange(HEIGHT) + 0.5 - HEIGHT / 2)
        squares = (across**2 + down**2) / self._radius**2
        scales = 2 * np.sqrt(np.maximum(1 - squares, 0)) / self._radius
        allowed = (squares < 1) & self._sphere.allows(np.stack([across * scales, -down * scales, 1 - 2 * squares], -1))
        runs = ((y, first, last) for y, row in enumerate(allowed) for first, last in stretches(row))
        return "".join(f"M{first} {y}H{last}v1H{first}z" for y, first, last in runs)


def _projected(points: Floats) -> Floats:
    """Into the unit circle, whose rim is the point farthest from the viewer."""
    return np.asarray(points[..., :2] / np.sqrt(2 * np.maximum(1 + points[..., 2:], 1e-9)))
