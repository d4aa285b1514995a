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
