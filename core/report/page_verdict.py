"""The top of the page: what was found, what was changed, and what needs a look."""

import re
from collections.abc import Iterator

from ..anatomy.joints import AXES
from ..page.markup import Html, counted, joined, link, tag
from ..step import Report
from ..steps import PIPELINE
from ..wording import statuses_text
from .concerns import concerns_of

_MOST_LINKS = 12


def verdict_section(report: Report) -> Html:
    """The cards at the top of the page."""
    places = dict(concerns_of(report))
    sentences = report.get("needs_look", list(places))
    if sentences:
        items = (tag("li", each, _links(places.get(each, []))) for each in sentences)
        look = tag("div", tag("h2", "Needs a look"), tag("ul", *items), css="card look")
    elif report.get("unjudged"):
        look = tag("div", tag("h2", "Not fully checked"), tag("p", "What could be judged raised no doubt."), css="card")
    elif "needs_look" in report:
        look = tag("div", tag("h2", "Nothing needs a look"), tag("p", "No check raised a doubt."), css="card well")
    else:
        advice = "This result predates the checks for doubtful impacts. Correct it again for those, and for all plots."
        look = tag("div", tag("h2", "Not fully checked"), tag("p", advice), css="card")
    found = tag("div", tag("h2", "Found"), tag("ul", *(tag("li", each) for each in _found(report))), css="card")
    changes = re.split(r"(?<=\.) (?=[A-Z])", report["verdict"] or "Nothing.")
    changed = tag("div", tag("h2", "Changed"), tag("ul", *(tag("li", each) for each in changes)), css="card")
    asides = (
        tag("div", tag("h2", heading), tag("ul", *(tag("li", each) for each in lines)), css="notes")
        for heading, lines in (("Not judged", report.get("unjudged")), ("Notes", report["notes"]))
        if lines
    )
    return tag("section", found, changed, look, *asides, id="verdict")


def _links(places: list[tuple[str, str]]) -> Html:
    more = len(places) - _MOST_LINKS
    rest = link(places[_MOST_LINKS][0], f"and {more:,} more") if more > 0 else ""
    return tag("span", *(link(*each) for each in places[:_MOST_LINKS]), rest, css="links") if places else joined()


def _found(report: Report) -> Iterator[str]:
    if "findings" in report and (report["findings"] or report["joints"]):
        counts = statuses_text(each["status"] for each in report["findings"])
        yield f"{counted(len(report['findings']), 'finding')}: {counts}." if counts else "No fault of the capture."
    yield from (sentence for step in PIPELINE[::-1] for sentence in step.chapter.found(report))
    if joints := report["joints"].values():
        past = sum(any(joint[axis]["share_outside"]["before"] for axis in AXES) for joint in joints)
        yield f"{past or 'None'} of {counted(len(joints), 'joint')} went past the limits."
