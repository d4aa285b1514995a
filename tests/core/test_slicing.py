import threading
import time
from contextlib import closing

import pytest

from truetake.core.progress import Blocking, Progress, computed, detached, finish, stage
from truetake.core.slicing import Slicer


def driven(work):
    slicer = Slicer(work)
    try:
        while True:
            slicer.advance(0.001)
    except StopIteration as stop:
        return stop.value
    finally:
        slicer.close()


def test_only_detached_stretches_leave_the_callers_thread():
    def inner():
        first = threading.get_ident()
        yield Progress(0.5, "Half")
        return first, threading.get_ident()

    def outer():
        inside = yield from stage(detached(inner(), "Working"), 0.2, 0.4)
        return [each == own for each in (*inside, threading.get_ident())]

    own = threading.get_ident()
    assert driven(outer()) == [False, False, True]
    assert finish(outer()) == [True, True, True]


def test_an_error_on_the_thread_is_cleared_up_on_the_callers():
    cleared = []

    def work():
        try:
            yield from computed(lambda: 1 / 0, "Dividing")
        finally:
            cleared.append(threading.get_ident())

    with pytest.raises(ZeroDivisionError):
        driven(work())
    assert cleared == [threading.get_ident()]


def test_a_slice_returns_while_the_thread_works_and_closing_leaves_none():
    def endless():
        try:
            while True:
                time.sleep(0.001)
                yield Progress(0.5, "Going")
        finally:
            ended.append(True)

    ended, before, slicer = [], threading.active_count(), Slicer(stage(detached(endless(), "Starting"), 0.0, 0.5))
    while slicer.progress != (0.25, "Going"):
        slicer.advance(0.01)
    assert slicer.is_busy
    slicer.close()
    assert (ended, threading.active_count()) == ([True], before)


def test_the_window_gets_its_turn_before_what_cannot_be_stopped(monkeypatch):
    monkeypatch.setattr("truetake.core.slicing._REDRAW_S", 600)
    began = []

    def work():
        yield Blocking(0.0, "Exporting")
        began.append(True)

    with closing(Slicer(stage(work(), 0.5, 1.0))) as slicer:
        slicer.advance(60)
        slicer.advance(60)
        assert (slicer.progress, began) == ((0.5, "Exporting"), [])
