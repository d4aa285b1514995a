"""Installs a built zip into Blender's Python module, with only the libraries that Blender has, and runs the demo.

Usage: python tools/check_oldest.py ZIP, with the module of the oldest Blender that the manifest claims.
"""

import os
import sys
import tempfile
import tomllib
from importlib.util import find_spec
from pathlib import Path

_BLENDERS_OWN = ("bpy", "numpy", "requests", "certifi", "charset_normalizer", "idna", "urllib3", "zstandard")


def hide_other_libraries(folder: Path) -> None:
    folder.mkdir()
    specs = filter(None, map(find_spec, _BLENDERS_OWN))
    for package in (Path(spec.origin).parent for spec in specs if spec.origin):
        (folder / package.name).symlink_to(package)
    sys.path[:] = [*(each for each in sys.path[1:] if "site-packages" not in each), str(folder)]


def main(zip_path: Path, work: Path) -> None:
    os.environ["BLENDER_USER_RESOURCES"] = str(work)
    hide_other_libraries(work / "libraries")
    import bpy

    manifest = tomllib.loads(Path(__file__).parents[1].joinpath("blender_manifest.toml").read_text(encoding="utf-8"))
    assert ".".join(map(str, bpy.app.version)) == manifest["blender_version_min"], bpy.app.version
    bpy.ops.extensions.package_install_files(filepath=str(zip_path), repo="user_default", enable_on_install=True)
    assert bpy.ops.truetake.demo() == {"FINISHED"}
    assert work in Path(str(sys.modules["scipy"].__file__)).parents, sys.modules["scipy"].__file__
    print(f"The zip installs and corrects on Blender {bpy.app.version_string}.", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]).resolve(), Path(temporary))
    os._exit(0)  # the module can hang as Python shuts down
