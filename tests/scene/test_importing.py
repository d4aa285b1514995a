import json

import bpy
import numpy as np
import pytest
import synthetic
from in_blender import evaluated, keys_of, runner, snapshot

from truetake.core.errors import TrueTakeError
from truetake.core.formats.gltf import Gltf, pack_glb
from truetake.core.progress import finish
from truetake.scene.correction import jobs
from truetake.scene.exchange.exporting import export_take
from truetake.scene.exchange.files import empty_scene
from truetake.scene.exchange.importing import import_take
from truetake.scene.take.reading import scene_fps
from truetake.scene.take.results import playing_clip


def assert_is_the_take(armature, fps):
    times_s, foot = np.array([0, 2.5, 8]), synthetic.parts()["foot.R"]
    played = evaluated(armature, "RightFoot", bpy.context.scene.frame_start + times_s * fps)[:, :3, 3]
    assert np.allclose(played, synthetic.take().world([foot], times_s)[foot].positions_m, atol=1e-3)


def test_bvh_comes_in_as_blender_s_own_importer_has_it(scene, files):
    ours = import_take(files / "take.bvh", scene)
    bpy.ops.import_anim.bvh(filepath=str(files / "take.bvh"), global_scale=0.01)
    assert (scene_fps(scene), scene.frame_end, ours.truetake.file_unit[:2]) == (60, 481, "cm")
    assert np.allclose(
        *(evaluated(rig, "LeftHand", [1, 200])[:, :3, 3] for rig in (ours, bpy.context.object)), atol=1e-4
    )
    assert_is_the_take(ours, 60)


@pytest.fixture
def fbx(scene, tmp_path):
    runner(scene, ())
    scene.frame_end = 481
    options = {"add_leaf_bones": False, "bake_anim_simplify_factor": 0, "bake_anim_use_all_actions": False}
    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "take.fbx"), bake_anim_use_nla_strips=False, **options)
    return tmp_path / "take.fbx"


def test_fbx_comes_in_at_its_own_rate_and_is_corrected(fbx):
    scene = empty_scene()
    armature = import_take(fbx, scene)
    assert scene_fps(scene) == 60
    assert_is_the_take(armature, 60)
    jobs.add_logs(armature, scene, [synthetic.worn("foot.L").sensor.log])
    assert finish(jobs.correct(armature, scene))["summary"]["median_error_left"] < 0.2


def test_a_given_unit_rescales_an_fbx(fbx):
    armature = import_take(fbx, empty_scene(), unit_m=0.5)
    assert evaluated(armature, "Hips", [1])[0, 2, 3] == pytest.approx(0.975 / 2, abs=1e-3)
    assert len(bpy.data.armatures) == 1


def test_a_scene_that_is_already_animated_keeps_its_rate(fbx, files):
    scene = empty_scene()
    runner(scene, (), fps=24)
    for path in (fbx, files / "take.bvh"):
        assert_is_the_take(import_take(path, scene), 24)
        assert scene_fps(scene) == 24


@pytest.mark.parametrize("kept_share", [0, 0.001, 0.5])
def test_a_cut_off_file_leaves_the_scene_as_it_was(fbx, files, tmp_path, kept_share):
    scene = empty_scene()
    before = snapshot()
    for whole in (fbx, files / "take.bvh"):
        cut = tmp_path / f"cut{whole.suffix}"
        cut.write_bytes(whole.read_bytes()[: int(kept_share * whole.stat().st_size)])
        with pytest.raises(TrueTakeError, match=r"cut\..*export it"):
            import_take(cut, scene)
        assert snapshot() == before


@synthetic.needs_samples
@pytest.mark.parametrize("name", ["mixamo/b_Jump_unit100.fbx", "mixamo/a_Running.fbx", "unreal/Jog_Fwd_Rifle.FBX"])
def test_real_fbx_takes_are_read_as_blender_plays_them(scene, name):
    armature = import_take(synthetic.SAMPLES / "takes" / name, scene)
    take = jobs.examine(armature, scene)
    foot, motion = take.parts["foot.L"], take.read_motion()
    take.check_movable([foot])
    played = evaluated(armature, motion.skeleton.names[foot], take.timeline.sample_frames(take.count))[:, :3, 3]
    assert (scene_fps(scene), take.unit.length_m) == (30, 1)
    assert np.allclose(motion.world([foot], motion.times_s)[foot].positions_m, played, atol=1e-4)


@pytest.mark.parametrize("suffix", [".glb", ".gltf", ".vrma"])
def test_gltf_with_no_skin_is_a_take(scene, tmp_path, suffix):
    export_take(runner(scene, ()), scene, tmp_path / "take.glb")
    document, data = (gltf := Gltf.read(tmp_path / "take.glb")).document, bytes(gltf.data)
    del document["skins"]
    if suffix == ".vrma":  # its nodes may be called anything
        bones = {"hips" if e["name"] == "Hips" else e["name"]: {"node": k} for k, e in enumerate(document["nodes"])}
        document["extensions"] = {"VRMC_vrm_animation": {"humanoid": {"humanBones": bones}}}
        document["nodes"] = [each | {"name": "node"} for each in document["nodes"]]
    if suffix == ".gltf":
        (tmp_path / "the keys.bin").write_bytes(data)
        document["buffers"][0]["uri"] = "the%20keys.bin"
    path = tmp_path / f"bare{suffix}"
    path.write_bytes(json.dumps(document).encode() if suffix == ".gltf" else pack_glb(document, data))
    assert_is_the_take(import_take(path, empty_scene()), 60)


def test_a_bone_that_stretches_slightly_is_corrected_and_keeps_its_scale_keys(scene):
    armature = runner(scene, ("foot.L",))
    for frame, stretch in ((1, 1.0), (200, 1.005), (400, 0.997)):
        armature.pose.bones["LeftUpLeg"].scale.y = stretch
        armature.pose.bones["LeftUpLeg"].keyframe_insert("scale", frame=frame)
    before = keys_of(playing_clip(armature))
    bpy.ops.truetake.correct()
    after = keys_of(playing_clip(armature))
    assert after != before
    assert [after[key] for key in before if "scale" in key[0]] == [before[key] for key in before if "scale" in key[0]]
