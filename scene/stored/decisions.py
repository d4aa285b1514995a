"""A reviewer's decisions in the list of impacts."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...core.impact.doubts import needs_look

held: list[None] = []  # not empty while the list is filled by a job, and not by the reviewer


@contextmanager
def undecided() -> Iterator[None]:
    """Within it, setting an impact's values solves nothing."""
    held.append(None)
    try:
        yield
    finally:
        held.pop()


def is_doubtful(impact: Any) -> bool:
    return needs_look(impact.doubts, mute=impact.mute, accepted=impact.accepted)


def chosen_impact(stored: Any) -> Any:
    return stored.impacts[stored.impact_index] if 0 <= stored.impact_index < len(stored.impacts) else None
