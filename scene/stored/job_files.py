"""The sidebar's settings as a batch's job file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.config.writing import config_text
from ...core.formats.toml_writing import toml_text
from ...core.formats.writing import check_writable, replacing
from ...core.steps import STEPS
from .recipes import stored_config
from .selection import chosen_steps

_HEADING = """Run it with: truetake batch THIS_FILE -o FOLDER
`folder` holds the takes and their logs, and is relative to this file."""
_EXAMPLE = """
# A take that differs:
# [[takes]]
# file = "jump.bvh"
# strength = 1.5
"""


def job_file_text(stored: Any) -> str:
    """Without what is true of one take only: its decisions, its frame ranges, and its logs' clocks."""
    config = stored_config(stored)
    # This rig may have no sensor, and so no impacts, where the batch's takes have logs.
    ticked = chosen_steps(stored)
    shared = replace(
        config,
        steps=None if ticked == STEPS else ticked,
        sensors=tuple(
            replace(each, known=replace(each.known, offset_s=None, drift_ppm=None)) for each in config.sensors
        ),
        scopes={name: replace(scope, frames=None) for name, scope in config.scopes.items()},
        impacts=(),
        joint_edits=(),
        contacts=(),
        findings=(),
    )
    return toml_text({"folder": "."}, _HEADING) + config_text(shared) + _EXAMPLE


def save_job_file(stored: Any, path: Path) -> None:
    check_writable(path, [".toml"])
    with replacing(path) as draft:
        draft.write_text(job_file_text(stored), encoding="utf-8")
