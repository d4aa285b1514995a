"""Apple's devices write acceleration with the opposite sign: at rest it points down, where all others' points up."""

import csv
from collections.abc import Sequence
from dataclasses import replace

from .stream import Stream


def has_apple_sign(metadata: str) -> bool:
    """Whether Sensor Logger's metadata tells of an iPhone whose readings were not standardised to Android's."""
    lines = metadata.lower().splitlines()[:2]
    if len(lines) < 2 or max(map(len, lines)) > csv.field_size_limit():
        return False
    labels, values = ([cell.strip() for cell in row] for row in csv.reader(lines, delimiter=",;"[";" in lines[0]]))
    facts = dict(zip(labels, values, strict=False))
    return facts.get("platform") == "ios" and facts.get("standardisation") != "true"


def with_usual_sign(streams: Sequence[Stream], name: str) -> list[Stream]:
    """The streams of a file with Apple's sign, as any other sensor would have written them."""
    note = f"{name} has Apple's sign of acceleration, which is reversed to everyone else's."
    return [
        replace(each, values=-each.values, notes=(*each.notes, *[note] * (each.quantity == "acc")), is_sign_known=True)
        if each.quantity in ("acc", "gravity") and not each.is_sign_known
        else each
        for each in streams
    ]
