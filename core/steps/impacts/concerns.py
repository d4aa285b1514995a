"""What the report found among the sensors and impacts, and what of it deserves a reviewer's look."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...impact.doubts import DOUBTS, needs_look
from ...page.markup import counted
from ...sensors.sensor import LOOSE_MATCH, UNSURE_OFFSET
from ...step import Concern, Report


def impact_concerns(report: Report) -> list[Concern]:
    """The doubtful sensors, and then the doubtful impacts, which a misplaced sensor may explain."""
    return [*_sensors(report), *_impacts(report)]


def found_impacts(report: Report) -> Iterator[str]:
    """Sentences on how many impacts there are, and on the decisions about them."""
    if inferred := [each for each in report["impacts"] if each.get("inferred")]:
        yield f"{counted(len(inferred), 'impact')} inferred from the motion, with no sensor."
    if impacts := [each for each in report["impacts"] if not each.get("inferred")]:
        hardest = max(impacts, key=lambda each: each["peak_m_s2"]["measured"])
        yield (
            f"{counted(len(impacts), 'impact')}, from {counted(len(report['sensors']), 'sensor')}. The hardest is "
            f"{hardest['peak_m_s2']['measured']:.0f} m/s², at frame {hardest['frame']:.0f}."
        )
        words = {"added": "added by hand", "accepted": "accepted", "mute": "rejected"}
        counts = {word: sum(each.get(key, False) for each in impacts) for key, word in words.items()}
        if any(counts.values()):
            yield f"Of these: {', '.join(f'{count} {word}' for word, count in counts.items() if count)}."


def doubts_of(impact: Mapping[str, Any]) -> list[str]:
    """An impact's doubts. A report from before there were any still knows of two."""
    return list(impact.get("doubts", [doubt for doubt in ("clipped", "gap") if impact[doubt]]))


def is_open(impact: Mapping[str, Any]) -> bool:
    """Whether an impact is in doubt and undecided."""
    return needs_look(doubts_of(impact), mute=impact["mute"], accepted=impact.get("accepted", False))


def _sensors(report: Mapping[str, Any]) -> Iterator[Concern]:
    for index, sensor in enumerate(report["sensors"]):
        name, sure, places = sensor["name"], sensor["confidence"]["offset_s"], [(f"sensor-{index}", sensor["name"])]
        if sensor["match"] < LOOSE_MATCH:
            yield Concern(f"Sensor {name} matches its bone by only {sensor['match']:.0%}: check the bone.", places)
        if sure is not None and sure < UNSURE_OFFSET:
            yield Concern(f"The sync of sensor {name} is only {sure:.0%} sure: check its offset.", places)


def _impacts(report: Mapping[str, Any]) -> Iterator[Concern]:
    undecided = [(index, each) for index, each in enumerate(report["impacts"]) if is_open(each)]
    for key, doubt in DOUBTS.items():
        if places := [(f"impact-{i}", f"frame {each['frame']:.0f}") for i, each in undecided if key in doubts_of(each)]:
            yield Concern(f"{counted(len(places), 'impact')} flagged “{doubt.label}”. {doubt.advice}", places)
