"""What became of each impact: the sensor's reading beside the source's and the result's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from ..arrays import Floats
from ..executor import SERIAL, Executor
from ..motion.kinematics import Track
from ..motion.motion import Motion
from ..motion.rotations import lengths
from ..progress import finish
from ..sensors.site import stencil
from .detection import Impact
from .doubts import DOUBTS, LARGE_MOVE_M, POOR_FIT
from .targets import Target

AROUND_PEAK_S = np.arange(-0.06, 0.1201, 0.0025)
_AT_ONCE = 40  # impacts: as many as stay in the processor's cache


@dataclass(frozen=True, eq=False)
class ImpactFinding:
    impact: Impact
    sensor_name: str
    measured_m_s2: Floats  # the size of the acceleration without gravity, at `AROUND_PEAK_S`
    before_m_s2: Floats
    after_m_s2: Floats
    error_left: float  # the share of the source's acceleration error that remains
    moved_m: float  # the farthest that the sensor's bone moved
    is_clipped: bool
    has_gap: bool
    residual: float = 0.0  # as `error_left`, but against what the strength and the weight asked for

    @property
    def doubts(self) -> list[str]:
        """Keys of `DOUBTS`."""
        applies = (self.residual > POOR_FIT, self.is_clipped, self.has_gap, self.moved_m > LARGE_MOVE_M)
        return [doubt for doubt, holds in zip(DOUBTS, applies, strict=True) if holds]


def impact_findings(
    source: Motion,
    result: Motion,
    targets: Sequence[Target],
    impacts: Sequence[Impact],
    strength: float = 1.0,
    executor: Executor = SERIAL,
) -> list[ImpactFinding]:
    """For each impact, in order of time: what its sensor measured, beside what source and result predict."""
    jobs = []
    for index, target in enumerate(targets):
        own = [impact for impact in impacts if impact.sensor == index]
        batches = [own[first : first + _AT_ONCE] for first in range(0, len(own), _AT_ONCE)]
        jobs += [partial(_findings, source, result, target, batch, strength) for batch in batches]
    work = executor.for_frames(len(source.quats)).run(jobs, "Measuring impacts", holds_gil=executor.may_fork)
    findings = chain.from_iterable(finish(work))
    return sorted(findings, key=lambda finding: finding.impact.time_s)


def _findings(
    source: Motion, result: Motion, target: Target, own: Sequence[Impact], strength: float
) -> list[ImpactFinding]:
    sensor, joint = target.sensor, target.sensor.site.joint
    times_s = np.clip(np.add.outer([each.time_s for each in own], AROUND_PEAK_S), 0, source.duration_s).ravel()
    worlds = [motion.world({joint, *sensor.site.joints}, stencil(times_s)) for motion in (source, result)]
    before, after = (sensor.readings_in(source.skeleton, world) for world in worlds)
    measured, present = target.measured(times_s, before)
    old, new = (Track(*(each[1] for each in world[joint])) for world in worlds)
    accs = target.without_gravity(np.stack([measured, before, after]), old.rotations).reshape(3, len(own), -1, 3)
    moves_m = lengths(new.positions_m - old.positions_m).reshape(len(own), -1).max(axis=1)
    is_clipped = sensor.trace.nearest(sensor.calibration.log_times_s(times_s))[1].reshape(len(own), -1).any(axis=1)
    present, gains = present.reshape(len(own), -1), np.array([each.gain * strength for each in own])[:, None, None]
    missed, given = accs[0] - accs[1], accs[2] - accs[1]
    lost, left, asked, unmet = (
        np.sqrt(np.einsum("nti,nti,nt->n", each, each, present)).tolist()
        for each in (missed, given - missed, gains * missed, given - gains * missed)
    )
    return [
        ImpactFinding(
            impact,
            sensor.name,
            measured_m_s2=sizes_m_s2[0],
            before_m_s2=sizes_m_s2[1],
            after_m_s2=sizes_m_s2[2],
            error_left=left[k] / lost[k] if lost[k] else 1.0,
            moved_m=float(moves_m[k]),
            is_clipped=bool(is_clipped[k]),
            has_gap=not present[k].all(),
            residual=unmet[k] / asked[k] if asked[k] else 0.0,
        )
        for k, (impact, sizes_m_s2) in enumerate(zip(own, lengths(accs).swapaxes(0, 1), strict=True))
    ]
