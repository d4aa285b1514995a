"""The body's centre of mass, by de Leva's (1996) shares for men, which differ from women's by a percent or two."""

import numpy as np

from ..arrays import Floats
from ..motion.motion import Motion
from ..motion.parts import Parts

# The part at either end of a segment, its share of the mass, and how far along it its centre lies.
_LIMB_SEGMENTS = (
    ("thigh", "shin", 0.1416, 0.41),
    ("shin", "foot", 0.0433, 0.44),
    ("foot", "foot", 0.0137, 0.0),
    ("upper_arm", "forearm", 0.0271, 0.58),
    ("forearm", "hand", 0.0162, 0.46),
    ("hand", "hand", 0.0061, 0.0),
)
_SEGMENTS: tuple[tuple[str, str, float, float], ...] = (
    ("head", "head", 0.0694, 0.0),
    *((f"thigh.{side}", f"upper_arm.{side}", 0.4346 / 2, 0.55) for side in "LR"),  # the trunk
    *((f"{top}.{side}", f"{end}.{side}", share, along) for side in "LR" for top, end, share, along in _LIMB_SEGMENTS),
)


def mass_shares(parts: Parts) -> dict[int, float]:
    """By joint: the share of its head in the centre of mass. A segment that the rig lacks lies at the pelvis."""
    pelvis = parts.get("pelvis", min(parts.values()))
    shares = dict.fromkeys(parts.values(), 0.0) | {pelvis: 1.0}
    for top, end, share, along in _SEGMENTS:
        if top in parts and end in parts:
            shares[parts[top]] += share * (1 - along)
            shares[parts[end]] += share * along
            shares[pelvis] -= share
    return shares


def centre_of_mass_m(motion: Motion, parts: Parts) -> Floats:
    """(frames, 3): where the body's centre of mass is in the world."""
    world = motion.world_at_frames(parts.values())
    return np.asarray(sum(share * world[joint].positions_m for joint, share in mass_shares(parts).items()))
