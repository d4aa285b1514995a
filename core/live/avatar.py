"""Poses any humanoid rig as a streamed body stands, and finds its travel."""

import numpy as np

from ..analysis.analysis import Analysis
from ..analysis.feet import foot_of
from ..drive.travel import travelling
from ..motion.motion import Motion
from ..motion.parts import find_parts, limb
from ..motion.posing import excerpt, shifted
from ..retarget.controls import Controls, on_controls
from ..retarget.directions import alignments, at_rest, pointed
from ..retarget.matching import Figure, check_humanoid, matched
from ..retarget.method import character_of
from .humanoid import humanoid
from .vmc import Performance

_ANCHORED_M = 0.15  # anchored hips still wobble, as the pelvis tilts
_ON_THE_FLOOR = 25  # a foot is down for more than this percentage of any take


def is_anchored(performance: Performance) -> bool:
    """Whether the sender holds the hips in one place, as SlimeVR does by default."""
    return bool(np.ptp(performance.motion.world_at_frames([1])[1].positions_m, axis=0).max() < _ANCHORED_M)


class Avatar:
    def __init__(self, figure: Figure, name: str, controls: Controls | None = None) -> None:
        """With `controls`, the figure is the body of a control rig, and all motion is that of the controls."""
        sender = Figure(humanoid(), find_parts(humanoid()))
        figure, self._links = matched(sender, figure, {})
        check_humanoid(figure, f"'{name}'")
        self._sender = Analysis(at_rest(sender.skeleton, 3, 60.0), sender.parts)
        self._rig, self._controls = character_of(figure, 60.0, has_exact_hinges=controls is not None), controls
        self._aligned = alignments(self._sender, self._rig, self._links)

    def on_the_spot(self, body: Motion) -> Motion:
        """The rig in the body's poses, with its lowest foot on the floor."""
        return self._keyable(self._by_the_feet(self._pointed(body), on_the_spot=True))

    def take(self, performance: Performance, *, on_the_spot: bool = False) -> Motion:
        """The rig's whole motion. It travels as the sender's hips do, or by its own feet if those are anchored."""
        motion, rig = self._pointed(performance.motion), self._rig
        if is_anchored(performance):
            return self._keyable(self._by_the_feet(motion, on_the_spot=on_the_spot))
        leg_m = np.linalg.norm(
            np.diff(motion.skeleton.heads_m[list(limb(rig.parts, "legs", "L"))], axis=0), axis=1
        ).sum()
        scale = leg_m / performance.leg_m if performance.leg_m > 0.1 else rig.scale / self._sender.scale
        path_m = performance.motion.world_at_frames([1])[1].positions_m
        motion = shifted(motion, rig.root, scale * (path_m - path_m[0]) * [not on_the_spot, not on_the_spot, 1])
        feet = [rig.parts[f"foot.{side}"] for side in "LR"]
        lifts_m = np.hstack(
            [foot_of(motion, e).points_m[..., 2] - foot_of(rig.motion, e).points_m[0, :, 2] for e in feet]
        )
        lift_m = np.percentile(lifts_m.min(axis=1), _ON_THE_FLOOR)
        return self._keyable(shifted(motion, rig.root, np.tile([0, 0, -lift_m], (len(path_m), 1))))

    def _pointed(self, body: Motion) -> Motion:
        world = body.world_at_frames({source for _, source in self._aligned})
        return pointed(world, self._rig, self._links, self._aligned, body.rate_hz)

    def _by_the_feet(self, motion: Motion, *, on_the_spot: bool) -> Motion:
        return travelling(motion, excerpt(self._rig.motion, slice(1)), self._rig.parts, {}, on_the_spot=on_the_spot)

    def _keyable(self, motion: Motion) -> Motion:
        return motion if self._controls is None else on_controls(motion, self._controls)
