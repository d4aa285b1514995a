"""Mends the binary glTF that Blender writes, joins its clips, and packs it as one file that appears whole."""

import base64
import json
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

_HEADER, _CHUNK = struct.Struct("<4sII"), struct.Struct("<I4s")


@dataclass
class Gltf:
    document: dict[str, Any]
    data: bytearray

    @classmethod
    def read(cls, path: Path) -> "Gltf":
        """A .glb."""
        text, data = glb_chunks(path.read_bytes())
        return cls(json.loads(text), bytearray(data))

    def write(self, path: Path) -> None:
        """As a .glb, or as a .gltf with its data inside."""
        buffer = {"byteLength": len(self.data)}
        if path.suffix.lower() == ".gltf":
            uri = "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
            path.write_text(json.dumps(self.document | {"buffers": [buffer | {"uri": uri}]}), encoding="utf-8")
            return
        path.write_bytes(pack_glb(self.document | {"buffers": [buffer]}, bytes(self.data)))

    def name_clip(self, name: str, time_factor: float) -> None:
        """Names its animation, and multiplies that one's times."""
        for animation in self.document.get("animations", ()):
            animation["name"] = name
        for index in {e["input"] for animation in self.document.get("animations", ()) for e in animation["samplers"]}:
            accessor = self.document["accessors"][index]
            start = self.document["bufferViews"][accessor["bufferView"]].get("byteOffset", 0)
            times_s = np.frombuffer(self.data, "<f4", accessor["count"], start + accessor.get("byteOffset", 0))
            times_s *= time_factor
            accessor["min"], accessor["max"] = [float(times_s[0])], [float(times_s[-1])]

    def scale(self, factor: float) -> None:
        """By a node above all others."""
        nodes, scene = self.document["nodes"], self.document["scenes"][self.document.get("scene", 0)]
        nodes.append({"name": "Metres", "scale": [factor] * 3, "children": scene["nodes"]})
        scene["nodes"] = [len(nodes) - 1]

    def add_clips(self, other: "Gltf") -> None:
        """Those of another export of the same objects."""
        accessors, views, moved = self.document["accessors"], self.document["bufferViews"], {}
        for animation in other.document.get("animations", ()):
            for sampler, key in ((each, key) for each in animation["samplers"] for key in ("input", "output")):
                if sampler[key] not in moved:
                    accessor, moved[sampler[key]] = other.document["accessors"][sampler[key]], len(accessors)
                    view = other.document["bufferViews"][accessor["bufferView"]]
                    accessors.append(accessor | {"bufferView": len(views)})
                    views.append(view | {"byteOffset": len(self.data)})
                    self.data += other.data[(start := view.get("byteOffset", 0)) : start + view["byteLength"]]
                sampler[key] = moved[sampler[key]]
            self.document.setdefault("animations", []).append(animation)


def glb_chunks(packed: bytes) -> tuple[bytes, bytes]:
    """The JSON and the binary data of a .glb."""
    start = _HEADER.size + _CHUNK.size
    size = int.from_bytes(packed[_HEADER.size : _HEADER.size + 4], "little")
    return packed[start : start + size], packed[start + size + _CHUNK.size :]


def pack_glb(document: dict[str, Any], data: bytes) -> bytes:
    """The bytes of a .glb."""
    text = json.dumps(document, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    chunks = _CHUNK.pack(len(text), b"JSON") + text + (_CHUNK.pack(len(data), b"BIN\0") + data if data else b"")
    return _HEADER.pack(b"glTF", 2, _HEADER.size + len(chunks)) + chunks


def unpack_glb(binary: Path, text: Path) -> None:
    """Replaces a .glb by a .gltf."""
    gltf = Gltf.read(binary)
    binary.unlink()
    gltf.write(text)
