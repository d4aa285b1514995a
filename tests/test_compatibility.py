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


def test_a_program_on_the_feet_of_version_0_2_runs():
    from truetake.core.analysis.analysis import Analysis
    from truetake.core.analysis.bearing import bearing_of, noisy_bearing_of
    from truetake.core.analysis.posture import resting_parts
    from truetake.core.analysis.travel import drift_m_s
    from truetake.core.motion.posing import shifted
    from truetake.core.steps.feet import diagnosis, flight, ground, planting, root, settling

    real, parts = synthetic.walk(), synthetic.parts()
    sound = Analysis(real, parts)
    take = Analysis(shifted(real, 0, 0.4 * real.offsets_m[:, 0] * [1, 1, 0] + [0, 0, 0.3]), parts)
    assert ground.skating_of(take).stride_error == pytest.approx(0.4 / 1.4, abs=0.05)
    assert not ground.skating_of(take).is_mostly_on_the_spot
    assert not ground.is_rootless(take)
    for result in (root.mended(take, diagnosis.root_faults(take)), root.travelling(take)):
        assert synthetic.skating_m_s(result.motion, real) < 0.03
    assert diagnosis.floor_level_m(root.on_zero(take)) == pytest.approx(0, abs=0.01)
    assert root.with_true_flights(sound).motion is real
    assert not flight.ballistic_shifts_m(sound, []).any()

    assert ground.floor_tilt_rad(ground.tilted(sound, np.array([0.1, 0, 0]))) == pytest.approx([-0.1, 0, 0], abs=0.01)
    assert ground.standing(sound).mean() > 0.9
    assert np.ptp(ground.footfalls(sound)[1][:, 2]) < 0.02
    assert np.abs(ground.heights_above_floor_m(sound)["foot.L"].min()) < 0.02
    stairs = ground.floor_heights(Analysis(synthetic.walk(0.17, 0.32), parts))
    assert np.median(np.diff(stairs.of_stances_m)) == pytest.approx(0.17, abs=0.02)
    assert not any(each.any() for each in resting_parts(real, parts, sound.footing.floor_m, 1.0).values())

    footing, rate_hz = take.footing, real.rate_hz
    feet, soles_m = list(footing.feet.values()), np.hstack([*footing.soles_m.values()])
    support, ground_m_s = bearing_of(feet, soles_m - footing.floor_m[:, None], rate_hz)
    own_m_s = np.gradient(np.hstack([foot.points_m[..., :2] for foot in feet]), axis=0) * rate_hz
    noisy_m_s = noisy_bearing_of(feet, soles_m, footing.floor_m, take.root_m, rate_hz)[1]
    true_m_s = 0.4 * np.median(np.gradient(sound.root_m[:, :2], axis=0), axis=0) * rate_hz
    for each in (ground_m_s, noisy_m_s, drift_m_s(own_m_s, support, take.root_m, 0.8, rate_hz)):
        assert np.median(each, axis=0) == pytest.approx(true_m_s, abs=0.12)

    foot, stances = sound.footing.feet["foot.L"], [each for each in sound.stances if each.foot == "foot.L"]
    settled = settling.settled(foot, sound.footing.support["foot.L"], foot.heights_m, 1.0, rate_hz)
    for track in (settled, planting.steadied(foot, stances, 0.05, rate_hz)):
        assert np.abs(track.positions_m - foot.points_m[:, 0]).max() < 0.03
