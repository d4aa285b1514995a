"""Gives a skin to glTF that only animates nodes, so that Blender imports those as an armature."""

import json
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from ..errors import TrueTakeError
from .gltf import glb_chunks, pack_glb
from .text import read_bytes

_FEWEST_JOINTS = 3


def write_skinned(path: Path, copy: Path) -> bool:
    """Writes the file as a .glb with a skin, and says whether it needed one. VRM's bones get their humanoid names."""
    packed = read_bytes(path)
    try:
        text, data = glb_chunks(packed) if packed.startswith(b"glTF") else (packed, b"")
        document = json.loads(text)
        if document.get("skins") or len(joints := _joints(document)) < _FEWEST_JOINTS:
            return False
        document["skins"] = [{"name": path.stem, "joints": joints}]
        for each in (*document.get("buffers", ()), *document.get("images", ())):
            if not each.get("uri", "data:").startswith("data:"):
                each["uri"] = quote((path.parent / unquote(each["uri"])).as_posix())
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise TrueTakeError(f"{path.name} is not whole glTF ({error}): export it again.") from None
    copy.write_bytes(pack_glb(document, data))
    return True


def _joints(document: dict[str, Any]) -> list[int]:
    """The largest tree of nodes under an animated one, or that under VRM's hips."""
    nodes = document.get("nodes", [])
    channels = [each for animation in document.get("animations", ()) for each in animation["channels"]]
    tops = {each["target"]["node"] for each in channels if "node" in each["target"]}
    if humanoid := document.get("extensions", {}).get("VRMC_vrm_animation", {}).get("humanoid"):
        for name, bone in humanoid["humanBones"].items():
            nodes[bone["node"]]["name"] = name
        tops = {humanoid["humanBones"]["hips"]["node"]}
    parents = {child: parent for parent, node in enumerate(nodes) for child in node.get("children", ())}
    trees = sorted((_subtree(nodes, top) for top in sorted(tops)), key=len, reverse=True)
    if not trees:
        return []
    joints, moving = trees[0], {node for tree in trees if len(tree) >= _FEWEST_JOINTS for node in tree}
    # Limbs that move under hips that do not are still one body.
    while not moving <= set(joints) and joints[0] in parents and parents[joints[0]] not in joints:
        joints = _subtree(nodes, parents[joints[0]])
    return joints


def _subtree(nodes: list[dict[str, Any]], top: int) -> list[int]:
    found = [top]
    for node in found:
        found += nodes[node].get("children", ())
        if len(found) > len(nodes):
            raise ValueError("its nodes form a circle")
    return found
