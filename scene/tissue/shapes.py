"""Bakes tissue onto shape keys. They come before every modifier, and add to the mesh's own."""

from collections.abc import Sequence

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.tissue.shapes import Shaking
from ..animation import curves
from ..animation.actions import new_clip
from ..animation.tissue_tracks import add_track, remove_tracks
from ..body.skins import SkinnedMesh, coordinates

_PREFIX = "TrueTake Tissue "
_OUR_BASIS = "truetake_basis"


def add_shapes(mesh: SkinnedMesh, shaking: Shaking, frames: Floats, actions: Sequence[bpy.types.Action]) -> None:
    owner, shapes = mesh.owner, shaking.shapes_m[:, mesh.rows] @ np.linalg.pinv(mesh.to_world_m).T
    if not shapes.any():
        return
    if owner.data.shape_keys is None:
        owner.shape_key_add(name="Basis", from_mix=False).id_data[_OUR_BASIS] = True
    keys, paths = owner.data.shape_keys, []
    basis = coordinates(keys.reference_key.data)
    for number, shape in enumerate(shapes, 1):
        block = owner.shape_key_add(name=f"{_PREFIX}{number:02}", from_mix=False)
        block.data.foreach_set("co", (basis + shape).astype(np.float32).ravel())
        block.slider_min, block.slider_max, block.value = -2, 2, 0  # with room for the curves between their keys
        paths.append(block.path_from_id("value"))
    frame_s = np.ptp(shaking.times_s) / np.ptp(frames)
    for action, amounts, rates in zip(actions, shaking.amounts, shaking.rates, strict=True):
        clip, slopes = new_clip(f"{action.name} tissue", keys), rates * frame_s
        for path, values, own_slopes in zip(paths, amounts.T, slopes.T, strict=True):
            curves.write_smooth(clip.curve(path, 0, "Tissue"), frames, values, own_slopes)
        add_track(keys, clip, action)


def remove_shapes(owner: bpy.types.Object) -> None:
    keys = owner.data.shape_keys
    if not (ours := [block for block in (keys.key_blocks if keys else ()) if block.name.startswith(_PREFIX)]):
        return
    remove_tracks(keys)
    for block in reversed(ours):
        owner.shape_key_remove(block)
    animation = keys.animation_data
    if animation is not None and not (animation.action or animation.nla_tracks or animation.drivers):
        keys.animation_data_clear()
    if keys.pop(_OUR_BASIS, False) and len(keys.key_blocks) == 1:
        owner.shape_key_clear()
