import hashlib
import json
import runpy
import tomllib
import zipfile
from pathlib import Path


def test_a_zip_holds_the_extension_and_lists_its_wheels(tmp_path):
    builder = runpy.run_path(str(Path(__file__).parents[2] / "tools" / "build_zips.py"))
    wheel = tmp_path / "scipy-1-cp311-cp311-win_amd64.whl"
    wheel.write_bytes(b"wheel")
    with zipfile.ZipFile(builder["write_zip"]("windows-x64", [wheel], tmp_path)) as archive:
        manifest, names = tomllib.loads(archive.read("blender_manifest.toml").decode()), archive.namelist()
    assert (manifest["platforms"], manifest["wheels"]) == (["windows-x64"], [f"./wheels/{wheel.name}"])
    assert {"__init__.py", "LICENSE", "assets/bone_names.toml", f"wheels/{wheel.name}"} <= set(names)
    assert not [name for name in names if name.startswith(("tests", "docs", "tools")) or "__pycache__" in name]


def test_the_index_gives_each_zip_its_pythons_size_and_hash(tmp_path):
    builder = runpy.run_path(str(Path(__file__).parents[2] / "tools" / "build_zips.py"))
    wheels = [tmp_path / f"scipy-1-{tag}-{tag}-win_amd64.whl" for tag in ("cp313", "cp311")]
    for wheel in wheels:
        wheel.write_bytes(b"wheel")
    built = builder["write_zip"]("windows-x64", wheels, tmp_path)
    (entry,) = json.loads(builder["write_index"]([built], tmp_path).read_text("utf-8"))["data"]
    assert (entry["id"], entry["platforms"], entry["python_versions"]) == (
        "truetake",
        ["windows-x64"],
        ["3.11", "3.13"],
    )
    data = (tmp_path / entry["archive_url"]).read_bytes()
    assert (entry["archive_size"], entry["archive_hash"]) == (len(data), f"sha256:{hashlib.sha256(data).hexdigest()}")
