"""Builds one extension zip for each platform into dist/, with the wheels for both of Blender's Pythons inside."""

import hashlib
import json
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PLATFORMS = {  # Blender's name, and pip's
    "linux-x64": "manylinux2014_x86_64 manylinux_2_28_x86_64",
    "macos-arm64": "macosx_12_0_arm64",
    "macos-x64": "macosx_11_0_x86_64",
    "windows-x64": "win_amd64",
}
# The last scipy that runs on Blender 4.2's numpy. Never numpy itself: all extensions share one.
_WHEELS = ("scipy==1.15.3", "threadpoolctl==3.6.0", "vqf==2.1.2")
_PYTHONS = ("3.11", "3.13")
_FOLDERS = ("assets", "cli", "core", "operators", "panels", "scene")


def fetch_wheels(platform: str) -> list[Path]:
    folder = ROOT / "wheels" / "+".join(_WHEELS) / platform
    for python in _PYTHONS:
        tags = [f"--platform={tag}" for tag in PLATFORMS[platform].split()]
        wanted = ["--only-binary=:all:", "--python-version", python, *tags, *_WHEELS]
        subprocess.run([sys.executable, "-m", "pip", "download", "-q", "--no-deps", "-d", folder, *wanted], check=True)
    return sorted(folder.glob("*.whl"))


def write_zip(platform: str, wheels: list[Path], folder: Path) -> Path:
    manifest = (ROOT / "blender_manifest.toml").read_text(encoding="utf-8")
    listed = json.dumps([f"./wheels/{wheel.name}" for wheel in wheels])
    sources = [path for name in _FOLDERS for path in sorted((ROOT / name).rglob("*.*")) if path.suffix != ".pyc"]
    target = folder / f"truetake-{tomllib.loads(manifest)['version']}-{platform}.zip"
    folder.mkdir(exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("blender_manifest.toml", f'platforms = ["{platform}"]\nwheels = {listed}\n{manifest}')
        for path in (*sorted(ROOT.glob("*.py")), ROOT / "LICENSE", *sources):
            archive.write(path, path.relative_to(ROOT))
        for wheel in wheels:
            archive.write(wheel, f"wheels/{wheel.name}", zipfile.ZIP_STORED)
    return target


def write_index(zips: list[Path], folder: Path) -> Path:
    """The index of an extension repository, from which Blender installs and updates the zips that lie beside it."""
    entries = []
    for path in zips:
        with zipfile.ZipFile(path) as archive:
            manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
        pythons = sorted({f"3.{minor}" for each in manifest.pop("wheels") for minor in re.findall(r"-cp3(\d+)-", each)})
        archive_facts = {
            "archive_url": f"./{path.name}",
            "archive_size": path.stat().st_size,
            "archive_hash": f"sha256:{hashlib.sha256(path.read_bytes()).hexdigest()}",
        }
        entries.append(manifest | {"python_versions": pythons} | archive_facts)
    index = {"version": "v1", "blocklist": [], "data": entries}
    (target := folder / "index.json").write_text(json.dumps(index, indent=2) + "\n", encoding="utf-8")
    return target


def main(platforms: list[str]) -> None:
    if unknown := set(platforms) - PLATFORMS.keys():
        sys.exit(f"'{unknown.pop()}' is no platform: use {', '.join(PLATFORMS)}.")
    zips = [write_zip(platform, fetch_wheels(platform), ROOT / "dist") for platform in platforms or PLATFORMS]
    print(write_index(zips, ROOT / "dist"), *zips, sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
