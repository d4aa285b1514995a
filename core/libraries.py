"""Whether the libraries that come with the extension can be loaded. Importing this loads none of them."""

import sys
from functools import cache
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import LazyLoader, find_spec, module_from_spec
from pathlib import Path

_NEEDED = ("scipy", "threadpoolctl", "vqf")
_REMEDY = (
    "Another extension may have replaced it. In Preferences > Get Extensions, uninstall TrueTake, restart Blender, "
    "and install the zip for this system again."
)
_failures: list[str] = []


def broken_library() -> str:
    """What is wrong with them and what to do about it, or nothing."""
    return next(iter(_failures), "") or _missing()


def explained(error: Exception) -> str:
    """The same for an error, if it comes from one of them being unusable. `broken_library` then tells of it too."""
    try:
        for name in ("scipy.linalg", "scipy.interpolate", "threadpoolctl", "vqf"):
            import_module(name)
    except (ImportError, ValueError, AttributeError, OSError):  # the last three are those of a mismatched binary
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        _failures[:] = [f"TrueTake cannot load {name.partition('.')[0]} ({cause}). {_REMEDY}"]
    return next(iter(_failures), "")


def defer_numpy_tools() -> None:
    """Lets numpy's Fortran compiler and test tools load when first used, as scipy imports them and uses neither."""
    for name in ("f2py", "testing"):
        if f"numpy.{name}" not in sys.modules and (spec := find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[spec.name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(sys.modules["numpy"], name, module)


@cache
def _missing() -> str:
    """By their files alone, as importing scipy would slow Blender's start."""
    for name in _NEEDED:
        if name not in sys.modules and find_spec(name) is None:
            return f"TrueTake cannot find {name}. {_REMEDY}"
    spec = find_spec("scipy")
    built = [each.name for each in Path(spec.origin).parent.glob("_lib/_ccallback_c.*")] if spec and spec.origin else []
    if built and not any(f"_ccallback_c{suffix}" in built for suffix in EXTENSION_SUFFIXES):
        return f"The scipy that is installed was built for another Python. {_REMEDY}"
    return ""
