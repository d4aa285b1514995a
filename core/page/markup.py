"""The page's building blocks. Text is escaped unless it is `Html`, so a name from a user's file stays text."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape


class Html(str):
    """Markup that is safe as it is."""


def joined(*children: object) -> Html:
    return Html("".join(each if isinstance(each, Html) else escape(str(each)) for each in children))


def tag(name: str, *children: object, css: str = "", **attributes: object) -> Html:
    pairs = "".join(f' {key}="{escape(str(value))}"' for key, value in {"class": css, **attributes}.items() if value)
    return Html(f"<{name}{pairs}>{joined(*children)}</{name}>")


def link(anchor: str, *children: object) -> Html:
    return tag("a", *children, href=f"#{anchor}")


def lead(*children: object) -> Html:
    """How to read what follows."""
    return tag("p", *children, css="lead")


def stacked(value: object, remark: object) -> Html:
    return joined(value, tag("small", remark))


def badge(text: str, css: str = "") -> Html:
    return tag("span", text, css=f"badge {css}".strip())


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> Html:
    head = tag("thead", tag("tr", *(tag("th", cell) for cell in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body), css="scrolls")


def figure(title: object, plot: Html, *remarks: object, css: str = "", anchor: str = "") -> Html:
    caption = tag("figcaption", tag("b", title), *remarks)
    return tag("figure", caption, plot, css=css, id=anchor)


def grid(figures: Iterable[Html], css: str = "") -> Html:
    return tag("div", *figures, css=f"grid {css}".strip())


def folded(summary: object, *children: object, is_open: bool = False, css: str = "") -> Html:
    return tag("details", tag("summary", summary), *children, css=css, open="open" * is_open)


def key(labels: Mapping[str, str], shapes: Mapping[str, str] | None = None) -> Html:
    """A legend: for each CSS class its label, beside a line or else the path given in `shapes`."""
    samples = (tag("path", css=css, d=(shapes or {}).get(css, "M1 6h22")) for css in labels)
    entries = zip(samples, labels.values(), strict=True)
    return tag("p", *(tag("span", tag("svg", path, viewBox="0 0 24 12"), label) for path, label in entries), css="key")


def counted(count: int, noun: str) -> str:
    """The count with its noun, such as "2 impacts"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
