"""The report as one self-contained page, drawn from the JSON report alone.

A report stored by an earlier release lacks some keys, so each section draws what it finds.
"""

from collections.abc import Callable, Iterable
from pathlib import Path

from ..page.markup import Html, joined, link, stacked, tag
from ..step import Report, Step
from ..steps import PIPELINE, SETTINGS
from .findings import findings_section
from .page_joints import joints_section
from .page_verdict import verdict_section
from .tissue import tissue_section


def _settings_section(report: Report) -> Html:
    def entry(name: str, value: object) -> Html:
        if name not in SETTINGS:
            return tag("div", tag("dt", name), tag("dd", value))
        shown = next((label for choice, label, _ in SETTINGS[name].choices if choice == value), value)
        return tag("div", tag("dt", stacked(SETTINGS[name].label, name)), tag("dd", shown))

    steps = (f"{name} (automatic)" if name in report.get("automatic", ()) else name for name in report["steps"])
    made_by = f"TrueTake {report['truetake_version']} ran these steps: {', '.join(steps)}."
    return joined(tag("p", made_by), tag("dl", *(entry(*each) for each in report["settings"].items())))


def _sections(steps: Iterable[Step]) -> dict[str, Callable[[Report], Html | None]]:
    return {heading: section for step in steps for heading, section in step.chapter.sections.items()}


# By heading, in the page's order. A section with nothing to show returns nothing, and is left out.
SECTIONS: dict[str, Callable[[Report], Html | None]] = {
    **_sections(step for step in PIPELINE if step.needs_sensors),
    "Soft tissue": tissue_section,
    "Joints": joints_section,
    **_sections(step for step in PIPELINE if not step.needs_sensors),
    "Settings": _settings_section,
}


def page_of(report: Report) -> str:
    """The report as one HTML page."""
    take, style = report["take"], (Path(__file__).parents[2] / "assets" / "report.css").read_text(encoding="utf-8")
    bodies = {heading: body for heading, section in SECTIONS.items() if (body := section(report))}
    evidence = {"Findings": findings_section} | {step.name.title(): step.chapter.evidence for step in PIPELINE}
    exhibits = {heading: body for heading, section in evidence.items() if (body := section(report))}
    header = tag(
        "header",
        tag("p", "TrueTake review", css="brand"),
        tag("h1", take["name"]),
        tag("p", f"{take['duration_s']:.1f} s at {take['fps']:g} fps · unit: {take['unit']}", css="soft"),
        tag("nav", *(link(_anchor(heading), heading) for heading in (*exhibits, *bodies))),
    )
    sections = (
        tag(element, tag("h2", heading), body, id=_anchor(heading))
        for element, parts in (("article", exhibits), ("section", bodies))
        for heading, body in parts.items()
    )
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
{tag("title", take["name"], " · TrueTake")}<style>{style}</style></head>
<body>{header}{tag("main", verdict_section(report), *sections)}</body></html>
"""


def _anchor(heading: str) -> str:
    return heading.lower().replace(" ", "-")
