import numpy as np
from scipy.spatial.transform import Rotation

from truetake.core.motion.kinematics import Track
from truetake.core.sensors.site import STENCIL_STEP_S, imu_readings, stencil


def test_a_sensor_on_a_turntable_feels_gravity_and_the_pull_to_the_centre():
    times_s = stencil(np.linspace(0, 1, 7))
    rotations = Rotation.from_rotvec(np.outer(5 * times_s, [0, 0, 1])).as_matrix().reshape(3, 7, 3, 3)
    track = Track(rotations, rotations @ [0.2, 0, 0])
    assert np.allclose(imu_readings(track, STENCIL_STEP_S, True)[0], [-0.2 * 25, 0, 9.80665, 0, 0, 5], atol=1e-4)
    assert np.allclose(imu_readings(track, STENCIL_STEP_S, False)[0, :, 2], 0)
