"""The manual's links lead somewhere, and the flags and operators that it names exist."""

import argparse
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import synthetic

from truetake import api
from truetake.cli.flags import parser
from truetake.core.analysis.analysis import Analysis
from truetake.core.demo.recording import askew

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = {path: path.read_text(encoding="utf-8") for path in (README, *sorted((ROOT / "docs").glob("*.md")))}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return re.sub(r"```.*?```", "", PAGES[page], flags=re.DOTALL)


def links(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        name, _, anchor = target.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


def commands():
    return next(each.choices for each in parser()._actions if isinstance(each, argparse._SubParsersAction))


def flags_of(command):
    return {flag for action in command._actions for flag in action.option_strings}


@each_page
def test_links_resolve(page):
    assert [(to, at) for to, at in links(page) if not to.exists() or (at and at not in anchors(to))] == []


def test_the_readme_links_every_page():
    assert set(PAGES) - {to for to, _ in links(README)} == {README}


@each_page
def test_flags_exist(page):
    known = {name: flags_of(command) for name, command in commands().items()}
    text = re.sub(r"^ +dask .*", "", PAGES[page].replace("\\\n", ""), flags=re.MULTILINE)
    assert flags_in(text) <= flags_of(parser()).union(*known.values())
    for name, arguments in re.findall(r"\btruetake ([a-z]+)([^`\n]*)", text):
        assert flags_in(arguments) <= known[name], name


def test_every_command_is_listed():
    assert [name for name in commands() if f"`{name} " not in PAGES[ROOT / "docs" / "command-line.md"]] == []


def test_operators_exist_and_all_are_listed(extension):
    import bpy

    operators = set(dir(bpy.ops.truetake))
    assert set(re.findall(r"bpy\.ops\.truetake\.(\w+)", "".join(PAGES.values()))) <= operators
    listed = dict(re.findall(r"`(\w+)\(([\w, .]*)\)`", prose(ROOT / "docs" / "python.md").partition("| For |")[2]))
    assert set(listed) == operators
    for name, arguments in listed.items():
        properties = getattr(bpy.ops.truetake, name).get_rna_type().properties
        assert set(re.findall(r"\w+", arguments)) <= set(properties.keys()), name


def test_the_example_of_a_new_step_runs(tmp_path):
    package = tmp_path / "truetake"
    for name in ("assets", "cli", "core"):
        shutil.copytree(ROOT / name, package / name)
    for path in ROOT.glob("*.py"):
        shutil.copy(path, package)
    for name, code in re.findall(
        r"```python\n# (core/\S+)\n(.*?)```", PAGES[ROOT / "docs" / "architecture.md"], re.DOTALL
    ):
        (package / name).parent.mkdir(exist_ok=True)
        (package / name).write_text(code, encoding="utf-8")
    steps = package / "core" / "steps" / "__init__.py"
    steps.write_text(steps.read_text("utf-8").replace('    "feet",', '    "level",\n    "feet",'), encoding="utf-8")
    leaning = askew(synthetic.take(), synthetic.parts(), "head", np.radians([0, 12, 0]))
    take, out = synthetic.write_bvh(leaning, tmp_path / "take.bvh"), tmp_path / "out.bvh"
    (tmp_path / "job.toml").write_text("[level]\nframes = [1, 300]")
    program = [sys.executable, "-c", "from truetake.cli.main import program; program()"]
    flags = ["--steps", "level", "--lean-deg", "5", "--config", "job.toml", "--report", "report.html"]
    subprocess.run([*program, "correct", take, *flags, "-o", out], cwd=tmp_path, check=True, timeout=120)
    leans_deg = np.degrees(Analysis((written := api.load(out)).motion, written.parts).angles_rad["neck"][:, 1])
    assert (leans_deg[30:270].mean(), abs(leans_deg[320:].mean())) == pytest.approx((0, 12), abs=1.5)
    assert all(text in (tmp_path / "report.html").read_text("utf-8") for text in ("head was levelled", "Lean (°)"))


def test_the_example_of_the_array_api_runs(files, tmp_path, monkeypatch):
    shutil.copy(files / "take.bvh", tmp_path / "jump.bvh")
    shutil.copy(files / "pelvis.csv", tmp_path / "waist.csv")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", PAGES[ROOT / "docs" / "python.md"], re.DOTALL)[1])
    assert api.load("jump-corrected.bvh").motion.rate_hz == 240
