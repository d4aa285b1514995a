from dataclasses import replace

import numpy as np
import pytest
import synthetic
from scipy.spatial.transform import Rotation
from synthetic import parts, take, with_log, worn

from truetake.core.demo.recording import looped
from truetake.core.errors import TrueTakeError
from truetake.core.progress import finish
from truetake.core.sensors.placement import place_sensors, wearers
from truetake.core.sensors.sensor import Known
from truetake.core.sensors.site import Site
from truetake.core.sensors.sync import _best_turned_trace
from truetake.core.sensors.trace import clipped_acc


def place(*sensors, sync="each", motion=None):
    return finish(place_sensors(motion or take(), parts(), sensors, sync))


def mount_error_deg(found, real):
    return np.degrees(2 * np.arccos(min(abs(found.mount @ real.mount), 1)))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("part", ["pelvis", "foot.R", "shin.L", "hand.L"])
def test_clock_mounting_lever_and_bias_are_found_with_no_calibration_pose(part, seed):
    sensor, real = worn(part, seed)
    placed = place(sensor)[0]
    found, is_sure = placed.calibration, placed.confidences["lever_m"] > 0.5
    assert found.log_times_s(4.0) == pytest.approx(real.log_times_s(4.0), abs=0.002)
    assert mount_error_deg(found, real) < 2.5
    # A leg that swings in one plane does not show how far along the hinge a sensor sits, and the confidence says so.
    assert is_sure == (part in ("pelvis", "hand.L"))
    assert np.abs(found.lever_m - real.lever_m)[0 if is_sure else 1 :].max() < 0.035
    assert np.abs(found.gyro_bias_rad_s - real.gyro_bias_rad_s).max() < 0.02


def test_a_drifting_clock_is_followed():
    long = looped(take(), 120)
    real, site = replace(worn("pelvis").calibration, drift_ppm=600.0), Site(parts()["pelvis"])
    log = synthetic.recorded(long, site, real, "long", 200, np.random.default_rng(0))
    placed = place(replace(worn("pelvis").sensor, log=log), motion=long)[0]
    assert placed.calibration.drift_ppm == pytest.approx(600, abs=10)
    assert placed.confidences["drift_ppm"] > 0.9


def test_a_log_that_starts_late_is_found():
    sensor, real = worn("foot.L")
    late = with_log(
        sensor,
        times_s=sensor.log.times_s[:-1600],
        acc_m_s2=sensor.log.acc_m_s2[1600:],
        gyro_rad_s=sensor.log.gyro_rad_s[1600:],
    )
    assert place(late)[0].calibration.offset_s == pytest.approx(real.offset_s - 4, abs=0.003)


def test_what_is_set_by_hand_is_kept_and_has_no_confidence():
    sensor, real = worn("pelvis")
    placed = place(replace(sensor, known=Known(offset_s=real.offset_s + 0.01, lever_m=np.zeros(3))))[0]
    assert (placed.calibration.offset_s, *placed.calibration.lever_m) == (real.offset_s + 0.01, 0, 0, 0)
    assert {"offset_s", "lever_m"}.isdisjoint(placed.confidences)


def test_a_log_on_the_wrong_bone_is_told_where_it_belongs():
    for part in ("foot.R", "head"):
        with pytest.raises(TrueTakeError, match=r"moves like foot\.L"):
            place(replace(worn("foot.L").sensor, site=Site(parts()[part])))
    assert wearers(take(), parts(), [worn(part).sensor.log for part in ("shin.R", "pelvis")]) == [parts()["shin.R"], 0]


@pytest.mark.parametrize("speed", [-1, 1.6])
def test_a_log_of_another_take_is_refused(speed):
    sensor = worn("foot.L").sensor
    order = slice(None, None, int(np.sign(speed)))
    other = with_log(
        sensor,
        times_s=sensor.log.times_s / abs(speed),
        acc_m_s2=sensor.log.acc_m_s2[order],
        gyro_rad_s=sensor.log.gyro_rad_s[order],
    )
    with pytest.raises(TrueTakeError, match="does not move like LeftFoot"):
        place(other)


def test_noise_is_refused_rather_than_matched_to_a_sliver_of_the_take():
    sensor, random = worn("foot.L").sensor, np.random.default_rng(0)
    acc_m_s2, gyro_rad_s = random.normal(0, 100, (2, *sensor.log.acc_m_s2.shape))
    with pytest.raises(TrueTakeError, match="does not move like"):
        place(with_log(sensor, acc_m_s2=acc_m_s2, gyro_rad_s=gyro_rad_s))


def test_an_inferred_gyroscope_unit_is_checked_against_the_take():
    sensor = worn("pelvis").sensor
    placed = place(with_log(sensor, gyro_rad_s=np.degrees(sensor.log.gyro_rad_s), is_gyro_unit_inferred=True))[0]
    assert placed.match > 0.99
    assert "deg/s" in placed.notes[0]


def test_an_offset_that_misses_the_take_is_refused():
    with pytest.raises(TrueTakeError, match="hardly overlaps"):
        place(replace(worn("pelvis").sensor, known=Known(offset_s=500.0)))


def test_logs_on_one_clock_get_one_offset():
    each = [worn(part, drift_ppm=0.0) for part in ("pelvis", "foot.L", "head")]
    placed = place(*(with_log(sensor, clock_start_s=100 - real.offset_s) for sensor, real in each), sync="clock")
    errors_s = [
        found.calibration.log_times_s(4.0) - real.log_times_s(4.0)
        for found, (_, real) in zip(placed, each, strict=True)
    ]
    assert np.ptp(errors_s) < 1e-9
    assert abs(errors_s[0]) < 0.002


def test_a_common_shake_lines_logs_up():
    each, shaken = (
        [worn(part, drift_ppm=0.0, offset_s=offset_s) for part, offset_s in (("pelvis", 4.0), ("foot.L", 5.3))],
        [],
    )
    for seed, (sensor, real) in enumerate(each):
        since_s = sensor.log.times_s - real.offset_s + 3
        shake = 15 * np.sin(2 * np.pi * (3 * since_s + since_s**2)) * (since_s > 0) * (since_s < 2)
        held = Rotation.random(random_state=seed).apply(np.outer(shake, [0.3, 0, 1]) + np.array([0, 0, 9.81]))
        shaken.append(with_log(sensor, acc_m_s2=np.where(since_s[:, None] < 2.5, held, sensor.log.acc_m_s2)))
    pelvis, foot = place(*shaken, sync="shake")
    assert foot.calibration.offset_s - pelvis.calibration.offset_s == pytest.approx(1.3, abs=1e-6)
    with pytest.raises(TrueTakeError, match="no shake"):
        place(*(sensor for sensor, _ in each), sync="shake")


def test_the_closed_form_trace_agrees_with_singular_values():
    matrices = np.random.default_rng(0).normal(size=(200, 3, 3)) + 2 * np.eye(3)
    values = np.linalg.svd(matrices, compute_uv=False)
    values[:, 2] *= np.sign(np.linalg.det(matrices))
    assert np.allclose(_best_turned_trace(matrices.transpose(1, 2, 0)), values.sum(axis=1), rtol=0.02)


def test_strides_that_are_alike_are_not_taken_for_clipping():
    times_s = np.arange(4000) / 400
    acc = np.random.default_rng(0).normal(0, 0.05, (4000, 3))
    acc[:, 2] += 9.8 + 80 * np.exp(-(((times_s % 1 - 0.5) / 0.004) ** 2))
    assert not clipped_acc(acc).any()
    assert clipped_acc(np.minimum(acc, 50)).sum() == 30


@pytest.mark.parametrize("part", ["pelvis", "chest", "hand.L"])
@pytest.mark.parametrize(
    ("acc", "gyro", "said"), [(-1, 1, "opposite sign"), (1, 180 / np.pi, "deg/s"), (-1, np.pi / 180, "rad/s")]
)
def test_the_take_corrects_a_sign_or_an_inferred_unit(part, acc, gyro, said):
    sensor = worn(part).sensor
    log = sensor.log
    odd = with_log(sensor, acc_m_s2=acc * log.acc_m_s2, gyro_rad_s=gyro * log.gyro_rad_s, is_gyro_unit_inferred=True)
    (placed,) = place(odd)
    assert np.allclose(placed.trace.log.acc_m_s2, log.acc_m_s2) and np.allclose(
        placed.trace.log.gyro_rad_s, log.gyro_rad_s
    )
    assert any(said in note for note in placed.notes)
    assert wearers(take(), parts(), [odd.log]) == [parts()[part]]
