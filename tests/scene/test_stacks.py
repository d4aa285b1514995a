"""Whatever plays a take, Blender's evaluation of the result must be that of the plain take's result."""

import bpy
import numpy as np
import pytest
import synthetic
from in_blender import evaluated, keys_of, runner, snapshot

from truetake.cli.main import main
from truetake.core.demo.recording import askew
from truetake.core.errors import TrueTakeError
from truetake.core.motion.keys import Timeline
from truetake.core.motion.posing import excerpt, shifted
from truetake.core.progress import finish
from truetake.scene.animation import curves
from truetake.scene.animation.actions import assign, assigned_clip, new_clip, play_in_strip
from truetake.scene.animation.building import build_take
from truetake.scene.correction import jobs
from truetake.scene.exchange.files import empty_scene, load_take, save_copy
from truetake.scene.exchange.importing import set_fps
from truetake.scene.stored.selection import choose_steps
from truetake.scene.take import results

BONES, FRAMES = ("Hips", "LeftLeg", "LeftFoot", "RightHand", "Head"), np.arange(1.0, 121.0, 3)


def faulty(scene, name="Runner"):
    motion = excerpt(synthetic.take(30), slice(60, 181))
    motion = askew(motion, synthetic.parts(), "shin.L", np.radians([0, 15, 0]))
    set_fps(scene, 30)
    armature = build_take(name, shifted(motion, 0, 0.02 * np.sin(np.outer(motion.times_s, [5, 7, 3]))), Timeline(1, 30))
    choose_steps(armature.truetake, ("hinges", "feet"))
    armature.truetake.tolerance_mm = 0
    return armature


def played_m(armature, frames=FRAMES):
    return np.stack([evaluated(armature, bone, frames)[:, :3, 3] for bone in BONES])


def pushed_down(rig):
    strip = play_in_strip(rig.animation_data.nla_tracks.new(), assigned_clip(rig))
    rig.animation_data.action = None
    return strip


def hips_curves(clip):
    return [each for each in clip.curves if '"Hips"' in each.data_path]


def keyed(owner, name, index, values):
    clip = assigned_clip(owner) or new_clip("Keys", owner)
    curves.write_linear(
        clip.curve(name, index, "Keys"), np.linspace(1, 121, len(values)), np.array(values, dtype=float)
    )
    assign(owner, clip)


def empty(name="Empty"):
    bpy.context.collection.objects.link(made := bpy.data.objects.new(name, None))
    return made


def moved_strip(rig):
    pushed_down(rig).frame_start_ui = 41


def scaled_strip(rig):
    pushed_down(rig).scale = 1.25


def repeated_strip(rig):
    pushed_down(rig).repeat = 1.5


def hips_in_a_strip(rig):
    clip = assigned_clip(rig)
    play_in_strip(rig.animation_data.nla_tracks.new(), clip.copy("Below"))
    for curve in hips_curves(clip):
        clip.remove(curve)


def added_above(rig):
    pushed_down(rig)
    keyed(rig, 'pose.bones["Hips"].location', 0, [0, 0.1, 0])
    rig.animation_data.action_blend_type, rig.animation_data.action_influence = "ADD", 0.5


def tweaked(rig):
    strip = pushed_down(rig)
    strip.frame_start_ui, strip.select = 11, True
    rig.animation_data.nla_tracks.active = rig.animation_data.nla_tracks[0]
    rig.animation_data.use_tweak_mode = True


def sampled(rig):
    for curve in hips_curves(assigned_clip(rig)):
        curve.convert_to_samples(1, 122)


def with_noise(rig):
    noise = hips_curves(assigned_clip(rig))[-1].modifiers.new("NOISE")
    noise.scale, noise.strength = 20, 0.05


def carried(rig):
    rig.parent = empty()
    keyed(rig.parent, "location", 0, [0, 0.05, 0.02])
    keyed(rig.parent, "rotation_euler", 2, [0.5, 0.51, 0.5])


def constrained_object(rig):
    following = rig.constraints.new("COPY_LOCATION")
    following.target = empty()
    keyed(following.target, "location", 1, [1, 1.05, 1])


def animated_delta(rig):
    keyed(rig, "delta_location", 0, [0, 0.05, 0])


def half_constrained_knee(rig):
    limit = rig.pose.bones["LeftLeg"].constraints.new("LIMIT_ROTATION")
    limit.use_limit_y, limit.owner_space, limit.influence = True, "LOCAL", 0.3


def driven_head(rig):
    rig.pose.bones["Neck"].driver_add("rotation_quaternion", 1).driver.expression = "frame / 500"


STACKS = [
    *(pushed_down, moved_strip, scaled_strip, repeated_strip, hips_in_a_strip, added_above, tweaked, sampled),
    *(with_noise, carried, constrained_object, animated_delta, half_constrained_knee, driven_head),
]


@pytest.mark.parametrize("arrange", STACKS, ids=lambda each: each.__name__)
def test_what_plays_is_corrected_and_nothing_is_applied_twice(scene, tmp_path, arrange):
    arrange(armature := faulty(scene))
    take = jobs.examine(armature, scene)
    frames, joints = take.timeline.sample_frames(take.count)[::4], [take.rig.skeleton.names.index(e) for e in BONES]
    before_m, actions = played_m(armature, frames), {each.name: each for each in bpy.data.actions}
    read, meant = (
        np.stack([world[joint].positions_m[::4] for joint in joints])
        for world in (
            e.world_at_frames(joints) for e in (take.read_motion(), finish(jobs.solve(armature, scene)).motion)
        )
    )
    assert np.abs(read - before_m).max() < 1e-4
    assert np.abs(meant - before_m).max() > 0.01
    for _ in range(2):
        finish(jobs.correct(armature, scene))
        assert np.abs(played_m(armature, frames) - meant).max() < 2e-3
    bpy.ops.truetake.export_take(filepath=str(tmp_path / "out.bvh"))
    save_copy(tmp_path / "saved.blend")
    armature = load_take(tmp_path / "saved.blend")
    assert np.abs(played_m(armature, frames) - meant).max() < 2e-3
    results.show_source(armature)
    assert np.abs(played_m(armature, frames) - before_m).max() < 1e-5
    assert actions.keys() <= set(bpy.data.actions.keys())


@pytest.mark.parametrize("arrange", [scaled_strip, added_above, carried], ids=lambda each: each.__name__)
def test_an_export_holds_what_plays(scene, tmp_path, arrange):
    arrange(armature := faulty(scene))
    wanted_m, before = played_m(armature), snapshot(armature)
    bpy.ops.truetake.export_take(filepath=str(tmp_path / "out.glb"), rate_hz=60)
    assert snapshot(armature) == before
    assert np.abs(played_m(armature) - wanted_m).max() == 0
    assert np.abs(played_m(load_take(tmp_path / "out.glb"), 2 * FRAMES - 1) - wanted_m).max() < 2e-3


def test_a_take_in_a_strip_gets_its_impacts_and_can_be_reviewed(scene):
    frames, both = np.arange(100, 200, 0.25), []
    for arrange, shift in ((lambda _rig: None, 0), (moved_strip, 40)):
        arrange(armature := runner(scene := empty_scene()))
        finish(jobs.correct(armature, scene))
        armature.truetake.impacts[3].weight = 2
        assert armature.truetake.review.notice == ""
        both.append(played_m(armature, frames + shift))
    assert np.abs(both[0] - both[1]).max() < 1e-3


def with_leg_on_ik(scene):
    armature = faulty(scene)
    solver = armature.pose.bones["LeftLeg"].constraints.new("IK")
    solver.target, solver.chain_count = empty(), 2
    for axis, values in enumerate(evaluated(armature, "LeftFoot", np.arange(1.0, 122.0))[:, :3, 3].T):
        keyed(solver.target, "location", axis, values)
    return armature


def test_a_limb_that_keys_cannot_move_is_refused_and_a_baked_copy_is_not(scene, tmp_path):
    armature = with_leg_on_ik(scene)
    jobs.examine(armature, scene)
    armature.truetake.limits.mode, armature.truetake.joints["knee.L"].high_deg[0] = "on", 50
    before_m, before = played_m(armature), snapshot(armature)
    with pytest.raises(TrueTakeError, match=r"'LeftLeg' is driven by the constraint 'IK'.*baked copy"):
        finish(jobs.correct(armature, scene))
    assert snapshot(armature) == before
    save_copy(tmp_path / "ik.blend")
    bpy.ops.truetake.baked_copy()
    assert np.abs(played_m(bpy.context.object) - before_m).max() < 1e-4
    assert main(["correct", str(tmp_path / "ik.blend"), "--baked-copy", "-o", str(tmp_path / "out.blend")]) == 0
    assert results.shows_result(bpy.data.objects["Runner baked"])


def test_as_a_layer_its_influence_can_be_keyed_and_it_is_corrected_again_from_the_source(scene, tmp_path):
    armature = faulty(scene)
    source_m = played_m(armature)
    bpy.ops.truetake.correct()
    result_m, keys = played_m(armature), keys_of(results.playing_clip(armature))
    bpy.ops.truetake.as_layer()
    assert np.abs(played_m(armature) - result_m).max() < 1e-5
    strip = armature.animation_data.nla_tracks[-1].strips[0]
    strip.influence = 0
    strip.keyframe_insert("influence", frame=61)
    bpy.ops.truetake.correct()
    assert (strip.action.name, len(armature.animation_data.nla_tracks)) == ("Runner corrected.001", 2)
    assert keys_of(results.playing_clip(armature)).keys() == keys.keys()
    assert np.abs(played_m(armature) - source_m)[:, FRAMES > 61].max() < 1e-5
    assert np.abs(played_m(armature) - result_m)[:, 0].max() < 1e-4
    bpy.ops.truetake.show(which="SOURCE")
    assert np.abs(played_m(armature) - source_m).max() < 1e-5


def test_every_rig_of_a_scene_is_corrected(scene, tmp_path):
    rigs = [faulty(scene, name) for name in ("A", "B")]
    save_copy(tmp_path / "two.blend")
    rigs[0].select_set(True)
    bpy.ops.truetake.correct_all(which="RIGS")
    assert [results.playing_clip(each).action.name for each in rigs] == ["A corrected", "B corrected"]
    assert (
        main(["correct", str(tmp_path / "two.blend"), "--all-rigs", "--layer", "-o", str(tmp_path / "out.blend")]) == 0
    )
    rigs = [load_take(tmp_path / "out.blend", rig_name="A"), bpy.data.objects["B"]]
    assert [each.animation_data.nla_tracks[-1].strips[0].action.name for each in rigs] == ["A corrected", "B corrected"]


def test_a_library_override_keeps_its_result_settings_and_decisions(scene, tmp_path):
    runner(scene, ())
    save_copy(tmp_path / "library.blend")
    scene = empty_scene()
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, linked):
        linked.objects = ["Runner"]
    scene.collection.objects.link(linked.objects[0])
    armature = linked.objects[0].override_hierarchy_create(scene, bpy.context.view_layer, do_fully_editable=True)
    set_fps(scene, 60)
    bpy.context.view_layer.objects.active, armature.truetake.strength = armature, 1.5
    jobs.add_logs(armature, scene, [synthetic.worn("foot.L").sensor.log], "foot.L")
    for _ in range(2):
        finish(jobs.correct(armature, scene))
    armature.truetake.impacts[1].mute = True
    wanted_m, count = played_m(armature), len(armature.truetake.impacts)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    stored = (armature := load_take(tmp_path / "shot.blend")).truetake
    assert np.abs(played_m(armature) - wanted_m).max() < 1e-6
    assert (stored.strength, len(stored.impacts), stored.impacts[1].mute, len(stored.versions)) == (1.5, count, True, 2)
    assert finish(jobs.correct(armature, bpy.context.scene))["impacts"][1]["mute"]
