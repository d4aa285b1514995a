"""`truetake correct`: its flags become a config, and the Python API does the rest."""

from argparse import Namespace
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

from .. import api
from ..core.anatomy.tables import load_limits
from ..core.config.reading import Config, SensorConfig, StepConfig, read_config
from ..core.executor import VERY_LONG_FRAMES, all_cores
from ..core.formats.logs import read_log
from ..core.formats.writing import check_writable
from ..core.step import Report
from ..core.steps import OPTIONAL, Settings
from ..core.take import ARRAY_SUFFIXES, Take, read_take
from ..headless import blender, check_blender
from .character import onto_character
from .flags.shared import given_settings
from .layouts import chosen_layout
from .outputs import announce
from .tissue import add_flesh, tissue_values


def run(options: Namespace) -> None:
    config = _with_flags(read_config(options.config) if options.config else Config(), options)
    inputs = [
        options.take,
        *filter(None, [options.config, options.tissue_fit, options.character, options.map]),
        *(path for each in config.sensors if each.log for path in (each.log, Path(str(each.log).rpartition("#")[0]))),
    ]
    outputs = [options.output, *options.report, *filter(None, [options.traces, options.save_config, options.save_map])]
    for path in outputs:
        check_writable(path, [path.suffix.lower()], inputs)
    with_tissue = config.tissue is not None
    in_blender = (
        options.output.suffix.lower() != ".bvh" or options.body or with_tissue or options.all_takes or options.character
    )
    if in_blender:
        check_blender()
    report = api.save(  # the result has no name here, so that a long one can be freed once it is baked
        _corrected(options, config, in_blender=bool(in_blender)),
        options.output,
        rate_hz=options.export_rate,
        engine=options.engine,
        all_takes=options.all_takes,
        reports=options.report,
        traces=options.traces,
        config=options.save_config,
        finishing=partial(_finished, options, with_tissue) if in_blender else None,
        handing_over=partial(onto_character, options) if options.character else None,
    )
    announce(report, outputs)


def _corrected(options: Namespace, config: Config, *, in_blender: bool) -> api.Result:
    executor, is_arrays = all_cores(), options.take.suffix.lower() in ARRAY_SUFFIXES
    reading = [partial(read_take, options.take, config.unit_m, config.up, config.parts)] * is_arrays
    logged = {entry: partial(read_log, entry.log, entry.layout) for entry in config.sensors if entry.log}
    with executor.started([*reading, *logged.values()], holds_gil=True) as waits:
        import_module("..core.report.files", __package__)  # and so every method, while the files are read
        choices: Any = {"unit": config.unit_m, "up": config.up, "take": options.take_name, "rig": options.rig}
        take = waits[0]() if is_arrays else _held(options, config, choices)
        take.motion.keep_world()  # for the report and the keys, as nothing here changes it
        logs = dict(zip(logged, waits[len(reading) :], strict=True))
        config = replace(config, sensors=tuple(replace(entry, log=logs.get(entry)) for entry in config.sensors))
        if in_blender and is_arrays:
            executor = replace(executor, meanwhile=cache(partial(_prepare_blender, take)))
        return api.correct(take, config=config, executor=executor)


def _prepare_blender(take: Take) -> None:
    with blender():
        from ..scene.correction.holding import build_ahead

        # Sensors may yet change a doubtful unit, and the solver of a very long take needs the room.
        if not take.unit.is_doubtful and len(take.motion.quats) <= VERY_LONG_FRAMES:
            build_ahead(take)


def _finished(options: Namespace, with_tissue: bool, armature: Any, report: Report) -> Report:
    from ..scene.review.markers import add_markers

    if options.markers:
        add_markers(armature.truetake, armature.users_scene[0])
    report = report | {"notes": report["notes"] + _correct_others(options, armature)}
    return add_flesh(options, armature, report, with_tissue=with_tissue)


def _held(options: Namespace, config: Config, choices: dict[str, Any]) -> Take:
    """A take that only Blender reads."""
    if not (options.all_takes or options.all_rigs or (options.baked_copy and not options.character)):
        return api.load(options.take, parts=config.parts, **choices)
    with blender():
        from ..scene.correction.holding import Holder

        chosen = (choices["unit"], choices["rig"], choices["up"], choices["take"], config.parts)
        return Holder(
            options.take, *chosen, may_be_any=options.all_rigs, is_copy=options.baked_copy and not options.character
        ).read()


def _correct_others(options: Namespace, armature: Any) -> list[str]:
    """The other rigs and takes, with the first one's settings. It returns a note for each that failed."""
    from ..core.progress import finish
    from ..scene.correction import several
    from ..scene.stored.selection import rigs_of
    from ..scene.stored.states import load_settings, settings_of
    from ..scene.take.clips import other_clips
    from ..scene.take.results import as_layer, playing_clip

    scene = armature.users_scene[0]
    rigs = [each for each in rigs_of(scene) if options.all_rigs and each != armature and playing_clip(each)]
    for each in (rig for rig in rigs if not rig.library):
        load_settings(each.truetake, settings_of(armature.truetake))
    failures = finish(several.correct_rigs(rigs, scene))
    for each in (rig for rig in (armature, *rigs) if not rig.library):
        if options.all_takes:
            failures += finish(several.correct_clips(each, scene, other_clips(each)))
        if options.layer:
            as_layer(each)
    return [f"Not corrected: {each}" for each in failures]


def _with_flags(config: Config, options: Namespace) -> Config:
    modes = dict.fromkeys(options.on, "on") | dict.fromkeys(options.off, "off")
    flags = Config(
        given_settings(options, Settings),
        options.steps,
        options.unit,
        sensors=tuple(SensorConfig(part, log) for part, log in options.imu),
        limit_table=options.limits and load_limits(options.limits),
        scopes={
            name: replace(
                StepConfig() if step.needs_sensors else StepConfig(options.joints, options.frames), mode=modes.get(name)
            )
            for name, step in OPTIONAL.items()
        },
        tissue=tissue_values(options, config.tissue),
    )
    config = config.overridden_by(flags)
    sensors = tuple(replace(each, layout=chosen_layout(options, each.layout)) for each in config.sensors)
    return replace(config, sensors=sensors, up=options.up or config.up)
