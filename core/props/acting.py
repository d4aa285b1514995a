"""Lays a prop and a joystick's walk over a driven take."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..anatomy.swing_twist import Y
from ..arrays import Floats
from ..drive.posing import with_sensed
from ..drive.settings import DriveSettings
from ..drive.solve import Driven
from ..motion.kinematics import Track
from ..motion.motion import Motion
from .aim import following, nine_poses
from .blending import blended
from .holding import holding, mode_weights
from .prop import Markers, carried, sensed_turns, size_of, usual_markers, with_hands
from .settings import PropSettings, WalkSettings
from .sighting import EYES_M, sighted
from .walking import walking

_ON_GRIP_M = 0.001


@dataclass(frozen=True, eq=False)
class ActJob:
    channels: Mapping[str, Floats]  # at the take's frames
    prop: PropSettings = field(default_factory=PropSettings)
    walk: WalkSettings = field(default_factory=WalkSettings)
    drive: DriveSettings = field(default_factory=DriveSettings)
    has_compass: bool = True  # the body's sensors
    markers: Markers | None = None
    aim_poses: Motion | None = None
    loops: Mapping[str, Motion] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Acted:
    motion: Motion
    prop: Track | None = None  # its butt
    view: Track | None = None
    figures: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def act(driven: Driven, job: ActJob) -> Acted:
    """The torso aims, the walk sways it, and only then do the arms find the prop, which keeps them exact."""
    if not job.prop.use_prop:
        return Acted(_with_head(_walked(driven.motion, driven, job), driven, None))
    driven = replace(driven, anatomy=with_hands(driven.anatomy))
    motion, anatomy, settings, side = driven.motion, driven.anatomy, job.prop, job.prop.hand[0].upper()
    size, rate_hz, head = size_of(driven.pose, anatomy), motion.rate_hz, anatomy.parts["head"]
    markers, poses = job.markers or usual_markers(size), job.aim_poses or nine_poses(driven.pose, anatomy, side)
    turns, notes = sensed_turns(
        driven, markers, side, job.drive, is_level=settings.prop_pose == "level", has_compass=job.has_compass
    )
    braced, aimed = mode_weights(job.channels["pressure"], settings, rate_hz)
    motion = _walked(following(motion, anatomy, poses, turns @ -Y, braced, settings.torso_lag_s), driven, job)
    along = blended(motion.world_at_frames([head])[head].rotations, turns @ anatomy.frames["head"].T, braced)
    motion, prop, misses_m = holding(_with_head(motion, driven, along), anatomy, markers, side, turns, braced)
    skull = motion.world_at_frames([head])[head]
    eyes = carried(Track(skull.rotations @ anatomy.frames["head"], skull.positions_m), Track(np.eye(3), size * EYES_M))
    view, at_sight = sighted(eyes, carried(prop, markers.sight), aimed, settings, rate_hz)
    misses_m = misses_m[braced == 1]
    for name, own_m in zip(("main", "support"), misses_m.T, strict=True):
        if count := np.sum(own_m > _ON_GRIP_M):
            notes.append(
                f"The {name} grip is out of reach for {count / rate_hz:.1f} s, by up to {own_m.max() * 100:.1f} cm: "
                "move its empty."
            )
    if not braced.any():
        notes.append("The prop is never braced: add a log of the pressure, or key it.")
    figures = {
        "braced_s": np.sum(braced > 0.5) / rate_hz,
        "aiming_s": np.sum(at_sight > 0.5) / rate_hz,
        "largest_miss_m": misses_m.max(initial=0),
    }
    return Acted(motion, prop, view, {name: round(float(value), 4) for name, value in figures.items()}, notes)


def _walked(motion: Motion, driven: Driven, job: ActJob) -> Motion:
    if not job.walk.use_walk:
        return motion
    sticks = np.column_stack([job.channels["joystick_x"], job.channels["joystick_y"]])
    return walking(motion, driven.pose, driven.anatomy, job.loops, sticks, job.walk)


def _with_head(motion: Motion, driven: Driven, unsensed: Floats | None) -> Motion:
    """A head with a sensor keeps to it, whatever the torso does."""
    parts = driven.anatomy.parts
    if motion is driven.motion or not {"head", "chest"} <= parts.keys():
        return motion
    head, chest = parts["head"], parts["chest"]
    turns = driven.motion.world_at_frames([head])[head].rotations if head in driven.mountings else unsensed
    if turns is None:
        return motion
    return with_sensed(motion, parts, {chest: motion.world_at_frames([chest])[chest].rotations, head: turns})
