import json
import re
from dataclasses import replace
from functools import cache
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import synthetic

from truetake.core.anatomy.joints import JOINTS
from truetake.core.anatomy.sphere import sphere_facing
from truetake.core.anatomy.tables import load_limits
from truetake.core.demo.recording import askew, looped
from truetake.core.impact.detection import ImpactEdit
from truetake.core.motion.keys import Timeline
from truetake.core.page.globe import Globe
from truetake.core.page.plot import Axis, Plot
from truetake.core.pipeline import Job, Outcome
from truetake.core.report.data import needs_look_of, report_of
from truetake.core.report.page import page_of
from truetake.core.steps import Settings


class Page(HTMLParser):
    """Drawn from the JSON's text alone."""

    def __init__(self, report):
        super().__init__()
        self.tags, self.ids, self.links, self.text = [], [], [], ""
        self.source = page_of(json.loads(json.dumps(report, allow_nan=False)))
        self.feed(self.source)
        assert len(set(self.ids)) == len(self.ids)
        assert set(self.links) <= {f"#{each}" for each in self.ids}
        assert not re.search(r"(?<![a-z])(nan|inf)(?![a-z])", self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.ids += [value for name, value in attributes if name == "id"]
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def reported(outcome, name="Synthetic"):
    return report_of(outcome, name, name, Timeline(1, 60))


@cache
def plain():
    return synthetic.corrected(["pelvis", "foot.L"])


def test_names_from_files_stay_text():
    name = '"><script>&'
    sensor = synthetic.with_log(synthetic.worn("pelvis").sensor, name=name, notes=(name,))
    report = reported(synthetic.corrected([replace(sensor, name=name)]), name)
    report["sensors"][0] |= {"bone": name, "match": 0.7}
    page = Page(report | {"needs_look": needs_look_of(report)})
    assert "script" not in page.tags
    assert f"Sensor {name} matches" in page.text
    assert sum(each.startswith("impact-") for each in page.ids) == len(report["impacts"]) > 0


def test_a_sound_take_needs_no_look():
    report = reported(plain())
    assert report["needs_look"] == []
    assert "Nothing needs a look" in Page(report).text


def test_the_verdict_links_to_the_doubtful_impacts_that_are_undecided():
    decisions = [{}, {"accepted": True}, {"mute": True}]
    doubtful = [
        replace(each, is_clipped=True, impact=replace(each.impact, **decision))
        for each, decision in zip(plain().impacts[1:], decisions, strict=False)
    ]
    report = reported(replace(plain(), impacts=[plain().impacts[0], *doubtful]))
    page = Page(report)
    assert [(each["doubts"], each["accepted"]) for each in report["impacts"][:3]] == [
        ([], False),
        (["clipped"], False),
        (["clipped"], True),
    ]
    assert [each.split(".")[0] for each in report["needs_look"]] == ["1 impact flagged “clipped”"]
    assert re.findall(r"#impact-\d+", page.source.split('id="sensors"')[0]) == ["#impact-1"]
    assert "1 accepted, 1 rejected" in page.text


def test_a_take_with_every_impact_rejected_has_no_gains():
    edits = tuple(ImpactEdit(each.impact.time_s, mute=True) for each in plain().impacts)
    page = Page(reported(synthetic.corrected(["pelvis", "foot.L"], edits)))
    assert "gains" not in page.ids
    assert "muted" not in page.text


def test_a_report_stored_by_the_first_release_is_still_drawn():
    report = json.loads(Path(__file__).with_name("first_release.json").read_text("utf-8"))
    page = Page(report)
    assert {"sensors", "impacts", "impact-0", "joints", "settings"} <= set(page.ids)
    assert not {"gains", "drift"} & set(page.ids)
    assert "Not fully checked" in page.text
    assert report.keys() <= reported(plain()).keys()


def test_a_thousand_impacts_and_twelve_joints_over_ten_minutes_stay_under_5_mb():
    take = askew(looped(synthetic.take(30), 600), synthetic.parts(), "shin.L", np.radians([0, 25, 0]))
    motion, anatomy = synthetic.admissible(take, "align")
    job = Job(take, synthetic.parts(), settings=Settings())
    long, report = reported(Outcome(job, motion, [], [], anatomy)), reported(plain())
    impacts = [
        report["impacts"][index % len(report["impacts"])] | {"time_s": 0.6 * index, "doubts": ["clipped", "large_move"]}
        for index in range(1000)
    ]
    report |= {key: long[key] for key in ("take", "joints", "drift")}
    report |= {"impacts": impacts, "windows_s": [[0.6 * index, 0.6 * index + 0.25] for index in range(1000)]}
    page = Page(report | {"needs_look": needs_look_of(report)})
    assert sum(each.startswith("joint-") for each in page.ids) == 12
    assert "impact-999" in page.ids
    assert len(page.source.encode()) < 5e6
    assert len(json.dumps(long)) < 4e5


@pytest.mark.parametrize("name", JOINTS)
def test_a_globe_shades_just_the_poses_within_the_limits(name):
    limits = load_limits()[name]
    poses_deg = np.random.default_rng(0).uniform([-100, -70, 0], [130, 70, 0], (400, 3))
    globe = Globe(sphere_facing(JOINTS[name], limits, np.radians(poses_deg)), np.radians(poses_deg))
    shaded = np.zeros((190, 300), bool)
    for first, y, last in re.findall(r"M(\d+) (\d+)H(\d+)v1", globe.drawn("")):
        shaded[int(y), int(first) : int(last)] = True
    depths_deg = np.minimum(poses_deg - limits.low_deg, limits.high_deg - poses_deg)[:, :2].min(axis=1)
    xs, ys = globe.points(np.radians(poses_deg)).astype(int).T
    assert shaded[ys, xs][depths_deg > 4].all()
    assert not shaded[ys, xs][depths_deg < -4].any()


def test_a_line_passes_through_its_points_and_breaks_at_a_gap():
    plot = Plot(Axis(0, 4, "s"), Axis(-1, 1, "m"))
    path = re.search(r'd="(.*?)"', plot.line("", range(5), [-1, 1, None, 0, -0.3]))[1]
    pieces = [np.array(re.findall(r"-?[\d.]+", each), float).reshape(-1, 2).cumsum(0) for each in path.split("M")[1:]]
    assert len(pieces) == 2
    assert np.concatenate(pieces) == pytest.approx(plot.points([0, 1, 3, 4], [-1, 1, 0, -0.3]), abs=0.051)
