"""The names of earlier releases still lead somewhere."""

import tomllib
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import synthetic

MOVED = tomllib.loads((Path(__file__).parents[1] / "assets" / "moved.toml").read_text("utf-8"))


def module(name):
    return import_module(f"truetake.{name}")


def test_a_moved_module_is_the_very_same_under_its_old_name(extension):
    assert [old for old, new in MOVED["modules"].items() if module(old) is not module(new)] == []


def test_a_moved_name_is_found_where_it_was(extension):
    for home, names in MOVED["names"].items():
        for old, new in names.items():
            assert getattr(module(home), old) is getattr(module(new.rpartition(".")[0]), new.rpartition(".")[2])
    with pytest.raises(AttributeError, match="nothing"):
        _ = module("core.pipeline").nothing


def test_a_program_of_the_first_release_runs():
    from truetake.core.anatomy.feet import plant_feet
    from truetake.core.anatomy.frames import find_anatomy
    from truetake.core.anatomy.steps import AnatomyPlan
    from truetake.core.impact.step import restore_impacts
    from truetake.core.motion.kinematics import Track
    from truetake.core.pipeline import Job, correct, sync
    from truetake.core.progress import finish
    from truetake.core.report.anatomy import anatomy_verdict
    from truetake.core.settings import Settings

    take, parts = synthetic.take(), synthetic.parts()
    job = Job(take, parts, (synthetic.worn("pelvis").sensor,), Settings("each", "spline", 30), anatomy=AnatomyPlan())
    outcome = finish(correct(job))
    assert len(finish(restore_impacts(take, parts, finish(sync(job)), job.settings, ()))[1]) == len(outcome.impacts) > 0
    assert anatomy_verdict(outcome.anatomy)[0].startswith("Joints are past")
    assert plant_feet(take, find_anatomy(take, parts), {"ankle.L"}, job.settings, ())[1].planted_s > 1
    assert (job.anatomy, Track(turns=np.eye(3), positions_m=None).turns.shape) == (job.plan, (3, 3))


def test_a_rig_is_configured_as_in_the_first_release(scene):
    from in_blender import runner

    from truetake.core.formats.config import Config, SensorConfig
    from truetake.scene.configuring import configure
    from truetake.scene.recipes import recipe_file_text

    armature, entry = runner(scene), SensorConfig("pelvis", Path("waist.csv"))
    configure(armature, scene, Config({"strength": 2}, sensors=(entry,)), {entry: synthetic.worn("pelvis").sensor.log})
    assert [each.bone for each in armature.truetake.sensors] == ["LeftFoot", "Hips"]
    assert "strength = 2" in recipe_file_text(armature.truetake)
