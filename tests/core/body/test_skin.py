import numpy as np
import pytest

from truetake.core.body.figure import figure_skeleton
from truetake.core.body.fitting import figure_skin
from truetake.core.body.surface import surface_net


def test_a_sphere_comes_out_round_closed_and_facing_outwards():
    vertices, quads = surface_net(np.linalg.norm(np.indices((30, 30, 30)) - 14.3, axis=0) - 11)
    a, b, c, d = (vertices - 14.3)[quads.T]
    volume = np.sum(a * (np.cross(b, c) + np.cross(c, d))) / 6
    assert np.allclose(np.linalg.norm(vertices - 14.3, axis=1), 11, atol=0.1)
    assert volume == pytest.approx(4 / 3 * np.pi * 11**3, rel=0.02)


def test_the_figure_stands_on_the_floor_and_no_leg_pulls_the_other():
    skeleton = figure_skeleton()
    skin = figure_skin(skeleton)
    assert (skin.vertices_m[:, 2].min(), skin.vertices_m[:, 2].max()) == pytest.approx((0, 1.78), abs=0.01)
    assert np.allclose(skin.weights.sum(axis=1), 1)
    is_right_leg = (skin.vertices_m[:, 0] < 0) & (skin.vertices_m[:, 2] < 0.75)
    assert not skin.weights[is_right_leg][:, skeleton.subtree(skeleton.names.index("LeftUpLeg"))].any()
