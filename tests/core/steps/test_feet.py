from dataclasses import replace

import numpy as np
import pytest
from synthetic import admissible, angles_deg, apart_m, take, track

from truetake.core.analysis.contacts import ContactEdit
from truetake.core.demo.choreography import JUMP_S, LANDING_S
from truetake.core.motion.posing import excerpt, shifted
from truetake.core.motion.rotations import exponential, from_matrices, to_matrices
from truetake.core.pipeline import StepPlan

STANCE = slice(round(60 * (LANDING_S + 0.3)), round(60 * (JUMP_S - 0.3)))  # known from the choreography
RUN = slice(115, 215)


def wobbling():
    return shifted(take(), 0, 0.015 * np.sin(np.outer(take().times_s, [5, 7, 3])))


def path_m(motion, part, frames=STANCE):
    return np.linalg.norm(np.diff(track(motion, part).positions_m[frames, :2], axis=0), axis=1).sum()


def on_the_spot(motion, kept=(0, 0, 1)):
    return shifted(motion, 0, -(motion.offsets_m[:, 0] - motion.offsets_m[0, 0]) * (1 - np.array(kept)))


def test_planted_feet_stop_sliding_and_bobbing_with_no_knee_pop():
    result, findings = admissible(wobbling(), "feet")
    kinks_deg = [np.abs(np.diff(angles_deg(each, "knee.L")[:, 0], 2)).max() for each in (result, wobbling())]
    for part in ("foot.L", "foot.R"):
        assert path_m(result, part) < 0.02 * path_m(wobbling(), part)
        assert np.ptp(track(result, part).positions_m[STANCE, 2]) < 0.004
    assert findings.feet.slide_after_m < 0.02 * findings.feet.slide_before_m
    assert kinks_deg[0] < 1.3 * kinks_deg[1]
    assert np.abs(angles_deg(result, "knee.L")[:, 1] - angles_deg(take(), "knee.L")[:, 1]).max() < 1.5


def test_a_foot_that_sinks_is_lifted_to_the_floor():
    sunk = shifted(take(), 0, np.outer(np.exp(-(((take().times_s - 7.3) / 0.9) ** 8)), [0, 0, -0.03]))
    assert track(admissible(sunk, "feet")[0], "foot.L").positions_m[430:450, 2] == pytest.approx(0.08, abs=0.006)


def test_a_run_on_the_spot_stays_there_unless_asked():
    travelling = excerpt(take(), RUN)
    source = on_the_spot(travelling)
    kept, findings = admissible(source, "feet")
    assert np.array_equal(kept.offsets_m, source.offsets_m)
    assert "runs on the spot" in findings.notes[0]
    rebuilt, _ = admissible(source, "feet", root_path="rebuild")
    assert np.ptp(rebuilt.offsets_m[:, 0, 1]) == pytest.approx(np.ptp(travelling.offsets_m[:, 0, 1]), rel=0.12)


def test_a_sideways_drift_is_taken_out_of_the_root():
    drifting = shifted(take(), 0, np.outer(take().times_s, [0.1, 0, 0]))
    assert np.abs(admissible(drifting, "feet", root_path="rebuild")[0].offsets_m[:, 0, 0]).max() < 0.08


def test_a_take_with_no_root_at_all_gets_its_height_from_the_feet():
    squat = excerpt(take(), STANCE)
    rebuilt, _ = admissible(on_the_spot(squat, (0, 0, 0)), "feet", root_path="rebuild")
    assert np.ptp(rebuilt.offsets_m[:, 0] - squat.offsets_m[:, 0], axis=0) == pytest.approx([0, 0.03, 0], abs=0.03)


def test_contacts_can_be_freed_and_added():
    freed = StepPlan(contact_edits=(ContactEdit("foot.L", LANDING_S - 0.2, JUMP_S + 0.2, planted=False),))
    result, _ = admissible(wobbling(), "feet", freed)
    assert apart_m(result, wobbling(), "foot.L")[STANCE].max() < 0.004
    assert path_m(result, "foot.R") < 0.005
    added = StepPlan(contact_edits=(ContactEdit("foot.L", LANDING_S + 0.2, JUMP_S - 0.2),))
    slides_m = [
        path_m(admissible(wobbling(), "feet", plan, contact_speed_m_s=0.02)[0], "foot.L") for plan in (added, None)
    ]
    assert slides_m[0] < 0.1 * slides_m[1]


def test_a_figure_that_lies_is_left_alone_with_a_hint():
    quats, over = take().quats.copy(), exponential(np.array([np.pi / 2, 0, 0]))
    quats[:, 0] = from_matrices(over @ to_matrices(quats[:, 0]))
    lying = excerpt(replace(take(), quats=quats), slice(0, 25))
    result, findings = admissible(lying, "feet")
    assert np.array_equal(result.quats, lying.quats)
    assert "--up z" in findings.notes[0]
