"""Applies the animator's edits of joints."""

from ...analysis.analysis import Analysis
from ...anatomy.edits import apply_edits
from ...step import Finding, Inputs, Treatment


def diagnose(take: Analysis, inputs: Inputs) -> list[Finding]:
    """Nothing: an edit is a wish, and no fault."""
    return []


def apply(take: Analysis, inputs: Inputs) -> Treatment:
    """The take with the edits carried between their keys."""
    return Treatment(apply_edits(take.motion, take.anatomy, inputs.joint_edits) if inputs.joint_edits else take.motion)
