import ast
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from truetake.core import VERSION

ROOT = Path(__file__).parents[1]
LAYERS = ["panels", "operators", "cli", "scene", "core"]


def imports(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) - node.level + 1] if node.level else ()
            yield [*above, *(node.module or node.names[0].name).split(".")][0]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_are_relative_and_run_one_way(layer):
    forbidden = {"truetake", *LAYERS[: LAYERS.index(layer)]}
    if layer in ("scene", "core"):
        forbidden |= {"api", "headless"}
    if layer == "core":
        forbidden |= {"bpy", "bpy_extras", "mathutils", "bmesh", "gpu", "blf"}
    assert [
        (path.name, name) for path in (ROOT / layer).rglob("*.py") for name in imports(path) if name in forbidden
    ] == []


def module_graph():
    """Every import between the package's modules, those within functions too."""
    files = [*ROOT.glob("*.py"), *(path for layer in LAYERS for path in (ROOT / layer).rglob("*.py"))]
    names = {path: tuple(p for p in path.relative_to(ROOT).with_suffix("").parts if p != "__init__") for path in files}
    for path, name in names.items():
        folder = path.relative_to(ROOT).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (*folder[: len(folder) - node.level + 1], *filter(None, (node.module or "").split(".")))
                yield from ((name, (*base, a.name) if (*base, a.name) in names.values() else base) for a in node.names)


@pytest.mark.parametrize("depth", [1, 2, 3, 9])
def test_no_layers_folders_or_files_import_each_other_in_a_circle(depth):
    sorter = TopologicalSorter()
    for importer, imported in module_graph():
        if importer[:depth] != imported[:depth] and imported != importer[: len(imported)]:  # or of its own package
            sorter.add(importer[:depth], imported[:depth])
    sorter.prepare()  # a CycleError names the circle
    assert sorter.get_ready()


def test_only_the_package_itself_uses_the_compatibility_module():
    assert {importer for importer, imported in module_graph() if imported == ("compatibility",)} == {()}


def test_the_main_job_says_what_its_public_functions_compute():
    folders = ("analysis", "anatomy", "config", "impact", "motion", "report", "sensors", "steps")
    bare = []
    for path in [
        ROOT / "api.py",
        *(ROOT / "core").glob("*.py"),
        *(p for f in folders for p in (ROOT / "core" / f).rglob("*.py")),
    ]:
        top = ast.parse(path.read_text(encoding="utf-8")).body
        bare += [
            (path.name, n.name)
            for n in top
            if isinstance(n, ast.FunctionDef) and n.name[0] != "_" and not ast.get_docstring(n)
        ]
    assert bare == []


def modules_after(code, folder):
    # The bpy 4.2 module crashes at a normal exit once any property has had an update function.
    script = f"import os, sys; {code}; print(*sys.modules, flush=True); os._exit(0)"
    return subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True, cwd=folder, timeout=120
    ).stdout.split()


def test_importing_the_package_does_not_import_bpy(tmp_path):
    assert "bpy" not in modules_after("import truetake, truetake.cli.main, truetake.core.pipeline", tmp_path)


def test_enabling_the_extension_does_not_import_scipy(tmp_path):
    assert "scipy" not in modules_after("import truetake; truetake.register(); truetake.unregister()", tmp_path)


def test_a_bvh_is_read_before_scipy_has_loaded(files, tmp_path):
    reading = f"import pathlib, truetake.cli.correct as c; c.read_take(pathlib.Path({str(files / 'take.bvh')!r}))"
    assert not {"scipy.interpolate", "scipy.linalg", "scipy.special"} & set(modules_after(reading, tmp_path))


def test_a_correction_by_sensors_does_without_the_slowest_parts_of_scipy(files, tmp_path):
    given = f"api.load({str(files / 'take.bvh')!r}), {{'pelvis': {str(files / 'pelvis.csv')!r}}}, steps=['impacts']"
    correcting = f"from truetake import api; api.correct({given}).report"
    assert not {"scipy.interpolate", "scipy.optimize", "scipy.signal"} & set(modules_after(correcting, tmp_path))


def test_manifest_and_wheel_describe_this_source():
    manifest, project = (
        tomllib.loads((ROOT / name).read_text("utf-8")) for name in ("blender_manifest.toml", "pyproject.toml")
    )
    folders = {path.parent.relative_to(ROOT).parts for layer in LAYERS for path in (ROOT / layer).rglob("*.py")}
    assert manifest["version"] == VERSION
    assert set(project["tool"]["setuptools"]["packages"]) == {".".join(("truetake", *each)) for each in {(), *folders}}
