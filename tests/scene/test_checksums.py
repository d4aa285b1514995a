"""A short stretch of a long curve is rewritten, and checked for the animator's keys, by itself."""

import bpy
import numpy as np
import pytest

from truetake.scene.animation import curves
from truetake.scene.animation.actions import new_clip
from truetake.scene.take import checksums

FRAMES = np.arange(-50.0, 950)


def wave(frames):
    return frames, np.sin(frames / 9), np.cos(frames / 9) / 9


@pytest.fixture
def clip(scene):
    clip = new_clip("Clip", bpy.data.objects.new("Owner", None))
    for index in range(2):
        curves.write_smooth(clip.curve("location", index, "Owner"), *wave(FRAMES))
    checksums.mark(clip.action)
    return clip


@pytest.mark.parametrize("count", [2, 15, 21, 60])
@pytest.mark.parametrize("start", [-50, 400, 929])
def test_a_splice_of_any_length_leaves_what_writing_it_all_would(clip, start, count):
    frames = np.r_[FRAMES[start > FRAMES], np.linspace(start, start + 20, count), FRAMES[start + 20 < FRAMES]]
    spliced, whole, span = *clip.curves, {"location": (start, start + 20)}
    curves.splice_smooth(spliced, *wave(frames), slice(start + 50, start + 50 + count))
    assert checksums.differ(clip.action, span) == (count != 21)
    checksums.mark(clip.action, span)
    assert not checksums.differ(clip.action)
    curves.write_smooth(whole, *wave(frames))
    np.testing.assert_array_equal(curves.shapes(spliced), curves.shapes(whole))


@pytest.mark.parametrize("which", ["co", "handle_left"])
def test_an_edit_shows_in_its_own_stretch_and_outlasts_the_marking_of_another(clip, which):
    getattr(clip.curves[1].keyframe_points[150], which).y += 1e-3
    near, far = {"location": (95, 105)}, {"location": (500, 520)}
    assert (checksums.differ(clip.action, near), checksums.differ(clip.action, far)) == (True, False)
    checksums.mark(clip.action, far)
    assert checksums.differ(clip.action)
