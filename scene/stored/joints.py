"""Carries limits, edits and findings of the joints between the .blend and `core`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.anatomy.edits import JointEdit
from ...core.anatomy.findings import JointFinding
from ...core.anatomy.tables import Limits, LimitTable, check_order, load_limits
from ..datablocks.columns import discard, store_columns


def read_joint_edits(stored: Any) -> tuple[JointEdit, ...]:
    return tuple(JointEdit(each.joint, each.time_s, each.change_deg[:]) for each in stored.joint_edits)


def limits_of(item: Any) -> Limits:
    return Limits(item.low_deg[:], item.high_deg[:], item.mean_deg[:], item.mean_takes)


def read_limits(stored: Any) -> dict[str, Limits]:
    for item in stored.joints:
        check_order(item.name, item.low_deg[:], item.high_deg[:])
    return load_limits() | {item.name: limits_of(item) for item in stored.joints}


def show_limits(stored: Any, table: LimitTable) -> None:
    for name, limits in table.items():
        item = stored.joints.get(name) or stored.joints.add()
        item.name, item.low_deg, item.high_deg = name, limits.low_deg, limits.high_deg
        item.mean_deg, item.mean_takes = limits.mean_deg, limits.mean_takes


def add_joint_edit(stored: Any, edit: JointEdit) -> None:
    place = sum(each.time_s < edit.at_s for each in stored.joint_edits)
    item = stored.joint_edits.add()
    item.joint, item.time_s, item.change_deg = edit.joint, edit.at_s, edit.change_deg
    stored.joint_edits.move(len(stored.joint_edits) - 1, place)


def show_findings(stored: Any, findings: Sequence[JointFinding]) -> None:
    """Also keeps the angles themselves, for the Motion Sphere."""
    columns = {}
    for item in stored.joints:
        item.is_measured = False
    for finding in findings:
        item, both = stored.joints[finding.joint.name], {"before": finding.before_rad, "after": finding.after_rad}
        item.is_measured, item.shift_deg = True, np.degrees(finding.mean_shift_rad)
        item.outside = [finding.any_outside(each) for each in both.values()]
        for when, angles_rad in both.items():
            setattr(item, f"outside_{when}", finding.outside(angles_rad))
            setattr(item, f"excursion_{when}_deg", np.degrees(finding.mean_excursion_rad(angles_rad)))
            columns[f"{item.name} {when}"] = angles_rad
    old, stored.angles = stored.angles, store_columns("angles", columns) if columns else None
    discard(old)
