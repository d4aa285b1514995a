"""The Python API: load a take, correct it, save the result. The command line is built on it.

BVH or MVNX in and BVH out need no Blender. Other formats go through Blender's module, and replace its open file.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from .core import checking, pipeline
from .core.config.reading import Config, SensorConfig, read_config
from .core.config.writing import decisions_text
from .core.conventions import EXPORT_SUFFIXES, UP_AXES, parse_unit_m
from .core.correcting import Result, chosen_steps, job_of, sensors_of
from .core.engines import ENGINES
from .core.errors import TrueTakeError, one_of
from .core.executor import SERIAL, Executor, all_cores
from .core.formats.logs import read_log
from .core.formats.toml_tables import check_keys
from .core.formats.writing import check_writable, replacing
from .core.heap import release_memory
from .core.motion.parts import find_parts
from .core.motion.units import measured_unit
from .core.progress import finish
from .core.sensors.log import ImuLog
from .core.sensors.sensor import Sensor
from .core.step import Report
from .core.steps import OPTIONAL, SETTINGS, parse_steps
from .core.take import ARRAY_SUFFIXES, Take, read_take
from .headless import blender

__all__ = ["Executor", "ImuLog", "Result", "Take", "TrueTakeError", "all_cores", "check", "correct", "load", "save"]


def load(
    path: str | Path,
    *,
    unit: str | float | None = None,
    up: str = "auto",
    take: str | None = None,
    rig: str | None = None,
    parts: Mapping[str, str] | None = None,
) -> Take:
    """Reads a take into arrays, in metres with Z up.

    Args:
        unit, up: the file's unit of length, by name or in metres, and the axis that points up in a BVH.
        take, rig: which take and which armature, in a file with several.
        parts: bones by the part of the body that they are, where they are not recognised.
    """
    path, unit_m = Path(path), None if unit is None else parse_unit_m(str(unit))
    check_keys({up: None}, UP_AXES)
    if path.suffix.lower() in ARRAY_SUFFIXES:
        return read_take(path, unit_m, up, parts)
    with blender():
        from .scene.correction.holding import Holder

        holder = Holder(path, unit_m, rig, up, take, parts or {})
        if (names := holder.choices()) and take is None and path.suffix.lower() != ".blend":
            raise TrueTakeError(f"{path.name} holds {len(names)} takes, so give --take: {one_of('', names)}")
        return holder.read()


def check(take: Take, *, config: Config | str | Path | None = None, executor: Executor = SERIAL) -> Report:
    """What is wrong with a take, worst first, and whether `correct` would mend it. Nothing is changed or written."""
    return finish(checking.check(*_configured(take, config, Config()), executor))


def correct(
    take: Take,
    imu: Mapping[str, str | Path | ImuLog] | None = None,
    *,
    steps: Iterable[str] | None = None,
    config: Config | str | Path | None = None,
    executor: Executor = SERIAL,
    **settings: Any,
) -> Result:
    """Corrects a take, which stays as it is.

    Args:
        imu: sensor logs, as files or as arrays, by the part or bone that each was worn on.
        steps, settings: as in a config file. They win over `config`, and that over what a .blend has stored.
        executor: `all_cores()` shares the work among the machine's cores.
    """
    from .core.sensors.scale import length_factor  # it loads much of scipy, which a check can do without

    check_keys(settings, SETTINGS)
    logs = tuple(SensorConfig(part, log if isinstance(log, ImuLog) else Path(log)) for part, log in (imu or {}).items())
    given = Config(settings, None if steps is None else parse_steps(list(steps)), sensors=logs)
    take, config = _configured(take, config, given)
    sensors = cache(partial(_sensors, take, config))
    is_unit_open = take.unit.is_doubtful and any(each.log for each in config.sensors)
    if is_unit_open and (factor := length_factor(take.motion, sensors())):
        take = _in_unit(take, factor)
    take.check_unit()
    return Result(take, config, finish(pipeline.correct(job_of(take, config, executor=executor), sensors)))


def save(
    result: Result,
    path: str | Path,
    *,
    rate_hz: float | None = None,
    engine: str | None = None,
    all_takes: bool = False,
    reports: Iterable[str | Path] = (),
    traces: str | Path | None = None,
    config: str | Path | None = None,
    finishing: Callable[[Any, Report], Report] | None = None,
    handing_over: Callable[[Any], Any] | None = None,
) -> Report:
    """Writes a result in the format that `path` ends in, and returns its report. No file changes unless all do.

    Args:
        rate_hz: of an export. The default is the take's own, or as much as keeps its impacts.
        engine, all_takes: the game engine that an export is for, and whether it holds all the rig's takes.
        reports, traces, config: where to write the report, the sensors' readings, and a config that repeats it.
        finishing: called with the baked armature and the report before it is saved, to return the report.
        handing_over: called with the armature after that, to return the one that is saved in its place.
    """
    from .core.exporting import export_bvh
    from .core.report.files import REPORT_SUFFIXES, draft_reports
    from .core.report.traces import write_traces

    check_keys({engine: None} if engine else {}, ENGINES)
    path, pages = Path(path), [Path(each) for each in reports]
    for each, suffixes in [(path, (".blend", *EXPORT_SUFFIXES)), *((page, REPORT_SUFFIXES) for page in pages)]:
        check_writable(each, suffixes, filter(None, [result.take.path]))
    with ExitStack() as drafts:
        if traces is not None:
            write_traces(result.correction, drafts.enter_context(replacing(Path(traces))))
        if config is not None:
            drafts.enter_context(replacing(Path(config))).write_text(decisions_text(result.decisions()), "utf-8")
        draft = drafts.enter_context(replacing(path))  # last, so that an error in writing it is put down to it
        if path.suffix.lower() == ".bvh" and not (result.take.holder or finishing or handing_over):
            report, warnings = result.report, export_bvh(result, draft, rate_hz)
        else:
            with blender():
                from .scene.correction.holding import baked
                from .scene.exchange.files import save_as

                armature, report = baked(result)
                del result  # Blender needs room to save a long take
                release_memory()
                report = finishing(armature, report) if finishing else report
                warnings = save_as(
                    draft,
                    handing_over(armature) if handing_over else armature,
                    rate_hz,
                    engine=engine,
                    all_takes=all_takes,
                )
        report = report | {"notes": report["notes"] + warnings}
        draft_reports(drafts, report, pages)
    return report


def _configured(take: Take, config: Config | str | Path | None, given: Config) -> tuple[Take, Config]:
    asked = read_config(Path(config)) if isinstance(config, str | Path) else config or Config()
    asked = asked.overridden_by(given)
    whole = replace(take.config.overridden_by(asked), sensors=asked.sensors)
    return replace(take, parts=find_parts(take.motion.skeleton, whole.parts)) if asked.parts else take, whole


def _sensors(take: Take, config: Config) -> list[Sensor]:
    given = [(each, _log_of(each)) for each in config.sensors]
    if take.holder is None:
        if skin := next((each.skin for each in config.sensors if each.skin), None):
            raise TrueTakeError(f"The take has no mesh '{skin}': use a take that comes with its skin.")
        return sensors_of(take, given)
    is_needed = any(OPTIONAL[step].needs_sensors for step in chosen_steps(config))
    with blender():
        from .scene.correction.holding import sensors_on

        return sensors_on(take.holder.open(), take, given, with_stored=is_needed or bool(given))


def _log_of(sensor: SensorConfig) -> ImuLog | None:
    if isinstance(sensor.log, Path):
        return read_log(sensor.log, sensor.layout)
    return sensor.log() if callable(sensor.log) else sensor.log


def _in_unit(take: Take, factor: float) -> Take:
    """Blender must scale a rig as it imports it, so that is done once more."""
    unit = measured_unit(take.unit.length_m * factor)
    if take.holder is None:
        return take.in_unit(unit)
    with blender():
        return replace(
            replace(take.holder, unit_m=unit.length_m, _session_uid=None).read(), unit=unit, parts=take.parts
        )
