"""One take's job, and where its files go."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..anatomy.tables import PRESETS
from ..conventions import TABLE_SUFFIXES
from ..formats.imu.layout import LAYOUT_FILE

INDEX_FILE, REPORTS_FOLDER, STATE_FOLDER = "index.html", "reports", ".truetake"


@dataclass(frozen=True)
class Task:
    """All its paths are absolute, so that any process on any machine that shares them can run it."""

    name: str
    take: Path
    folder: Path  # of the outputs
    suffix: str
    timeout_s: float
    config: dict[str, Any] = field(default_factory=dict)  # as a config file's table
    flags: tuple[str, ...] = ()  # of `truetake correct`, for what a config cannot say
    problem: str = ""  # why it cannot be run

    @property
    def outputs(self) -> tuple[Path, Path, Path]:
        """The corrected take, its report's page, and its JSON report."""
        reports = self.folder / REPORTS_FOLDER
        return self.folder / f"{self.name}{self.suffix}", reports / f"{self.name}.html", reports / f"{self.name}.json"

    @property
    def logs(self) -> list[tuple[str, Path]]:
        return [(each["on"], Path(each["log"])) for each in self.config.get("sensors", []) if "log" in each]

    def state(self, suffix: str) -> Path:
        return self.folder / STATE_FOLDER / f"{self.name}{suffix}"

    def inputs(self) -> list[Path]:
        """Every file that the result may depend on, whether it exists or not."""
        files = [self.take, *([self.take.with_suffix(".bin")] if self.take.suffix.lower() == ".gltf" else [])]
        for _, log in self.logs:
            if log.is_dir():
                files += sorted(each for each in log.iterdir() if each.suffix.lower() in TABLE_SUFFIXES)
            files += [log_file(log), (log if log.is_dir() else log.parent) / LAYOUT_FILE]
        files += [Path(each.partition("=")[2]) for each in self.flags if each.startswith(("--onto=", "--map="))]
        named = [self.config.get("limit_table"), *(each.get("layout") for each in self.config.get("sensors", []))]
        return files + [Path(each) for each in named if isinstance(each, str) and each and each not in PRESETS]


@dataclass(frozen=True)
class Plan:
    source: Path  # the folder of takes, or the job file
    folder: Path  # of the outputs
    tasks: tuple[Task, ...]
    unmatched: tuple[Path, ...]  # logs that no take uses

    @property
    def index(self) -> Path:
        return self.folder / INDEX_FILE


def log_file(log: Path) -> Path:
    """Without the `#NAME` that picks one of its sensors."""
    return log if "#" not in log.name or log.exists() else log.with_name(log.name.rpartition("#")[0] or "?")
