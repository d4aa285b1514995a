"""What in a report deserves a reviewer's look. It reads the report's own data, so it serves stored ones too."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..anatomy.joints import AXES, JOINTS
from ..page.markup import counted
from ..step import Concern, Report
from ..steps import PIPELINE
from .findings import finding_concerns

_STILL_OUTSIDE = 0.01  # of the take: less is a frame or two at the edge of a step's range


def concerns_of(report: Report) -> list[Concern]:
    """Each step's concerns, and then the findings that need a look."""
    of_steps = [each for step in PIPELINE[::-1] for each in step.chapter.concerns(report)]
    return [*of_steps, *finding_concerns(report), *(() if "limits" in report.get("automatic", ()) else _joints(report))]


def unlisted_concerns(report: Report) -> list[str]:
    """The sentences of those that neither the list of findings nor that of impacts shows."""
    concerns = concerns_of(report)
    return [each.sentence for each in concerns if not each.places[0][0].startswith(("finding-", "impact-"))]


def is_still_outside(joint: Mapping[str, Any]) -> bool:
    """Whether the result spends a notable share of its time past this joint's limits."""
    return any(joint[axis]["share_outside"]["after"] >= _STILL_OUTSIDE for axis in AXES)


def _joints(report: Mapping[str, Any]) -> Iterator[Concern]:
    places = [
        (f"joint-{name}", JOINTS[name].label) for name, each in report["joints"].items() if is_still_outside(each)
    ]
    if places:
        yield Concern(
            f"{counted(len(places), 'joint')} still past the limits for {_STILL_OUTSIDE:.0%} of the take or more: "
            "check that the limits suit the performer, and that the Limits step covers them.",
            places,
        )
