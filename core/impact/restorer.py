"""Restores a take's impacts, and solves them again when the animator decides otherwise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..analysis.analysis import Analysis
from ..analysis.scope import EVERYTHING, Scope
from ..executor import SERIAL, Executor
from ..motion.kinematics import Move
from ..motion.motion import Motion
from ..progress import Work, finish
from ..sensors.sensor import PlacedSensor
from .detection import Impact, ImpactEdit, Shock, edited, find_impacts, shock_of, threshold_from
from .findings import ImpactFinding, impact_findings
from .gaussian import GaussianMethod, paper_impacts
from .inference import Inference
from .revision import Extent, extent_of, inferred_extent
from .settings import ImpactSettings
from .spline import SplineMethod
from .targets import Target, band_limited_target


@dataclass(frozen=True, eq=False)
class Revision:
    motion: Motion  # right only within the extent
    extent: Extent
    moves: set[tuple[int, Move]]  # what may differ from the earlier result
    findings: list[ImpactFinding]


class Restorer:
    """All that the animator's edits do not change, so that one window can be solved again at little cost."""

    def __init__(
        self,
        take: Analysis,
        sensors: Sequence[PlacedSensor],
        settings: ImpactSettings,
        scope: Scope = EVERYTHING,
        executor: Executor = SERIAL,
        inference: Inference | None = None,
        *,
        adapts: bool = False,
    ) -> None:
        """With `adapts`, or if nothing passes it, a threshold that was left at its default is taken from the logs."""

        def filtered(sensor: PlacedSensor) -> tuple[Shock, Target]:
            return shock_of(take.motion, sensor), band_limited_target(sensor, settings.detail_hz)

        self.take, self.motion, self.sensors, self.settings = take, take.motion, sensors, settings
        pairs = finish(executor.run([partial(filtered, sensor) for sensor in sensors], "Filtering the logs"))
        self.shocks, self._targets = [shock for shock, _ in pairs], [target for _, target in pairs]
        self._scope, self._executor, locked = scope, executor, scope.locked_bones(take.motion.skeleton, take.parts)
        self.inference, hardest_m_s2 = inference, max((e.size_m_s2.max(initial=0.0) for e in self.shocks), default=0.0)
        is_default = sensors and settings.threshold_m_s2 == ImpactSettings.threshold_m_s2
        if is_default and (adapts or hardest_m_s2 <= settings.threshold_m_s2):
            self.settings = settings = replace(
                settings, threshold_m_s2=threshold_from(self.shocks, settings.threshold_m_s2)
            )
        self._method: SplineMethod | GaussianMethod | None = None
        self._found: list[Impact] = []
        if sensors and settings.method == "gaussian":
            self._found = paper_impacts(sensors, self.shocks, take.parts, settings.threshold_m_s2)
            self._method = GaussianMethod(take, sensors, settings, locked)
        elif sensors:
            self._found = find_impacts(self.shocks, settings.threshold_m_s2)
            self._method = SplineMethod(take, self._targets, settings, locked)
        self._found = inference.joined_to(self._found) if inference else self._found

    def impacts(self, edits: Sequence[ImpactEdit]) -> list[Impact]:
        """Those that are measured or inferred, under the animator's edits, within the scope's range."""
        duration_s, scope = self.motion.duration_s, self._scope
        impacts = edited(self._found, edits, self.shocks, duration_s)
        if inference := self.inference:
            impacts = [
                replace(e, landings=(inference.hit_at(e.time_s),)) if e.is_inferred and not e.landings else e
                for e in impacts
            ]
        return [each for each in impacts if scope.holds(*each.window_s(self.settings, duration_s))]

    def restore(self, edits: Sequence[ImpactEdit]) -> Work[tuple[Motion, list[ImpactFinding]]]:
        """The take with all its impacts, and what became of each. With none, it is the take itself."""
        if not (impacts := self.impacts(edits)):
            return self.motion, []
        measured, patches = [each for each in impacts if not each.is_inferred], []
        if measured and self._method is not None:
            patches = yield from self._method.patches(measured, None, self._executor)
        result = self.motion.patched([*patches, *(self.inference.patches(impacts) if self.inference else ())])
        findings = impact_findings(self.motion, result, self._targets, measured, self.settings.strength, self._executor)
        findings += self.inference.findings(impacts, result) if self.inference else []
        return result, sorted(findings, key=lambda each: each.impact.time_s)

    @property
    def can_revise(self) -> bool:
        """Whether its impacts are all measured or all inferred, as `revise` needs them to be."""
        return bool(self.sensors) != (self.inference is not None)

    def revise(self, edits: Sequence[ImpactEdit], start_s: float, end_s: float) -> Revision:
        """The stretch that must change after a decision on the impact between these times, solved again."""
        impacts = self.impacts(edits)
        if self._method is None:
            return self._revise_inferred(impacts, inferred_extent(start_s, end_s))
        extent = extent_of(start_s, end_s, impacts, self.settings, self.motion.duration_s)
        result = self.motion.patched(finish(self._method.patches(impacts, extent)))
        settled = [impact for impact in impacts if extent.settles(impact)]
        findings = impact_findings(self.motion, result, self._targets, settled, self.settings.strength)
        return Revision(result, extent, self._method.moves, findings)

    def _revise_inferred(self, impacts: Sequence[Impact], extent: Extent) -> Revision:
        inference = self.inference
        assert inference is not None, "with no sensor, impacts are inferred"
        near = [each for each in impacts if extent.solved_s[0] <= each.time_s <= extent.solved_s[1]]
        result = self.motion.patched(inference.patches(near))
        joints = {each.joint for each in inference.landings} | {each.landings[0].joint for each in near}
        findings = [each for each in inference.findings(near, result) if extent.settles(each.impact)]
        return Revision(result, extent, {move for joint in joints for move in inference.moves(joint)}, findings)
