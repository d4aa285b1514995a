"""Plots as inline SVG, kept terse because a page may hold a thousand. The style sheet gives all colours."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..motion.signals import stretches
from .markup import Html, tag

_LEFT, _RIGHT, _TOP, _BOTTOM = 32, 10, 18, 18


def path_through(points: Floats) -> str:
    """By steps from point to point, which take fewer digits. Rounding comes first, so that it does not add up."""
    points = np.round(points, 1)
    steps = " ".join(f"{each:g}" for each in np.diff(points, axis=0).round(1).ravel().tolist()) or "0 0"
    return f"M{points[0, 0]:g} {points[0, 1]:g}l{steps}".replace(" -", "-")


def label(x: float, y: float, text: object, css: str = "") -> Html:
    return tag("text", text, css=css, x=f"{x:.0f}", y=f"{y:.0f}")


def svg(width: int, height: int, description: str, *shapes: Html) -> Html:
    return tag("svg", *shapes, viewBox=f"0 0 {width} {height}", role="img", **{"aria-label": description})


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    title: str

    @classmethod
    def around(cls, values: ArrayLike, title: str, *, from_zero: bool = False) -> "Axis":
        values = np.asarray(values)
        low, high = 0.0 if from_zero else float(values.min()), float(values.max())
        margin = max(0.06 * (high - low), 0.5)
        return cls(low - margin * (not from_zero), high + margin, title)

    def shares(self, values: ArrayLike) -> Floats:
        return (np.asarray(values, dtype=float) - self.low) / (self.high - self.low)

    def ticks(self, most: int) -> Floats:
        least = (self.high - self.low) / most
        steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(least))
        step = steps[np.argmax(steps >= least)]
        return np.arange(np.ceil(self.low / step), np.floor(self.high / step) + 1) * step + 0.0  # never "-0"


@dataclass(frozen=True)
class Plot:
    x: Axis
    y: Axis
    width: int = 300
    height: int = 150

    def points(self, xs: ArrayLike, ys: ArrayLike) -> Floats:
        across = _LEFT + self.x.shares(xs) * (self.width - _LEFT - _RIGHT)
        down = self.height - _BOTTOM - self.y.shares(ys) * (self.height - _TOP - _BOTTOM)
        return np.column_stack(np.broadcast_arrays(across, down))

    def line(self, css: str, xs: ArrayLike, *curves: ArrayLike) -> Html:
        """Broken wherever a value is None."""
        all_points = (self.points(xs, ys) for ys in curves)
        pieces = (each[first:last] for each in all_points for first, last in stretches(np.isfinite(each[:, 1])))
        return tag("path", css=css, d="".join(map(path_through, pieces)))

    def band(self, css: str, xs: ArrayLike, lows: ArrayLike, highs: ArrayLike) -> Html:
        return tag("path", css=css, d=path_through(np.r_[self.points(xs, highs), self.points(xs, lows)[::-1]]) + "z")

    def boxes(self, css: str, x_spans: ArrayLike, y_span: ArrayLike) -> Html:
        corners = (self.points(span, y_span).ravel() for span in np.reshape(x_spans, (-1, 2)))
        return tag("path", css=css, d="".join(f"M{a:.1f} {b:.1f}H{c:.1f}V{d:.1f}H{a:.1f}z" for a, b, c, d in corners))

    def drawn(self, description: str, *shapes: Html) -> Html:
        """The shapes over a grid, with ticks and titles."""
        right, xs, ys = self.width - _RIGHT, self.x.ticks(self.width // 55), self.y.ticks(self.height // 30)
        across, down = self.points(xs, self.y.low)[:, 0], self.points(self.x.low, ys)[:, 1]
        rules = "".join(f"M{_LEFT} {y:.0f}H{right}" for y in down)
        rules += "".join(f"M{x:.0f} {self.height - _BOTTOM}v4" for x in across)
        clear_of_title = across < right - 5.5 * len(self.x.title) - 12
        texts = [
            label(0, 9, self.y.title),
            label(self.width, self.height - 3, self.x.title, "end"),
            *(label(_LEFT - 4, y + 3, f"{value:g}", "end") for y, value in zip(down, ys, strict=True)),
            *(label(x, self.height - 3, f"{v:g}", "mid") for x, v in np.c_[across, xs][clear_of_title]),
        ]
        return svg(self.width, self.height, description, tag("path", css="rule", d=rules), *shapes, *texts)
