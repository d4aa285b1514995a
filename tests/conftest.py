import atexit
import os
import sys

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_sessionfinish(exitstatus):
    """Blender's module can hang as Python shuts down, so leave before that, once pytest has had its say."""

    def leave():
        sys.stdout.flush()
        os._exit(int(exitstatus))

    atexit.register(leave)


@pytest.fixture(scope="session")
def extension():
    import truetake

    truetake.register()
    yield
    truetake.unregister()


@pytest.fixture
def scene(extension):
    from truetake.scene.exchange.files import empty_scene

    return empty_scene()


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """A synthetic take as BVH in centimetres, and its sensors' logs as CSV."""
    import synthetic

    folder = tmp_path_factory.mktemp("shoot é")
    synthetic.write_bvh(synthetic.take(), folder / "take.bvh")
    for part in ("pelvis", "foot.L", "foot.R"):
        synthetic.write_csv(synthetic.worn(part).sensor.log, folder / f"{part}.csv")
    return folder


@pytest.fixture(scope="session")
def shoot(tmp_path_factory):
    """Synthetic takes as BVH in centimetres: a sound one, a rough one, one with a flip, and one with a long gap."""
    import numpy as np
    import synthetic

    from truetake.core.demo.recording import roughened

    folder, take = tmp_path_factory.mktemp("shoot"), synthetic.take(30)
    lines = synthetic.write_bvh(take, folder / "sound.bvh").read_text("utf-8").splitlines()
    synthetic.write_bvh(roughened(take, synthetic.parts(), np.random.default_rng(0)), folder / "rough.bvh")
    synthetic.write_bvh(synthetic.turned(take, "forearm.L", slice(100, 102), [0, 0, 80]), folder / "flip.bvh")
    lines[-180:-130] = [" ".join(["nan"] * len(lines[-1].split()))] * 50
    (folder / "gap.bvh").write_text("\n".join(lines))
    return folder
