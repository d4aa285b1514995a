"""A flat sheet of flesh on one bone, whose answers are known."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import synthetic
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from truetake.core.body.fitting import figure_skin
from truetake.core.errors import TrueTakeError
from truetake.core.motion.kinematics import Track
from truetake.core.motion.motion import Motion
from truetake.core.motion.rotations import IDENTITY, about
from truetake.core.motion.skeleton import Skeleton
from truetake.core.progress import finish
from truetake.core.sensors.log import ImuLog
from truetake.core.tissue import shapes
from truetake.core.tissue.flesh import Flesh, automatic_softness
from truetake.core.tissue.response import Clock, Drive, teleports_s
from truetake.core.tissue.ringing import ringing_of
from truetake.core.tissue.settings import TissueSettings
from truetake.core.tissue.shapes import shake

BONE = Skeleton(("bone",), (-1,), np.zeros((1, 3)), np.array([[0, 0, 1.0]]))
FREE = TissueSettings(largest_cm=30, preroll_s=0)
X, Y, Z = np.eye(3)


def sheet(count=9, size_m=(0.3, 0.3), softness=lambda x, y: np.ones_like(x), rows=None):
    rows = rows or count
    x, y = (each.ravel() for each in np.meshgrid(np.linspace(0, size_m[0], count), np.linspace(0, size_m[1], rows)))
    corners = (np.arange(rows - 1)[:, None] * count + np.arange(count - 1)).reshape(-1, 1)
    triangles = np.vstack([corners + np.array([0, 1, count + 1]), corners + np.array([0, count + 1, count])])
    return Flesh(np.column_stack([x, y, 0 * x]), triangles, np.ones((len(x), 1)), softness(x, y))


def blob(x, y):
    return np.clip(1 - ((x - 0.15) ** 2 + (y - 0.15) ** 2) / 0.15**2, 0, 1) ** 2


def moving(path_m, turn_rad=np.zeros_like):
    return Drive(lambda _joints, times_s: {0: Track(about(Z, turn_rad(times_s)), path_m(times_s))})


def strike_m(times_s):
    """Falls at 1 m/s, and stops within about 10 ms at 0.2 s."""
    return 0.003 * np.logaddexp(0, (0.2 - times_s) / 0.003)


def moves_m(flesh, drive, tissue=FREE, rate_hz=480, duration_s=0.8, stride=1):
    clock = Clock(1 / rate_hz, round(duration_s * rate_hz) + 1, stride)
    shaking = finish(shake(flesh, BONE, [drive], clock, tissue))
    return shaking.times_s, np.einsum("ts,sva->tva", shaking.amounts[0], shaking.shapes_m)


def oscillator_m(times_s, frequency_hz, damping):
    """By a general integrator, with the strike's acceleration written out."""
    rate = 2 * np.pi * frequency_hz

    def slopes(t, state):
        acceleration = 1 / (4 * 0.003 * np.cosh(np.clip((t - 0.2) / 0.006, -50, 50)) ** 2)
        return state[1], -acceleration - 2 * damping * rate * state[1] - rate**2 * state[0]

    return solve_ivp(slopes, times_s[[0, -1]], [0, 0], t_eval=times_s, max_step=1e-3, rtol=1e-9, atol=1e-12).y[0]


@pytest.mark.parametrize(("axis", "firmness"), [(0, 1), (2, 1.6)])
@pytest.mark.parametrize("damping", [0.05, 0.3, 1])
def test_even_flesh_is_a_damped_oscillator_and_firmer_along_its_normal(axis, firmness, damping):
    drive = moving(lambda t: np.outer(strike_m(t), np.eye(3)[axis]))
    times_s, moves = moves_m(sheet(), drive, replace(FREE, damping=damping))
    wanted_m = oscillator_m(times_s, 8 * firmness, damping)
    assert np.abs(moves - wanted_m[:, None, None] * np.eye(3)[axis]).max() < 0.01 * np.abs(wanted_m).max()


def test_it_converges_in_the_step_at_second_order():
    errors_m = []
    for rate_hz in (240, 480, 960):
        times_s, moves = moves_m(sheet(3), moving(lambda t: np.outer(strike_m(t), X)), rate_hz=rate_hz)
        errors_m.append(np.abs(moves[:, 0, 0] - oscillator_m(times_s, 8, FREE.damping)).max())
    assert errors_m[0] > 3.5 * errors_m[1] > 12 * errors_m[2]


def test_the_density_of_the_mesh_does_not_matter():
    drive = moving(lambda t: np.outer(strike_m(t), X + Z))
    coarse, fine, finest = (moves_m(sheet(n, softness=blob), drive, stride=4)[1][:, n * n // 2] for n in (17, 41, 81))
    assert np.abs(fine - finest).max() < 0.03 * np.abs(finest).max()
    assert np.abs(coarse).max() == pytest.approx(np.abs(finest).max(), rel=0.05)  # with 2 cm between its vertices


def test_a_take_too_long_to_keep_shakes_as_a_short_one(monkeypatch):
    drive = moving(lambda t: np.outer(strike_m(t), X))
    kept_m = moves_m(sheet(), drive, duration_s=1.5)[1]
    monkeypatch.setattr(shapes, "_MOST_KEPT_NUMBERS", 0)
    np.testing.assert_allclose(moves_m(sheet(), drive, duration_s=1.5)[1], kept_m, atol=1e-9 * kept_m.max())


def test_a_wave_travels_to_flesh_that_nothing_pushes():
    strip = sheet(121, (1.2, 0.06), rows=7)
    pushed = strip.vertices_m[:, :1] < 0.1
    strip = replace(strip, weights=np.hstack([pushed, ~pushed]).astype(float))
    bones = Skeleton(("a", "b"), (-1, -1), np.zeros((2, 3)), np.ones((2, 3)))

    def world(_joints, times_s):
        still = about(Z, 0 * times_s)
        return {0: Track(still, np.outer(strike_m(times_s), Y)), 1: Track(still, np.zeros((len(times_s), 3)))}

    tissue = replace(FREE, frequency_hz=3, wave_m_s=2, damping=0.01)
    shaking = finish(shake(strip, bones, [Drive(world)], Clock(1 / 480, 385), tissue))
    sizes_m = np.abs(shaking.amounts[0] @ shaking.shapes_m[:, [40, 90], 1])
    arrivals_s = shaking.times_s[np.argmax(sizes_m > 0.2 * sizes_m.max(axis=0), axis=0)]
    assert 0.5 / np.diff(arrivals_s)[0] == pytest.approx(2, rel=0.15)


def test_a_spin_flings_the_flesh_outwards_and_preroll_settles_it_before_the_first_frame():
    flesh, tissue = sheet(), replace(FREE, wave_m_s=0, preroll_s=2)
    _, moves = moves_m(flesh, moving(lambda t: np.zeros((len(t), 3)), lambda t: 5 * t), tissue)
    wanted_m = flesh.vertices_m * (5 / (2 * np.pi * 8)) ** 2
    assert np.abs(moves - wanted_m).max() < 0.01 * wanted_m.max()


def test_a_loop_is_the_steady_swing_from_its_first_frame():
    rate, drive = 2 * np.pi * 5, moving(lambda t: np.outer(0.01 * np.sin(2 * np.pi * 5 * t), X))
    times_s, moves = moves_m(sheet(3), drive, replace(FREE, loop=True, damping=0.02), duration_s=0.4)
    own = 2 * np.pi * 8
    wanted_m = np.imag(0.01 * rate**2 / (own**2 - rate**2 + 2j * 0.02 * own * rate) * np.exp(1j * rate * times_s))
    assert moves[0] == pytest.approx(moves[-1], abs=1e-9)
    assert np.abs(moves[:, 0, 0] - wanted_m).max() < 0.02 * wanted_m.max()


def jumping(by_m, fps):
    offsets_m = np.outer(np.arange(fps) >= fps // 2, by_m * X)[:, None]
    motion = Motion(BONE, fps, np.tile(IDENTITY, (fps, 1, 1)), offsets_m)
    return Drive(motion.world, teleports_s(motion, [0]))


def test_a_teleport_is_not_felt():
    assert np.abs(moves_m(sheet(), jumping(10, 24), duration_s=0.95)[1]).max() < 1e-3


@settings(max_examples=25)
@given(st.floats(0.5, 40), st.floats(0.01, 1), st.floats(0, 10), st.floats(0.1, 30), st.floats(0, 1e4), st.booleans())
def test_nothing_passes_the_largest_displacement(frequency_hz, damping, wave_m_s, largest_cm, jump_m, loop):
    tissue = TissueSettings(frequency_hz, damping, largest_cm, wave_m_s=wave_m_s, loop=loop)
    unseen = replace(jumping(jump_m, 24), cuts_s=np.empty((0, 2)))
    moves = moves_m(sheet(softness=blob), unseen, tissue, rate_hz=48)[1]
    assert np.linalg.norm(moves, axis=-1).max() <= 1.001 * largest_cm / 100


def test_memory_does_not_grow_with_the_steps():
    peaks = []
    for stride in (16, 128):
        tracemalloc.start()
        moves_m(sheet(), moving(lambda t: np.outer(strike_m(t), X)), rate_hz=100 * stride, stride=stride)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_seams_stay_shut_and_stray_vertices_do_no_harm():
    whole = sheet(softness=blob)
    rows = np.r_[whole.triangles.ravel(), 40, 40]  # every triangle by itself, and two vertices of none
    triangles = np.vstack([np.arange(whole.triangles.size).reshape(-1, 3), [0, 0, 1]])
    torn = Flesh(whole.vertices_m[rows], triangles, whole.weights[rows], whole.softness[rows])
    drive = moving(lambda t: np.outer(strike_m(t), X + Z))
    assert moves_m(torn, drive)[1] == pytest.approx(moves_m(whole, drive)[1][:, rows], abs=1e-4)


def test_flesh_with_no_softness_is_refused():
    with pytest.raises(TrueTakeError, match="paint"):
        moves_m(sheet(softness=lambda x, y: 0 * x), jumping(0, 24))


def test_the_automatic_softness_is_on_belly_and_buttocks_and_not_on_head_hands_or_shins():
    skeleton = synthetic.take().skeleton
    skin = figure_skin(skeleton)
    softness = automatic_softness(skin.vertices_m, skin.weights, skeleton, synthetic.parts())

    def at(*point_m):
        return softness[np.argmin(np.linalg.norm(skin.vertices_m - point_m, axis=1))]

    assert min(at(0, -0.15, 1.07), at(0.08, 0.15, 0.93), at(0.1, -0.1, 0.75)) > 0.35
    assert max(at(0, -0.1, 1.7), at(0.65, 0, 0.97), at(0.12, -0.07, 0.3), at(0, 0.12, 1.35)) < 0.05


def worn_on_flesh(frequency_hz, damping, noise_m_s2=0.2):
    times_s = np.arange(320) / 400
    one = np.gradient(np.gradient(oscillator_m(times_s, frequency_hz, damping) + strike_m(times_s))) * 400**2
    acc = np.outer(np.concatenate([one * size for size in (1, 1.3, 0.8, 1.1)]), [0.6, 0, 0.8]) + 9.81 * Z
    acc += np.random.default_rng(0).normal(0, noise_m_s2, acc.shape)
    return ImuLog("belly.csv", np.arange(len(acc)) / 400, acc, None, True)


@pytest.mark.parametrize(("frequency_hz", "damping"), [(5.5, 0.1), (9, 0.25), (18, 0.15)])
def test_a_sensor_on_the_flesh_gives_its_frequency_and_damping(frequency_hz, damping):
    ringing = ringing_of(worn_on_flesh(frequency_hz, damping))
    assert (ringing.frequency_hz, ringing.damping) == pytest.approx((frequency_hz, damping), rel=0.06)


def test_a_log_that_does_not_ring_is_refused():
    with pytest.raises(TrueTakeError, match="no clear ringing"):
        ringing_of(worn_on_flesh(9, 0.2, noise_m_s2=60))
    with pytest.raises(TrueTakeError, match="no jolt"):
        ringing_of(ImuLog("still.csv", np.arange(400) / 400, np.tile(9.81 * Z, (400, 1)), None, True))
