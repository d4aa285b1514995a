"""A take and a config in, a result out: what the sidebar, the command line and the Python API all run."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np

from .analysis.scope import Scope
from .anatomy.joints import JOINTS
from .anatomy.tables import load_limits
from .config.reading import Config, SensorConfig
from .errors import TrueTakeError
from .executor import SERIAL, VERY_LONG_FRAMES, Executor
from .heap import release_memory
from .keys.keying import Keying
from .motion.motion import Motion
from .motion.parts import find_joint
from .pipeline import Correction, Job, StepPlan
from .report.data import report_of
from .sensors.log import ImuLog
from .sensors.sensor import Sensor, unused_name
from .sensors.site import Site
from .step import Report
from .steps import STEPS, Settings
from .take import Take

_REFERENCE_POSE = "The first frame is a reference pose: it is kept as it is, and times count from the next."


@dataclass(frozen=True, eq=False)
class Result:
    take: Take
    config: Config  # all that was asked for
    correction: Correction

    @property
    def motion(self) -> Motion:
        """The corrected take. Its impacts lie between its frames: `motion.resampled(240)` shows them."""
        return self.correction.motion

    @cached_property
    def keying(self) -> Keying:
        """What chooses its keys."""
        return Keying(self.correction.take, self.correction.job.settings)

    @cached_property
    def report(self) -> Report:
        """What was found and changed, as the JSON report holds it."""
        report = report_of(self.correction, self.take.name, str(self.take.unit), self.take.timeline)
        return report | {"notes": report["notes"] + [_REFERENCE_POSE] * (self.take.reference_pose is not None)}

    @property
    def is_very_long(self) -> bool:
        """Whether its memory counts for more than its time."""
        return len(self.motion.quats) > VERY_LONG_FRAMES

    def forget_world(self) -> None:
        """Frees the forward kinematics of the take and the result, if the caller had them kept."""
        self.take.motion.forget_world()
        self.motion.forget_world()

    def save_memory(self) -> None:
        """Frees what a very long take can work out again, to make room for Blender's keys."""
        if self.is_very_long:
            done = self.correction.details("impacts")
            for each in (self.take.motion, self.motion, *(e.trace for e in (done.restorer.sensors if done else ()))):
                each.forget_splines()
        release_memory()

    def decisions(self) -> Config:
        """The config that repeats it, with every setting spelt out."""
        job, names = self.correction.job, dict(enumerate(self.motion.skeleton.names))
        names |= {joint: part for part, joint in job.parts.items()}
        sensors = tuple(SensorConfig(names[each.site.joint], None, each.skin, each.known) for each in job.sensors)
        used = {"settings": asdict(job.settings), "limit_table": job.plan.limits}
        config = self.config.with_steps(job.steps, job.automatic)
        return replace(config, sensors=sensors or self.take.config.sensors, **used)  # type: ignore[arg-type]


def chosen_steps(config: Config) -> tuple[str, ...]:
    """The steps that the config does not switch off."""
    return tuple(name for name in STEPS if config.mode_of(name) != "off")


def job_of(take: Take, config: Config, sensors: Sequence[Sensor] = (), executor: Executor = SERIAL) -> Job:
    """What the pipeline needs to correct this take as the config says."""
    scopes = {
        name: Scope(
            frozenset(JOINTS) if each.joints is None else each.joints,
            *(take.timeline.times_s(np.array(each.frames)).tolist() if each.frames else ()),
        )
        for name, each in config.scopes.items()
    }
    plan = StepPlan(config.limit_table or load_limits(), scopes, config.joint_edits, config.contacts, config.findings)
    steps, settings = chosen_steps(config), Settings(**config.settings)
    automatic = frozenset(name for name in steps if config.mode_of(name) == "auto")
    if take.missing is not None and "glitches" not in steps:
        frame, joint = np.argwhere(take.missing)[0]
        raise TrueTakeError(
            f"'{take.motion.skeleton.names[joint] or take.name}' is NaN at frame "
            f"{take.timeline.frames(take.motion.times_s[frame]):g}: let the Glitches step fill it, or mend that key."
        )
    chosen = (steps, config.impacts, plan, executor, automatic)
    return Job(take.motion, take.parts, tuple(sensors), settings, *chosen, take.missing)


def sensors_of(
    take: Take, given: Sequence[tuple[SensorConfig, ImuLog | None]], kept: Sequence[Sensor] = ()
) -> list[Sensor]:
    """The `kept` sensors, and one for each given log. An entry with no log sets values of the sensor on its bone."""
    sensors = list(kept)
    for entry, log in sorted(given, key=lambda pair: pair[1] is None):
        site = Site(find_joint(take.motion.skeleton, take.parts, entry.on))
        if log is not None:
            name = unused_name(entry.on, [each.name for each in sensors])
            sensors.append(Sensor(name, log.as_stored(), site, entry.known, entry.skin))
            continue
        if (place := next((k for k, each in enumerate(sensors) if each.site.joint == site.joint), None)) is None:
            raise TrueTakeError(f"The sensor on {entry.on} has no log: give it one with `log` or --imu.")
        own, by_hand = sensors[place], {name: value for name, value in vars(entry.known).items() if value is not None}
        sensors[place] = replace(own, known=replace(own.known, **by_hand), skin=entry.skin or own.skin)
    return sensors
