"""From a folder or a job file to the tasks of a batch. It writes nothing."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ..config.reading import CONFIG_KEYS
from ..conventions import TAKE_SUFFIXES
from ..errors import TrueTakeError
from ..steps import OPTIONAL
from .job_file import Job, Table, merged, read_job
from .pairing import Pairing, pair
from .settings import FORMATS, TIMEOUT_S
from .task import Plan, Task, log_file

_FLAGS = {"rig": "--rig", "take": "--take", "export_rate": "--export-rate"}
_FLAGS |= {"onto": "--onto", "map": "--map", "root_motion": "--root-motion", "engine": "--engine"}


def plan_of(source: Path, folder: Path, overrides: Table | None = None) -> Plan:
    """`overrides` are in the job file's keys, and win over it."""
    try:
        plan = _plan(source.resolve(), folder.resolve(), overrides or {})
        _check_outputs(plan)
    except OSError as error:
        raise TrueTakeError(f"{error.filename} cannot be read ({error.strerror}): check the path.") from None
    return plan


def _plan(source: Path, folder: Path, overrides: Table) -> Plan:
    if source.is_file() and source.suffix.lower() != ".toml":
        raise TrueTakeError(f"{source.name} is neither a folder nor a job file: give its folder, or a .toml.")
    job = Job(source, {}, []) if source.is_dir() else read_job(source)
    if job.folder == folder:
        raise TrueTakeError(f"{folder} holds the takes, which are never overwritten: write to another folder.")
    places = {each["file"].parent for each in job.takes if each["file"].parent.is_dir()}
    pairings = {place: pair(place) for place in places.union(filter(None, [job.folder]))}
    found = pairings[job.folder] if job.folder else Pairing({}, [])
    listed = {each["file"] for each in job.takes}
    takes = [*(each for each in job.takes if not each["skip"]), *({"file": f} for f in found.logs if f not in listed)]
    if not takes:
        raise TrueTakeError(f"{source} has no takes: give a folder with {', '.join(TAKE_SUFFIXES)} files.")
    logs = {take: paired for pairing in pairings.values() for take, paired in pairing.logs.items()}
    tasks = [
        _task(name, take, job.defaults, overrides, logs.get(take["file"], []), folder)
        for name, take in zip(_names(takes), takes, strict=True)
    ]
    used = {log_file(log).resolve() for task in tasks for _, log in task.logs}
    used |= {log.parent for log in used}
    unmatched = tuple(log for log in found.unmatched if log.resolve() not in used)
    return Plan(source, folder, tuple(sorted(tasks, key=lambda task: task.name)), unmatched)


def _names(takes: Sequence[Table]) -> list[str]:
    """Compared without case, as the file systems of Windows and macOS do."""
    stems = Counter((take.get("name") or take["file"].stem).casefold() for take in takes)
    names = [
        take.get("name") or (take["file"].stem if stems[take["file"].stem.casefold()] == 1 else take["file"].name)
        for take in takes
    ]
    name, count = Counter(name.casefold() for name in names).most_common(1)[0]
    if count > 1:
        raise TrueTakeError(f"{count} takes would be written as '{name}': give each its own `name` in a job file.")
    return names


def _task(
    name: str, take: Table, defaults: Table, overrides: Table, paired: list[tuple[str, Path]], folder: Path
) -> Task:
    table, own = merged(merged(defaults, take), overrides), take.get("sensors", [])
    named = (OPTIONAL[step].table for step in overrides.get("steps", ()))  # by --steps, and so in full
    table = merged(table, {key: {"mode": "on"} for key in named if "mode" in table.get(key, {})})
    if any("log" in each for each in own):
        paired = []
    shared = {each["on"]: each for each in defaults.get("sensors", [])}
    sensors: dict[str, Table] = {on: each for on, each in shared.items() if "log" in each}
    for each in [*({"on": part, "log": str(log)} for part, log in paired), *own]:
        sensors[each["on"]] = merged(sensors.get(each["on"], shared.get(each["on"], {})), each)
    doubled = next((part for part, count in Counter(part for part, _ in paired).items() if count > 1), None)
    rivals = " and ".join(log.name for part, log in paired if part == doubled)
    return Task(
        name,
        take["file"],
        folder,
        f".{table.get('format', FORMATS[0])}",
        table.get("timeout_s", TIMEOUT_S),
        {key: value for key, value in table.items() if key in CONFIG_KEYS} | {"sensors": list(sensors.values())},
        tuple(f"{flag}={table[key]}" for key, flag in _FLAGS.items() if key in table),
        f"{rivals} are both on {doubled}: remove one, or name the logs in a job file." if doubled else "",
    )


def _check_outputs(plan: Plan) -> None:
    """Against the inputs of every take, and by what a file is rather than by how its path is spelt."""

    def identity(path: Path) -> object:
        status = path.stat()
        return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()

    if plan.folder.is_file():
        raise TrueTakeError(f"{plan.folder} is a file: name a folder to write to.")
    inputs = [plan.source, *(path for task in plan.tasks for path in task.inputs())]
    known = {identity(path) for path in inputs if path.exists()}
    for path in [plan.index, *(path for task in plan.tasks for path in (*task.outputs, task.state(".toml")))]:
        if path.exists() and identity(path) in known:
            raise TrueTakeError(f"{path} is also an input, which is never overwritten: write to another folder.")
