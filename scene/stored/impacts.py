"""Carries the list of impacts between the .blend and `core`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.impact.detection import ImpactEdit
from ...core.impact.findings import ImpactFinding
from ...core.steps.impacts.report import impacts_verdict
from .decisions import undecided


def read_edits(stored: Any) -> tuple[ImpactEdit, ...]:
    """What the animator changed. Everything else is found afresh."""
    edits, is_moved = [], _column(stored, "time_s") != _column(stored, "found_at_s")
    is_decided = np.any([_column(stored, name) for name in ("is_added", "mute", "accepted")], axis=0)
    for index in np.flatnonzero(is_moved | is_decided | (_column(stored, "weight") != 1)).tolist():
        item = stored.impacts[index]
        at_s, to_s = (item.found_at_s, item.time_s) if is_moved[index] and not item.is_added else (item.time_s, None)
        edits.append(ImpactEdit(at_s, to_s, item.weight, item.mute, item.accepted))
    return tuple(edits)


def add_edit(stored: Any, edit: ImpactEdit) -> None:
    item = stored.impacts.add()
    item.found_at_s, item.time_s = edit.at_s, edit.at_s if edit.move_to_s is None else edit.move_to_s
    item.is_added, item.solved_s = edit.move_to_s is None, [item.time_s] * 3
    with undecided():
        item.weight, item.mute, item.accepted = edit.weight, edit.mute, edit.accepted


def show_impacts(stored: Any, findings: Sequence[ImpactFinding]) -> None:
    stored.impacts.clear()
    with undecided():
        for finding in findings:
            item, impact = stored.impacts.add(), finding.impact
            item.time_s, item.is_added, item.found_at_s = (
                impact.time_s,
                impact.found_at_s is None,
                impact.found_at_s or 0,
            )
            item.weight, item.mute, item.accepted = impact.weight, impact.mute, impact.accepted
            _show_figures(item, finding)


def show_revised(stored: Any, findings: Sequence[ImpactFinding]) -> None:
    times_s = _column(stored, "time_s")
    for finding in findings:
        _show_figures(stored.impacts[int(np.argmin(np.abs(times_s - finding.impact.time_s)))], finding)


def listed_verdict(stored: Any, strength: float) -> str:
    figures = np.column_stack(
        [_column(stored, name) for name in ("measured_m_s2", "before_m_s2", "after_m_s2", "moved_m")]
    )
    gains = strength * _column(stored, "weight") * (1 - _column(stored, "mute"))
    return impacts_verdict(
        len(figures),
        figures[gains > 0],
        [bool(e.inferred) for e, gain in zip(stored.impacts, gains, strict=True) if gain],
    )


def _column(stored: Any, name: str) -> Floats:
    values = np.empty(len(stored.impacts), dtype=np.float32)
    stored.impacts.foreach_get(name, values)
    return values.astype(float)


def _show_figures(item: Any, finding: ImpactFinding) -> None:
    impact = finding.impact
    item.sensor, item.doubts = finding.sensor_name, " ".join(finding.doubts)
    item.inferred = (
        "" if not impact.is_inferred else "hit" if (own := impact.landings[0]).kind == "hit" else f"{own.strike} strike"
    )
    item.solved_s = (impact.start_s, impact.time_s, impact.end_s)
    item.measured_m_s2, item.moved_m = finding.measured_m_s2.max(), finding.moved_m
    item.before_m_s2, item.after_m_s2 = finding.before_m_s2.max(), finding.after_m_s2.max()
