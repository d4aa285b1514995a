"""The names that users give: parts of the body, units, axes and kinds of file. Importing this needs no numpy."""

from .errors import TrueTakeError

TAKE_SUFFIXES = (".bvh", ".fbx", ".glb", ".gltf", ".vrma", ".mvnx", ".blend")
EXPORT_SUFFIXES = (".fbx", ".bvh", ".glb", ".gltf", ".abc")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".sto")
LOG_SUFFIXES = (*TABLE_SUFFIXES, ".zip", ".mvnx")
CONTACT_SPEED_M_S = 0.35  # a planted foot is slower, unless the user says otherwise
MOST_SAMPLES = 50_000_000  # of one sensor, and frames of a take
CHECK_VERDICTS = ("unreadable", "needs an animator", "can be mended", "not fully checked", "sound")  # worst first
UP_AXES = ("y", "z", "auto")
UNITS_M = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
_PAIRED_PARTS = ("upper_arm", "forearm", "hand", "thigh", "shin", "foot")
PARTS = ("pelvis", "chest", "head", *(f"{part}.{side}" for side in "LR" for part in _PAIRED_PARTS))


def parse_unit_m(text: str) -> float:
    """The length in metres of a unit that is given by its name or as a number."""
    try:
        unit_m = UNITS_M.get(text.lower()) or float(text)
    except ValueError:
        unit_m = 0.0
    if not 1e-6 <= unit_m <= 1e3:
        raise TrueTakeError(f"'{text}' is no unit: use {', '.join(UNITS_M)} or one unit's length in metres.")
    return unit_m
