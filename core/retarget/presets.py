"""The control rigs that TrueTake knows, from `assets/control_rigs`. Importing this needs no numpy."""

import tomllib
from collections.abc import Container, Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple


class Control(NamedTuple):
    follows: str = ""
    at: str = ""
    pole: str = ""


class ControlRig(NamedTuple):
    """A preset, with just the bones that one rig has."""

    name: str
    body: Mapping[str, str]  # each bone's parent, or "". Parents come first
    parts: Mapping[str, str]
    aliases: Mapping[str, str]
    controls: Mapping[str, Control]


def control_rig_of(properties: Container[str], bones: Container[str]) -> ControlRig | None:
    """The preset that fits an armature with these custom properties and bones, if any."""
    for preset in (each for each in _presets() if each["marker"] in properties):
        words = [{"side": side, "finger": finger} for side in "LR" for finger in preset.get("fingers") or [""]]
        body: dict[str, str] = {}
        for chain in ([each.format(**own) for each in chain] for chain in preset["body"] for own in words):
            body |= {b: a for a, b in pairwise(["", *(each for each in chain if each in bones)]) if b not in body}
        parts, aliases = (
            {
                key.format(**own): bone
                for key, each in preset.get(table, {}).items()
                for own in words
                if (bone := each.format(**own)) in body
            }
            for table in ("parts", "aliases")
        )
        every = {
            name.format(**own): Control(**{key: bone.format(**own) for key, bone in entry.items()})
            for name, entry in preset["controls"].items()
            for own in words
        }
        controls = {name: each for name, each in every.items() if name in bones and set(each) <= {"", *body}}
        if "pelvis" in parts and len(controls) > len(parts):
            return ControlRig(preset["name"], body, parts, {k: v for k, v in aliases.items() if k in bones}, controls)
    return None


@cache
def _presets() -> list[dict[str, Any]]:
    paths = sorted((Path(__file__).parents[2] / "assets" / "control_rigs").glob("*.toml"))
    return [tomllib.loads(each.read_text(encoding="utf-8")) for each in paths]
