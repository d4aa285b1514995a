"""Keeps programs working that were written against an earlier release. Nothing else in TrueTake uses it.

`assets/moved.toml` says where each module and name has gone, and an import hook forwards them. Below the hook are the
few functions whose job is now done another way.
"""

import sys
import tomllib
from dataclasses import replace
from functools import partial, wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

_PACKAGE = __name__.rpartition(".")[0]
_MOVED = tomllib.loads((Path(__file__).with_name("assets") / "moved.toml").read_text(encoding="utf-8"))
_AMENDED = {*_MOVED["names"], *(path.rpartition(".")[0] for path in (*_MOVED["adapted"], *_MOVED["renamed"]))}


def install() -> None:
    """Puts the hook first among Python's finders, in place of the one from before a reload."""
    sys.meta_path[:] = [_Forwarder(), *(each for each in sys.meta_path if type(each).__module__ != __name__)]


class _Forwarder:
    def find_spec(self, name: str, path: Any = None, _target: Any = None) -> ModuleSpec | None:
        own = name.removeprefix(f"{_PACKAGE}.") if name.startswith(f"{_PACKAGE}.") else ""
        if own in _MOVED["modules"]:
            return ModuleSpec(name, _Loader(name, ""))
        if spec := PathFinder.find_spec(name, path) if own in _AMENDED else None:
            spec.loader = _Loader(name, str(spec.origin))
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: Any) -> None:
        own = self.name.removeprefix(f"{_PACKAGE}.")
        if own in _MOVED["modules"]:  # the very same module, under its old name too
            sys.modules[self.name] = import_module(f".{_MOVED['modules'][own]}", _PACKAGE)
            return
        super().exec_module(module)
        module.__getattr__ = partial(_forwarded, own)
        for name, value in list(vars(module).items()):
            if f"{own}.{name}" in _MOVED["renamed"]:
                for old, new in _MOVED["words"].items():
                    if new in (*vars(value), *value.__annotations__):
                        setattr(value, old, property(attrgetter(new)))
            if f"{own}.{name}" in _MOVED["adapted"]:
                maker = "__new__" if isinstance(value, type) and issubclass(value, tuple) else "__init__"
                owner, key = (value, maker) if isinstance(value, type) else (module, name)
                setattr(owner, key, _adapted(getattr(owner, key)))
        if own == "core.pipeline":
            _make_an_outcome(module.Correction)


def _forwarded(module: str, name: str) -> Any:
    if name not in _MOVED["names"].get(module, ()):
        raise AttributeError(f"module '{_PACKAGE}.{module}' has no attribute '{name}'")
    return _now(_MOVED["names"][module][name])


def _now(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f".{module}", _PACKAGE), name)


def _adapted(function: Any) -> Any:
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    place = names.index("take") if "take" in names else None

    @wraps(function)
    def adapted(*args: Any, **keywords: Any) -> Any:
        if place is not None and len(args) > place and hasattr(args[place], "quats"):
            given = list(args)
            parts = keywords.pop("parts") if "parts" in keywords else given.pop(place + 1 + ("result" in names))
            given[place] = _now("core.analysis.analysis.Analysis")(args[place], parts)
            args = tuple(given)
        return function(*args, **{_MOVED["words"].get(key, key): value for key, value in keywords.items()})

    return adapted


ANATOMY_STEPS = ("align", "hinges", "limits", "feet")


class AnatomyFindings(NamedTuple):
    joints: Any = ()
    skipped: Any = ()
    feet: Any = None
    notes: Any = ()
    drift: Any = None


def _make_an_outcome(cls: Any) -> None:
    """Gives `Correction` the attributes that `Outcome` had."""

    own_init = cls.__init__

    def init(self: Any, job: Any, take: Any, treatments: Any, *more: Any, impacts: Any = None, **named: Any) -> None:
        if impacts is not None:
            done = treatments["impacts"].details._replace(findings=impacts)
            treatments = treatments | {"impacts": replace(treatments["impacts"], details=done)}
        own_init(self, job, take, treatments, *more, **named)

    cls.__init__, cls.restorer = init, property(lambda c: c.details("impacts") and c.details("impacts").restorer)
    cls.sensors = property(lambda c: c.restorer.sensors if c.restorer else [])
    cls.impacts = property(lambda c: c.details("impacts").findings if c.restorer else [])
    cls.anatomy = property(
        lambda c: AnatomyFindings(
            c.joints, tuple(c.skipped_joints), c.details("feet"), tuple(c.notes), c.details("align")
        )
    )


def Outcome(job: Any, motion: Any, sensors: Any, impacts: Any, anatomy: Any = None, restorer: Any = None) -> Any:
    anatomy = anatomy or AnatomyFindings()
    done = restorer and _now("core.steps.impacts.report.Restoration")(restorer, motion, impacts)
    details = {"align": anatomy.drift, "feet": anatomy.feet, "impacts": done}
    treatments = {name: _now("core.step.Treatment")(motion, details=each) for name, each in details.items()}
    correction = _now("core.pipeline.Correction")(job, job.analysis().after(motion), treatments)
    vars(correction)["joints"] = anatomy.joints
    return correction


def make_admissible(source: Any, parts: Any, steps: Any, plan: Any, settings: Any) -> Any:
    job = _now("core.pipeline.Job")(source, parts, (), settings, tuple(s for s in steps if s != "impacts"), (), plan)
    if not job.analysis().rest_anatomy.joints:
        return source, AnatomyFindings(
            skipped=tuple(_now("core.anatomy.joints.JOINTS")), notes=("No joint was identified.",)
        )
    correction = yield from _now("core.pipeline.correct")(job)
    return correction.motion, correction.anatomy


def plant_feet(motion: Any, anatomy: Any, chosen: Any, settings: Any, edits: Any, start_s: float = 0.0) -> Any:
    plan = _now("core.pipeline.StepPlan")(
        scopes={"feet": _now("core.analysis.scope.Scope")(frozenset(chosen))}, contact_edits=edits
    )
    job, step = (
        _now("core.pipeline.Job")(motion, anatomy.parts, settings=settings, plan=plan),
        _now("core.steps.feet.STEP"),
    )
    treatment = _now("core.progress.finish")(step.apply(replace(job.analysis(), start_s=start_s), job.inputs(step)))
    return treatment.motion, treatment.details


def sync(job: Any) -> Any:
    return _now("core.sensors.placement.place_sensors")(job.motion, job.parts, job.sensors, job.settings.sync)


def restore_impacts(motion: Any, parts: Any, sensors: Any, settings: Any, edits: Any) -> Any:
    return _now("core.impact.restorer.Restorer")(motion, parts, sensors, settings).restore(edits)


def anatomy_report(findings: AnatomyFindings) -> Any:
    report = {"joints": {each.joint.name: _now("core.report.joints.joint_data")(each) for each in findings.joints}}
    for step, details in (("feet", findings.feet), ("align", findings.drift)):
        report |= _now(f"core.steps.{step}.STEP").chapter.data(details, None)
    return report | {"skipped_joints": list(findings.skipped)}


def anatomy_verdict(findings: AnatomyFindings) -> Any:
    return _now("core.report.joints.joints_verdict")(findings.joints)


def configure(armature: Any, scene: Any, config: Any, logs: Any) -> None:
    _now("scene.stored.configuring.store_parts")(armature.truetake, config.parts)
    opened = _now("scene.correction.jobs.examine")(armature, scene)
    given = [(each, logs[each] if each.log else None) for each in config.sensors]
    sensors = _now("scene.correction.holding.sensors_on")(opened, opened.read(), given, with_stored=True)
    _now("scene.stored.configuring.store_config")(armature, config, sensors, opened.rig.skeleton.names)


def recipe_file_text(stored: Any) -> Any:
    return _now("core.config.writing.decisions_text")(_now("scene.stored.recipes.stored_config")(stored))
