"""The page's anatomy: the excursion table, each joint's plots, and the drift that Align took out."""

from typing import Any

from ..anatomy.joints import AXES, JOINTS
from ..page.markup import Html, badge, folded, joined, key, lead, link, stacked, table, tag
from ..step import Report
from .concerns import is_still_outside
from .joint_plots import WHEN, ZONE_MARKS, joint_figures
from .joints import NEAR_DEG

_ZONES = dict(zip(ZONE_MARKS, ("inside", f"outside, within {NEAR_DEG}°", f"beyond {NEAR_DEG}°"), strict=True))
_KEY = {"before": "source", "after": "result", "allowed": "allowed", **_ZONES}
_SHAPES = {"allowed": "M2 1h20v10H2z", **{css: f"M12 6{mark}" for css, mark in ZONE_MARKS.items()}}


def joints_section(report: Report) -> Html | None:
    """The table of excursions, and each joint's plots."""
    if not (joints := report["joints"]):
        return None
    joints = dict(sorted(joints.items(), key=lambda item: -item[1]["mean_shift_deg"]))
    plotted = {name: joint for name, joint in joints.items() if "poses_deg" in joint}
    rows = [
        [
            link(f"joint-{name}", JOINTS[name].label)
            if plotted
            else tag("span", JOINTS[name].label, id=f"joint-{name}"),
            *(_excursion(joint[axis]) for axis in AXES),
            f"{joint['mean_shift_deg']:.1f}°",
        ]
        for name, joint in joints.items()
    ]
    excursions = joined(
        lead(
            "How much of the take lies past the limits, and how far on average over all frames: source → result. "
            "The joint that changed most comes first."
        ),
        table(("Joint", *map(str.title, AXES), "Mean change"), rows),
    )
    if not plotted:
        return excursions
    most = next(iter(plotted))
    return joined(
        excursions,
        tag("h3", "Joint by joint"),
        lead(
            "Each dot is a pose, coloured by the worst of its three angles. The globe shows where the bone points, "
            "with lines 30° apart. The bars share out the whole take, source above result. Over time, a band "
            "spans motion that is too quick to draw as a line."
        ),
        key(_KEY, _SHAPES),
        *(_joint(name, joint, report["take"]["duration_s"], is_open=name == most) for name, joint in plotted.items()),
    )


def _excursion(axis: dict[str, Any]) -> Html:
    share, excursion = axis["share_outside"], axis["mean_excursion_deg"]
    if not any(share.values()):
        return tag("span", "within", css="soft")
    return stacked(
        f"{share['before']:.1%} → {share['after']:.1%}", f"{excursion['before']:.2f}° → {excursion['after']:.2f}°"
    )


def _joint(name: str, joint: dict[str, Any], duration_s: float, *, is_open: bool) -> Html:
    shares = joint["zone_shares"]
    summary = joined(
        tag("b", JOINTS[name].label),
        tag("span", *(_bar(shares[when]) for when in WHEN), css="bars"),
        f"inside {shares['before'][0]:.1%} → {shares['after'][0]:.1%} ",
        badge("still past its limits", "warn") if is_still_outside(joint) else "",
    )
    # The anchor lies within the fold, as a browser unfolds what a link leads into.
    plots = tag("div", *joint_figures(name, joint, duration_s), css="grid joint", id=f"joint-{name}")
    return folded(summary, plots, is_open=is_open)


def _bar(shares: list[float]) -> Html:
    return tag("span", *(tag("i", css=css, style=f"flex:{each}") for css, each in zip(_ZONES, shares, strict=True)))
