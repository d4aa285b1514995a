"""What each game engine wants of an export. Importing this needs no numpy."""

from typing import Any, NamedTuple


class Engine(NamedTuple):
    label: str
    suffix: str  # of the format that it reads best
    fbx: dict[str, Any]  # for Blender's exporter


ENGINES = {
    "unity": Engine("Unity", ".fbx", {"apply_scale_options": "FBX_SCALE_ALL"}),
    "unreal": Engine("Unreal", ".fbx", {"mesh_smooth_type": "FACE"}),
    "godot": Engine("Godot", ".glb", {}),
}
