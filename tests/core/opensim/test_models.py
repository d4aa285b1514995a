import json
from pathlib import Path

import numpy as np
import pytest
import walker
from hypothesis import given
from hypothesis import strategies as st
from synthetic import SAMPLES, needs_samples

from truetake.core.errors import TrueTakeError
from truetake.core.formats.opensim.model import Frame, Obstacle
from truetake.core.formats.opensim.osim import read_model
from truetake.core.formats.opensim.tables import read_storage
from truetake.core.opensim.glyphs import force_prefixes
from truetake.core.opensim.kinematics import coordinate_values, poses_of
from truetake.core.opensim.paths import lengths_m, path_m
from truetake.core.opensim.trial import read_trial, sorted_files
from truetake.core.opensim.wrapping import wrapped

CONTRAPTION = Path(__file__).with_name("contraption.osim")


@pytest.fixture
def files(tmp_path):
    return walker.write_trial(tmp_path)


def test_every_kind_of_joint_function_and_obstacle_agrees_with_opensim():
    model, answers = read_model(CONTRAPTION), json.loads(CONTRAPTION.with_suffix(".json").read_text("utf-8"))
    poses = poses_of(model, {name: np.array([value]) for name, value in answers["values"].items()}, 1)
    for body, point_m in answers["points"].items():
        assert (poses.bodies[body][0] @ [0.3, 0.2, 0.1, 1])[:3] == pytest.approx(point_m, abs=1e-7), body
    for muscle in model.muscles:
        assert lengths_m(path_m(muscle, poses))[0] == pytest.approx(answers["lengths"][muscle.name], rel=0.002)


@needs_samples
@pytest.mark.parametrize(
    ("model", "motion"),
    [
        ("runMaD/runMaD_Scaled.osim", "runMaD/Curved_Sim_Kinem.mot"),
        ("gait2392/subject01_v4.osim", "gait2392/subject01_walk1_ik.mot"),
        ("rajagopal/subject01_scaled.osim", "rajagopal/subject01_run_IK.mot"),
    ],
)
def test_real_muscles_are_as_long_as_opensim_says(model, motion):
    model, table = read_model(SAMPLES / "opensim" / model), read_storage(path := SAMPLES / "opensim" / motion)
    poses, real = (
        poses_of(model, coordinate_values(model, table)[0], len(table.times_s)),
        np.load(path.with_suffix(".poses.npz")),
    )
    real_m = dict(zip(real["muscles"], real["lengths"], strict=True))
    for muscle in model.muscles:
        within = {"rel": 0.02} if muscle.wraps else {"abs": 1e-3}
        assert lengths_m(path_m(muscle, poses))[:50] == pytest.approx(real_m[muscle.name], **within)


@given(st.floats(1.1, 5), st.floats(-0.95, 0.95), st.floats(-3, 3))
def test_a_wrap_is_straight_on_the_unrolled_cylinder(far, aside, rise):
    ends = np.array([[[-far, aside, 0], [far, aside, rise]]])
    path, _ = wrapped(ends, np.array([[0.0, 1]]), Obstacle(Frame(""), np.ones(3), 100, None), np.eye(4)[None], (0, 1))
    radius = np.hypot(far, aside)
    around = 2 * np.sqrt(radius**2 - 1) + 2 * np.arctan2(far, abs(aside)) - 2 * np.arccos(1 / radius)
    assert lengths_m(path)[0] == pytest.approx(np.hypot(around, rise), rel=0.004)


def test_what_is_not_supported_is_named(tmp_path):
    text = CONTRAPTION.read_text("utf-8").replace("PlanarJoint", "EllipsoidJoint").replace("WrapSphere", "WrapTorus")
    (tmp_path / "odd.osim").write_text(text)
    (note,) = read_model(tmp_path / "odd.osim").notes
    assert "EllipsoidJoint of planar_joint" in note
    assert "WrapTorus globe" in note


def test_a_coupled_coordinate_follows_its_function_and_not_the_file(files):
    coupler = (
        "<ConstraintSet><objects><CoordinateCouplerConstraint><coupled_coordinates_function><LinearFunction>"
        "<coefficients>0.5 0</coefficients></LinearFunction></coupled_coordinates_function>"
        "<independent_coordinate_names>knee_angle_r</independent_coordinate_names>"
        "<dependent_coordinate_name>knee_angle_l</dependent_coordinate_name>"
        "</CoordinateCouplerConstraint></objects></ConstraintSet></Model>"
    )
    files["model"].write_text(files["model"].read_text("utf-8").replace("</Model>", coupler))
    model = read_model(files["model"])
    values = poses_of(model, coordinate_values(model, read_storage(files["motion"]))[0], 31).values
    assert values["knee_angle_l"] == pytest.approx(np.radians(walker.coordinates()["knee_angle_r"]) / 2)


@pytest.mark.parametrize("header", ["inDegrees=no", "nRows=7\nAngles are in radians.", "datarows 99"])
def test_radians_and_a_wrong_row_count_give_the_same_motion(files, header):
    wanted = read_trial(files).motion
    in_radians = {
        f"/jointset/a/{name}/value": each if "_t" in name else np.radians(each)
        for name, each in walker.coordinates().items()
    }
    walker.write_table(files["motion"], in_radians, header=header)
    assert read_trial(files).motion.quats == pytest.approx(wanted.quats, abs=1e-7)


@pytest.mark.parametrize("spelling", ["{}", "{}.activation", "/forceset/{}/activation"])
def test_activations_in_any_spelling_share_the_motions_clock(files, spelling):
    times_s = np.arange(2, 4, 0.013)
    walker.write_table(
        files["activations"], {spelling.format("vasti_l"): times_s / 4, "vasti_l.excitation": 9}, times_s
    )
    assert read_trial(files).activations[:, 2] == pytest.approx(walker.TIMES_S / 4)


def test_a_handful_of_files_is_told_apart(files):
    assert sorted_files(sorted(files.values())) == files


@pytest.mark.parametrize(
    ("kind", "spoil", "said"),
    [
        (
            "activations",
            lambda text: text.replace("vasti_r", "TRIlong").replace("adductor_r", "BRA"),
            "TRIlong.*vasti_r",
        ),
        ("motion", lambda text: text.replace("_", "-"), "pelvis-tx.*pelvis_tilt"),
        ("motion", lambda text: text[:-30], "cut off in row 31"),
        ("motion", lambda text: text.replace("0.95000000", "nan", 1), "NaN for pelvis_ty"),
        ("model", lambda text: text[:900], "not whole XML"),
        ("model", lambda text: text.replace("<body>torso", "<body>trunk"), "'trunk'"),
        ("model", lambda text: text.replace("0 -0.42 0", "0 -0.42"), "not 3 numbers"),
        ("activations", lambda text: text.replace("\n2.", "\n12.").replace("\n3.", "\n13."), "same trial"),
        ("forces", lambda text: text.replace("_px", "_qx"), "no ground_force_vx"),
        ("markers", lambda text: text.replace("mm", "ft"), "'ft'"),
    ],
)
def test_a_mismatch_is_named(files, kind, spoil, said):
    files[kind].write_text(spoil(files[kind].read_text("utf-8")))
    with pytest.raises(TrueTakeError, match=said):
        read_trial(files)


def edited(files, old, new):
    text = files["model"].read_text("utf-8")
    assert old in text
    files["model"].write_text(text.replace(old, new, 1))
    return read_model(files["model"])


def test_both_feet_may_have_the_same_force_labels(files):
    columns = {
        f"{foot}ground_force_{k}{axis}": 100 * (1 + len(foot)) for foot in ("", "#") for k in "vp" for axis in "xyz"
    }
    walker.write_table(files["forces"], columns)
    files["forces"].write_text(files["forces"].read_text("utf-8").replace("#", ""))
    table = read_storage(files["forces"])
    assert [table.columns[f"{each}vy"][0] for each in force_prefixes(table)] == [100, 200]


def test_a_prescribed_coordinate_moves_by_itself_and_defaults_fill_what_is_left_out(files):
    line = '<LinearFunction name="prescribed_function"><coefficients>0.1 0.2</coefficients></LinearFunction>'
    edited(
        files,
        '<Coordinate name="knee_angle_l"/>',
        f'<Coordinate name="knee_angle_l"><prescribed>true</prescribed>{line}</Coordinate>',
    )
    model = edited(
        files, "<BodySet>", "<defaults><Coordinate><default_value>0.25</default_value></Coordinate></defaults><BodySet>"
    )
    walker.write_table(files["motion"], {k: v for k, v in walker.coordinates().items() if not k.startswith("knee")})
    values = poses_of(model, coordinate_values(model, read_storage(files["motion"]))[0], 31).values
    assert values["knee_angle_l"] == pytest.approx(0.1 * walker.TIMES_S + 0.2)
    assert values["knee_angle_r"] == pytest.approx(0.25)


@pytest.mark.parametrize(("slope", "is_angle"), [(1, True), (-1, True), (0.5, False)])
def test_only_a_slope_of_one_makes_a_coordinate_an_angle(files, slope, is_angle):
    axis = (
        '<SpatialTransform><TransformAxis name="rotation1"><coordinates>a</coordinates><function><LinearFunction>'
        f"<coefficients>{slope} 0</coefficients></LinearFunction></function></TransformAxis></SpatialTransform>"
    )
    joint = f'<CustomJoint><parent_body>torso</parent_body><Coordinate name="a"/>{axis}</CustomJoint>'
    model = edited(files, "<BodySet><objects>", f'<BodySet><objects><Body name="lid"><Joint>{joint}</Joint></Body>')
    assert model.coordinates["a"].is_angle == is_angle
