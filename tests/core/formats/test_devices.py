"""Synthetic logs in the layouts that devices and apps write, each of which must give the same readings."""

import numpy as np
import pytest

from truetake.core.errors import TrueTakeError
from truetake.core.formats.imu.layout import Layout
from truetake.core.formats.logs import read_log, read_logs
from truetake.core.formats.toml_tables import read_toml

G, T = 9.80665, np.arange(300) / 100
GRAVITY = G * np.column_stack([np.sin(0.3 * T), 0 * T, np.cos(0.3 * T)])
OWN = np.outer(T > 1, [1, 2, 0.5]) * np.sin(9 * T)[:, None]
ACC, GYRO = GRAVITY + OWN, np.outer(np.sin(4 * T), [0.2, 0.3, -0.1])
NS = [str(1_700_000_000 * 10**9 + k * 10**7) for k in range(300)]
CLOCK = [f"2024-05-06 10:00:{k // 100:02}:{k % 100 * 10:03}" for k in range(300)]


def table(header, *columns, separator=","):
    def cells(value):
        return [value] if isinstance(value, str) else [f"{each:.7f}" for each in np.atleast_1d(value)]

    rows = (separator.join(cell for value in row for cell in cells(value)) for row in zip(*columns, strict=True))
    return "\n".join([*filter(None, [header]), *rows, ""])


def xyz(pattern):
    return ",".join(pattern.format(axis, axis.upper()) for axis in "xyz")


def phone(sign, metadata):
    streams = {"Accelerometer": sign * OWN, "Gravity": sign * GRAVITY, "Gyroscope": GYRO}
    streams["AccelerometerUncalibrated"] = sign * ACC / (G if sign < 0 else 1)
    files = {f"{name}.csv": table("time,seconds_elapsed,z,y,x", NS, T, each[:, ::-1]) for name, each in streams.items()}
    return files | {"Metadata.csv": f'version,device name,platform,standardisation\n3,"a, b",{metadata}\n'}


WRIST = f"time,seconds_elapsed,{xyz('rotationRate{1}')},{xyz('gravity{1}')},{xyz('acceleration{1}')}"
ROS = f"{xyz('field.angular_velocity.{}')},field.angular_velocity_covariance0,{xyz('field.linear_acceleration.{}')}"
SENSORLOG = (
    f"loggingTime(txt),accelerometerTimestamp_sinceReboot(s),{xyz('accelerometerAcceleration{1}(G)')},"
    f"gyroTimestamp_sinceReboot(s),{xyz('gyroRotation{1}(rad/s)')},motionTimestamp_sinceReboot(s),"
    f"{xyz('motionRotationRate{1}(rad/s)')},{xyz('motionUserAcceleration{1}(G)')},{xyz('motionGravity{1}(G)')}"
)
WITH_GYROSCOPE = {
    "Android": phone(1, "android,false"),
    "iPhone": phone(-1, "ios,false"),
    "iPhone, standardised": phone(1, "ios,true"),
    "watch": {"WristMotion.csv": table(WRIST, NS, T, GYRO, -GRAVITY / G, -OWN / G)},
    "watch, standardised": {"WristMotion.csv": table(WRIST, NS, T, GYRO, GRAVITY, OWN)},
    "watch beside an iPhone's metadata": {
        "WristMotion.csv": table(WRIST, NS, T, GYRO, -GRAVITY / G, -OWN / G),
        "Metadata.csv": "platform\nios\n",
    },
    "SensorLog": {"a.csv": table(SENSORLOG, CLOCK, T, -ACC / G, T, GYRO, T, GYRO, -OWN / G, -GRAVITY / G)},
    "ROS": {"a.csv": table(f"%time,field.header.frame_id,{ROS}", NS, ["imu"] * 300, GYRO, 0 * T, ACC)},
    "ROS 2": {"a.csv": table(f"header.stamp.sec,header.stamp.nanosec,{ROS}", T // 1, T % 1 * 1e9, GYRO, 0 * T, ACC)},
    "EuRoC": {
        "a.csv": table(f"#timestamp [ns],{xyz('w_RS_S_{} [rad s^-1]')},{xyz('a_RS_S_{} [m s^-2]')}", NS, GYRO, ACC)
    },
    "Physics Toolbox": {"a.csv": table(f"{xyz('w{}')},time,{xyz('a{}')},{xyz('gF{}')}", GYRO, T, OWN, ACC / G)},
    "Xsens DOT, reordered": {
        "a.csv": table(
            f"{xyz('gyr {}')},sample time fine,{xyz('ACC_{1}')},PacketCounter", np.degrees(GYRO), T * 1e6, ACC, T * 100
        )
    },
    "no header": {"a.csv": table("", T, GYRO, ACC)},
    "a row for each quantity": {
        "a.csv": table(
            "time,sensor,x,y,z",
            T.repeat(2),
            ["Accelerometer", "Gyroscope"] * 300,
            np.hstack([ACC, GYRO]).reshape(-1, 3),
        )
    },
}
WITHOUT = {
    "watch, uncalibrated": {"WatchAccelerometerUncalibrated.csv": table("time,seconds_elapsed,x,y,z", NS, T, -ACC / G)},
    "ActiGraph": {
        "a.csv": table(f"--- Made by ActiLife at 100 Hz Filter Normal ---\n{xyz('Accelerometer {1}')}", ACC / G)
    },
    "GENEActiv": {"a.csv": table("Device Type,GENEActiv\0\0\0\nUnits,g\0\0", CLOCK, ACC / G, 0 * GYRO)},
    "no header": {"a.csv": table("", T + 1.7e9, ACC / G)},
    "no header, a title and a last separator": {"a.csv": table("Monday", T, ACC, [""] * 300)},
    "Noraxon": {
        "a.csv": table(f"time,{xyz('Noraxon MyoMotion-Segments-Pelvis-Acceleration-{} (mG)')}", T, 1000 * ACC / G)
    },
    "an empty column": {"a.csv": table(f"time,{xyz('acc_{}')},{xyz('gyr_{}')}", T, ACC, GYRO[:, :2], [""] * 300)},
}


def written(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@pytest.mark.parametrize(("name", "has_gyro"), [*((e, True) for e in WITH_GYROSCOPE), *((e, False) for e in WITHOUT)])
def test_every_layout_gives_the_same_readings(tmp_path, name, has_gyro):
    log = read_log(written(tmp_path, (WITH_GYROSCOPE if has_gyro else WITHOUT)[name]))
    assert (log.rate_hz, log.has_gravity) == (pytest.approx(100, rel=1e-4), True)
    assert log.acc_m_s2 == pytest.approx(ACC, abs=1e-3)
    assert log.gyro_rad_s == (pytest.approx(GYRO, abs=1e-3) if has_gyro else None)
    assert any("Apple" in note for note in log.notes) == (
        "standardised" not in name and name[:5] in ("iPhon", "watch", "Senso")
    )
    assert any("gyr_z" in note for note in log.notes) == (name == "an empty column")


def test_a_layout_says_the_sign_where_nothing_else_does(tmp_path):
    path = written(tmp_path, {"a.csv": table(f"time,{xyz('acc_{}')}", T, -ACC)}) / "a.csv"
    assert read_log(path, Layout(has_apple_sign=True)).acc_m_s2 == pytest.approx(ACC, abs=1e-5)


@pytest.mark.parametrize("order", [np.arange(600), np.argsort(np.arange(600) % 2, kind="stable")])
def test_two_devices_in_one_file_are_two_sensors(tmp_path, order):
    times_s, names = np.column_stack([T, T + 0.004]).ravel(), np.array(["left", "right"] * 300)
    both = np.hstack([ACC, ACC[:, ::-1]]).reshape(-1, 3)
    written(tmp_path, {"a.csv": table(f"time,Device Name,{xyz('acc_{}')}", times_s[order], names[order], both[order])})
    left, right = read_logs(tmp_path / "a.csv")
    assert (left.name, right.rate_hz) == ("a.csv#left", pytest.approx(100))
    assert np.hstack([left.acc_m_s2, right.acc_m_s2[:, ::-1]]) == pytest.approx(np.hstack([ACC, ACC]), abs=1e-5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            table(f"time,{xyz('acc_{}')}", np.arange(600) / 200, np.hstack([ACC, -ACC]).reshape(-1, 3)),
            "several devices",
        ),
        (
            table(f"time (ms),{xyz('acc_{}')}", [f'"{1e6 + 1e3 * each:,.1f}"' for each in T], ACC),
            "'1,000,000.0'.*thousands",
        ),
        (table(f"time,{xyz('acc_{}')}", [f"{each:.2f} s" for each in T], ACC), "'0.00 s'.*units"),
        (table(f"time,{xyz('acc_{}')}", T, *([f"{v:.2f} g" for v in axis] for axis in ACC.T / G)), "'0.00 g'.*units"),
        (table("", T[:9], np.ones((9, 5000))), "more than 5000 columns"),
        (table("", T, 100 * OWN), "no columns that TrueTake recognises"),
    ],
    ids=range(6),
)
def test_a_refusal_names_the_real_cause(tmp_path, text, cause):
    with pytest.raises(TrueTakeError, match=cause):
        read_log(written(tmp_path, {"a.csv": text}) / "a.csv")


@pytest.mark.parametrize("path", [r"C:\Users\ann\a.csv", r"C:\takes\new.csv", r"logs\foot.csv", "D:\\logs\\"])
def test_a_windows_path_in_double_quotes_is_told_to_use_single_ones(tmp_path, path):
    with pytest.raises(TrueTakeError, match=r"Line 2 .* single quotes"):
        read_toml(written(tmp_path, {"a.toml": f'# "\\q"\nlog = "{path}"\n'}) / "a.toml", dict)
    escaped = path.replace("\\", "\\\\")
    written(tmp_path, {"a.toml": f"a = '{path}'\nb = \"{escaped}\""})
    assert read_toml(tmp_path / "a.toml", dict) == {"a": path, "b": path}
