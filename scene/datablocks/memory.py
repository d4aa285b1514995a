"""What is worked out once and kept between clicks or redraws. None of it points into Blender's data."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import bpy
from bpy.app.handlers import persistent

_Value = TypeVar("_Value")


class Memory:
    """Keeps the most recently used values, until another file is loaded."""

    def __init__(self, most: int = 1) -> None:
        self._most = most
        self._values: dict[Hashable, Any] = {}
        _memories.append(self)

    def recall(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        value: _Value = self._values.pop(key) if key in self._values else make()
        self.keep(key, value)
        return value

    def get(self, key: Hashable) -> Any:
        """The value, or None."""
        return self._values.get(key)

    def keep(self, key: Hashable, value: object) -> None:
        self._values[key] = value
        while len(self._values) > self._most:
            del self._values[next(iter(self._values))]

    def forget(self) -> None:
        self._values.clear()


_memories: list[Memory] = []
played = Memory(160)  # what overlays have read from a rig's keys, until any edit


@persistent
def forget_all(*_loading: object) -> None:
    for memory in _memories:
        memory.forget()


def register() -> None:
    bpy.app.handlers.load_pre.append(forget_all)


def unregister() -> None:
    bpy.app.handlers.load_pre.remove(forget_all)
    forget_all()
