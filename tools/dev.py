"""Sets up an environment under .venv if need be, then does one job. It needs only Python and pip.

python tools/dev.py demo [-o FOLDER]     correct the synthetic demo
python tools/dev.py test [PYTEST ARGS]   run the tests
python tools/dev.py lint                 run ruff and mypy
python tools/dev.py build [PLATFORM]...  build the extension zips and their repository index into dist/
python tools/dev.py bench [NAME]...      measure the speed figures in the docs
python tools/dev.py setup                only install, with chromium and Xvfb for the tests where apt has it

It uses the newest Blender that this machine has a Python for, or the one in $BPY, such as 4.5.
4.2 stands for the oldest release that the manifest claims.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_BPY = os.environ.get("BPY", "")
_VENV = ROOT / ".venv" / (_BPY or "newest")
_PYTHON = _VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_BPY_PYTHONS = ("3.13", "3.11") if not _BPY else ("3.11",) if _BPY < "5.1" else ("3.13",)
_OLDEST = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))["blender_version_min"]
_PINS = [f"bpy=={_OLDEST}", "numpy==1.24.*"] if _BPY == "4.2" else [f"bpy=={_BPY}.*"] * bool(_BPY)  # with its own numpy
_BPY_LIBRARIES = ("libegl1", "libgl1", "libsm6", "libxfixes3", "libxi6", "libxkbcommon0", "libxrender1", "libxxf86vm1")


def main(job: str = "", *arguments: str) -> None:
    if job == "build":
        _run(sys.executable, ROOT / "tools" / "build_zips.py", *arguments)
        return
    if job not in ("demo", "test", "lint", "bench", "setup"):
        sys.exit(__doc__)
    _set_up()
    if job == "demo":
        _run(_PYTHON.with_name("truetake"), "demo", *arguments)
    elif job == "test":
        _get_browser()
        _get_validator()
        _run(_PYTHON.with_name("pytest"), *arguments, folder=ROOT)
    elif job == "bench":
        every = sorted(each.stem for each in (ROOT / "benchmarks").glob("*.py") if each.stem != "runner")
        for name in arguments or every:
            _run(_PYTHON, ROOT / "benchmarks" / f"{name}.py")
    elif job == "lint":
        _lint()
    else:
        _get_browser()
        _get_validator()
        _get_screen()


def _lint() -> None:
    _run(_PYTHON, "-m", "ruff", "check", folder=ROOT)
    _run(_PYTHON, "-m", "ruff", "format", "--check", folder=ROOT)
    with tempfile.TemporaryDirectory() as folder:  # mypy takes the package's name from its folder's
        (Path(folder) / "truetake").symlink_to(ROOT, target_is_directory=True)
        options = ("--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache")
        _run(_PYTHON, "-m", "mypy", *options, "truetake", folder=Path(folder))


def _set_up() -> None:
    stamp, wanted = _VENV / "installed.toml", (ROOT / "pyproject.toml").read_bytes() + f"# {_PINS}\n".encode()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    if not _PYTHON.exists():
        _run(_python_for_bpy(), "-m", "venv", _VENV)
    _run(_PYTHON, "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}[blender,dev]", *_PINS)
    lacks_libraries = subprocess.run([_PYTHON, "-c", "import bpy"], check=False).returncode
    if lacks_libraries and shutil.which("apt-get") and not _apt_install(*_BPY_LIBRARIES):
        sys.exit(f"Blender's Python module needs these libraries: install {' '.join(_BPY_LIBRARIES)}.")
    stamp.write_bytes(wanted)


def _get_browser() -> None:
    if not shutil.which("chromium") and shutil.which("apt-get") and not _apt_install("chromium"):
        print("chromium could not be installed, so the report is not tested in a browser.", file=sys.stderr)


def _get_screen() -> None:
    if not shutil.which("xvfb-run") and shutil.which("apt-get") and not _apt_install("xvfb", "xauth"):
        print("Xvfb could not be installed, so the panels are not drawn in a window.", file=sys.stderr)


def _get_validator() -> None:
    """Khronos's, for glTF."""
    if (folder := ROOT / ".venv").joinpath("node_modules", "gltf-validator").is_dir():
        return
    if not shutil.which("npm") and shutil.which("apt-get"):
        _apt_install("npm")
    command = [
        shutil.which("npm") or "",
        "install",
        "--silent",
        "--no-save",
        "--no-package-lock",
        "--prefix",
        str(folder),
    ]
    if not command[0] or subprocess.run([*command, "gltf-validator@2.0.0-dev.3.10"], check=False).returncode:
        print("npm could not install gltf-validator, so exports are not validated.", file=sys.stderr)


def _apt_install(*packages: str) -> bool:
    apt = ["apt-get"] if os.geteuid() == 0 or not shutil.which("sudo") else ["sudo", "apt-get"]
    commands = (["update", "-q"], ["install", "-y", "-q", *packages])
    return not any(subprocess.run([*apt, *each], check=False).returncode for each in commands)


def _python_for_bpy() -> str:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for version in _BPY_PYTHONS:
        found = [sys.executable, shutil.which(f"python{version}"), *pyenv.glob(f"versions/{version}.*/bin/python")]
        for python in map(str, filter(None, found)):
            said = subprocess.run([python, "--version"], capture_output=True, text=True, check=False).stdout
            if said.startswith(f"Python {version}."):
                return python
    sys.exit(f"Blender's Python module needs Python {' or '.join(_BPY_PYTHONS)}: install one, and run this with it.")


def _run(*command: str | Path, folder: Path | None = None) -> None:
    if status := subprocess.run(command, cwd=folder, check=False).returncode:
        sys.exit(status)


if __name__ == "__main__":
    main(*sys.argv[1:])
