"""How tall and how stout a model's person is, by its markers, or by its joints where markers are few."""

import re

import numpy as np

from ..arrays import Floats
from ..formats.opensim.model import GROUND
from ..motion.parts import Parts
from .rig import RestingModel
from .segments import segment_axes

# As shares of the height, in the generic models of Delp (1.80 m) and Rajagopal (1.70 m).
_SHOULDER_MARKER, _SHOULDER_JOINT, _HIP_JOINT = 0.854, 0.822, 0.518
_SHOULDER = re.compile(r"acr|^[lr]_?sho", re.IGNORECASE)
_MARKER_OFF_SKIN_M = 0.012
_FEWEST_MARKERS = 3
_GIRTHS = (0.85, 1.15)


def markers_m(rest: RestingModel) -> dict[str, Floats]:
    return {name: rest.placed_m(rest.poses.of(each)[0, :3, 3]) for name, each in rest.model.markers.items()}


def height_m(rest: RestingModel, parts: Parts) -> tuple[float, str]:
    """And what it was told by."""
    heads_m, heights_m = rest.skeleton.heads_m, {name: each[2] for name, each in markers_m(rest).items()}
    by_hips_m = float(heads_m[parts["thigh.L"], 2]) / _HIP_JOINT
    shoulders_m = [each for name, each in heights_m.items() if _SHOULDER.search(name) and each > 0.75 * by_hips_m]
    crowns_m = [
        each
        for name, each in heights_m.items()
        if re.search("top|vertex|apex", name.lower()) and each > 0.9 * by_hips_m
    ]
    if crowns_m:
        return float(max(crowns_m)), "its crown's marker"
    if shoulders_m:
        return float(np.median(shoulders_m)) / _SHOULDER_MARKER, "its shoulders' markers"
    if "upper_arm.L" in parts:
        return float(heads_m[parts["upper_arm.L"], 2]) / _SHOULDER_JOINT, "its shoulders"
    return by_hips_m, "its legs"


def fitted_to_markers(vertices_m: Floats, weights: Floats, rest: RestingModel, parts: Parts) -> Floats:
    """Each segment swells about its own axis until its skin lies under its markers. Its children are not affected."""
    names, places_m, moved_m = rest.skeleton.names, markers_m(rest), vertices_m.copy()
    for joint, axis in enumerate(segment_axes(rest.skeleton, parts)):
        own_m = np.reshape(
            [places_m[name] for name, each in rest.model.markers.items() if each.body == names[joint] != GROUND],
            (-1, 3),
        )
        skin_m = vertices_m[weights[:, joint] > 0.3]
        if (
            len(own_m) < _FEWEST_MARKERS
            or not len(skin_m)
            or names[joint].lower().startswith(("calcn", "toes", "hand"))
        ):
            continue
        under_m = skin_m[np.argmin(np.linalg.norm(own_m[:, None] - skin_m, axis=2), axis=1)]
        marker_radii_m, skin_radii_m = (np.linalg.norm(axis.aside_m(each), axis=1) for each in (own_m, under_m))
        ratios = (marker_radii_m - _MARKER_OFF_SKIN_M) / np.maximum(skin_radii_m, 1e-6)
        ratios = ratios[(ratios > 0.6) & (ratios < 1.4)]  # not a joint's centre, nor a marker on a wand
        if len(ratios) >= _FEWEST_MARKERS:
            swelling_m = (np.clip(np.median(ratios), *_GIRTHS) - 1) * axis.aside_m(vertices_m)
            moved_m += weights[:, [joint]] * swelling_m * [1, 1, 0]
    return moved_m
