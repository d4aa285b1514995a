from dataclasses import replace

import numpy as np
import pytest
from synthetic import admissible, corrected, parts, take

from truetake.compatibility import AnatomyFindings
from truetake.core.anatomy.findings import JointFinding
from truetake.core.anatomy.joints import JOINTS
from truetake.core.anatomy.tables import Limits
from truetake.core.demo.recording import askew, looped
from truetake.core.motion.keys import Timeline
from truetake.core.motion.kinematics import DegreeOfFreedom, Move
from truetake.core.motion.motion import Patch
from truetake.core.motion.rotations import from_rotvecs
from truetake.core.page.thinning import peaks_in_bins
from truetake.core.report.concerns import concerns_of
from truetake.core.report.data import report_of
from truetake.core.report.joints import anatomy_report
from truetake.core.steps.impacts.gains import gains_report

X, _, Z = np.eye(3)


def test_gains_match_a_motion_whose_derivatives_are_known():
    """The pelvis falls upwards at 4 m/s² and the ankles turn at 0.5 rad/s, and a Gaussian is laid on each."""
    times_s, width_s, dip_m, turn_rad = take().times_s[:120], 0.015, 0.002, 0.1
    quats = np.tile([1.0, 0, 0, 0], (120, len(take().skeleton.names), 1))
    offsets_m = np.tile(take().skeleton.rest_offsets_m(), (120, 1, 1))
    offsets_m[:, parts()["pelvis"], 2] += 2 * times_s**2
    for part in ("shin.L", "shin.R", "foot.L", "foot.R"):
        quats[:, parts()[part]] = from_rotvecs(np.outer(0.5 * times_s, X))
    source = replace(take(), quats=quats, offsets_m=offsets_m)
    dofs = (
        DegreeOfFreedom(parts()["pelvis"], Move.SHIFT, Z[None]),
        DegreeOfFreedom(parts()["foot.R"], Move.SWING, X[None]),
    )
    pulse = Patch(0.8, 1.2, dofs, lambda t: np.outer(np.exp(-(((t - 1) / width_s) ** 2) / 2), [-dip_m, turn_rad]))
    gains = gains_report(source, source.patched([pulse]), parts(), [1.0])
    added_m_s2, added_rad_s = dip_m / width_s**2, turn_rad / width_s / np.sqrt(np.e)
    assert gains["pelvis"]["peak_m_s2"] == pytest.approx({"before": 4, "after": 4 + added_m_s2}, rel=0.01)
    assert gains["ankle"]["peak_rad_s"] == pytest.approx({"before": 0.5, "after": 0.5 + added_rad_s}, rel=0.01)
    assert [gains[part]["gain"] for part in ("pelvis", "ankle")] == pytest.approx(
        [added_m_s2 / 4, added_rad_s / 0.5], rel=0.01
    )
    assert (gains["pelvis"]["moved_m"]["mean"], gains["ankle"]["turned_rad"]["mean"]) == pytest.approx(
        (dip_m, turn_rad), rel=0.01
    )
    at_the_ends = gains_report(source, source, parts(), [0.0, source.duration_s])
    assert at_the_ends["pelvis"]["peak_m_s2"]["before"] == pytest.approx(4, rel=0.01)
    assert gains_report(source, source, {}, [1.0]) == {"impacts": 1, "pelvis": None, "ankle": None}


def test_drift_shows_the_error_that_was_put_in():
    sound = looped(take(30), 180)
    spoilt = askew(sound, parts(), "shin.L", np.outer(sound.times_s / 180, np.radians([0, 0, 45])))
    drift = anatomy_report(admissible(spoilt, "align")[1])["drift"]
    times_s, turned_deg = np.array(drift["times_s"]), drift["turned_deg"]
    between = (times_s > 30) & (times_s < 150)  # the middles of the first and the last window
    assert np.array(turned_deg["shin.L"])[between] == pytest.approx(45 * times_s[between] / 180, abs=3)
    assert max(turned_deg["shin.R"]) < 0.5
    assert anatomy_report(admissible(take(), "limits")[1])["drift"] is None


def test_one_bad_frame_of_a_long_take_reaches_the_plots():
    before_deg = np.zeros((40_000, 3))
    before_deg[:4000, 1], before_deg[12_345, 2] = 25, -31
    limits = Limits((-20, -20, -20), (20, 20, 20))
    finding = JointFinding(JOINTS["hip.L"], limits, np.radians(before_deg), np.radians(before_deg.clip(-20, 25)))
    report = anatomy_report(AnatomyFindings([finding]))
    joint = report["joints"]["hip.L"]
    assert joint["zone_shares"]["before"] == pytest.approx([0.9, 0.1, 0], abs=1e-4)
    assert np.min(joint["over_time_deg"]["before"]["low"]) == -31
    zones = dict(zip(map(tuple, joint["poses_deg"]["before"]), joint["pose_zones"]["before"], strict=True))
    assert zones == {(0, 0, 0): 0, (0, 25, 0): 1, (0, 0, -31): 2}
    assert [each.places for each in concerns_of(report | {"sensors": [], "impacts": []})] == [
        [("joint-hip.L", "Hip L")]
    ]


def test_a_thinned_trace_keeps_a_lone_peak_and_shows_a_gap():
    times_s = np.r_[np.arange(0, 200, 0.0025), np.arange(300, 600, 0.0025)]
    sizes = np.ones(len(times_s))
    sizes[np.searchsorted(times_s, 450.5)] = 90
    assert peaks_in_bins(times_s, sizes, 600, 6) == [1, 1, None, 1, 90, 1]
    assert None not in peaks_in_bins(np.arange(101) / 100, np.ones(101), 1, 900)


def test_the_whole_trace_peaks_where_the_hardest_impact_is():
    report = report_of(corrected(["pelvis"]), "Synthetic", "m", Timeline(1, 60))
    trace = np.array(report["sensors"][0]["take_trace_m_s2"], dtype=float)
    at_s = np.nanargmax(trace) / len(trace) * report["take"]["duration_s"]
    nearest = min(report["impacts"], key=lambda each: abs(each["time_s"] - at_s))
    assert nearest["time_s"] == pytest.approx(at_s, abs=0.02)
    assert nearest["peak_m_s2"]["measured"] == pytest.approx(np.nanmax(trace), rel=0.1)
