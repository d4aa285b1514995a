"""What a column's label says that it holds."""

import re
from dataclasses import dataclass
from itertools import pairwise

from .units import COUNTS, plain_unit, quantity_of

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]\s*")
_MATRIX = re.compile(r"mat\[([123])\]\[([123])\]", re.IGNORECASE)
_JOINED = re.compile(r"(a|as|g|gf|w|q|acc|accel|gyr|gyro|quat|freeacc|linacc)([xyzw])")
_QUANTITIES = {
    "acc": {
        "acc",
        "accel",
        "acceleration",
        "accelerometer",
        "accelerometers",
        "highg",
        "lowg",
        "freeacc",
        "linacc",
        "gf",
    },
    "gyro": {"gyr", "gyro", "gyroscope", "gyroscopes", "angularvelocity", "rotationrate"},
    "quat": {"quat", "quaternion", "orientation", "element"},
    "time": {"time", "timestamp", "stamp", "epoch", "elapsed", "seconds", "date", "datetime", "millis", "micros"},
    "counter": {"counter", "packet", "packetcounter", "sample", "index", "frame"},
}
_LETTERS = {"a": "acc", "as": "gyro", "g": "gyro", "w": "gyro", "q": "quat", "t": "time"}
_OTHER = {
    "mag",
    "magnetic",
    "magnetometer",
    "angle",
    "euler",
    "absolute",
    "emg",
    "earth",
    "uncal",
    "uncalibrated",
    "utc",
    "inc",
    "covariance",
    "angularacceleration",
}
_VARIANTS = {  # in the words run together, so that "free_run" and "user1" do not count
    "high": re.compile(r"highg|accelwr"),
    "linear": re.compile(r"(lin|linear|user|free)acc|acc[a-z]*withoutg"),
}
_FILLER = {
    "cal",
    "axis",
    "ln",
    "total",
    "raw",
    "data",
    "series",
    "unix",
    "of",
    "sample",
    "fine",
    "angular",
    "velocity",
    "rotation",
    "rate",
    "high",
    "low",
    "g",
    "field",
    "motion",
    "user",
    "gravity",
    "uncalibrated",
}
_QUAT_AXES = {"0": "w", "1": "x", "2": "y", "3": "z", "scalar": "w", "s": "w"}


@dataclass(frozen=True)
class Label:
    text: str
    quantity: str = ""  # acc, gravity, gyro, quat, matrix, time, counter; or nothing that is read
    axis: str = ""
    unit: str = ""
    variant: str = ""  # of an accelerometer: "high" range, or "linear" without gravity
    sensor: str = ""
    rate_hz: float = 0.0


def words_of(text: str) -> list[str]:
    """Also each neighbouring pair run together, after the single words."""
    words = _split(text)
    return [*words, *map("".join, pairwise(words))]


def kind_of(text: str) -> tuple[str, str]:
    """The quantity and the variant that some words name."""
    words = set(words_of(text))
    if words & _OTHER:
        return "other", ""
    if "gravity" in words and not words & {"acceleration", "acc", "accel"}:
        return "gravity", ""
    variant = next((name for name, pattern in _VARIANTS.items() if pattern.search("".join(_split(text)))), "")
    return next((quantity for quantity, names in _QUANTITIES.items() if words & names), ""), variant


def kind_of_file(name: str) -> tuple[str, str]:
    """The quantity and the variant that a file's name gives to columns called only x, y and z."""
    calibrated = re.sub("uncalibrated", "", name, flags=re.IGNORECASE)
    quantity, variant = kind_of(calibrated)
    return quantity, variant if calibrated == name else "uncalibrated"


def parse_label(text: str, unit_cell: str = "", file_kind: tuple[str, str] = ("", "")) -> Label:
    """`file_kind` is what the file's name says, for columns that are called only x, y and z."""
    if cell := _MATRIX.fullmatch(text):
        return Label(text, "matrix", cell[1] + cell[2])
    stem, unit, rate_hz = _without_unit(text.strip("# "))
    unit = unit or plain_unit(unit_cell)
    words = _split(stem)
    quantity, variant = kind_of(" ".join(words))
    if quantity == "other":
        return Label(text)
    if {"time", "timestamp", "stamp"} & set(words) or (words[:1] == ["x"] and quantity_of(unit) == "time"):
        return Label(text, "time", unit=unit)
    if not quantity and words and words[-1] in ("t", "x", "y", "z", "w", *"0123"):
        quantity = (
            quantity_of(unit)
            if quantity_of(unit) in ("acc", "gyro") and len(words) > 1
            else _LETTERS.get(words[-2:][0] if len(words) > 1 or words == ["t"] else "", "")
        )
    axes = {axis: axis for axis in "xyz"} | (_QUAT_AXES | {"w": "w"} if quantity == "quat" else {})
    axis = next((axes[word] for word in reversed(words) if word in axes), "")
    if quantity in ("time", "counter"):
        return Label(text, quantity, unit=unit)
    if axis and not quantity and set(words) <= {axis, "axis"}:
        is_named = file_kind[0] in ("other", "gravity")
        quantity, variant = file_kind if is_named else (quantity_of(unit) or file_kind[0], file_kind[1])
    if not axis or quantity not in ("acc", "gravity", "gyro", "quat"):
        return Label(text)
    unit = unit or ("g" if "gf" in words else "")
    return Label(
        text,
        quantity,
        axis,
        "" if unit in COUNTS else unit,
        variant or "high" * (file_kind[1] == "high"),
        without_kind(stem),
        rate_hz,
    )


def without_kind(text: str) -> str:
    """What is left of a label or a file's name once it no longer says what was measured: the sensor's name."""
    dropped = {
        *_FILLER,
        *("wr", "lin", "linear", "free", "without"),
        *_LETTERS,
        *_QUAT_AXES,
        *"xyzw",
        "inertial",
        *(w for names in _QUANTITIES.values() for w in names),
    }
    kept = []
    for piece in re.split(r"[\s_/:]+|[.-](?=[^\W\d])", re.sub(r"\d+(\.\d+)?\s*Hz", "", text, flags=re.IGNORECASE)):
        words = _split(piece)
        if words and (piece.isdigit() or not set(words) <= dropped):
            kept.append(piece)
    return " ".join(dict.fromkeys(kept))


def _split(text: str) -> list[str]:
    """At case, digits and separators, and before the axis of "ax" or "gyroz"."""
    words: list[str] = []
    for word in map(str.lower, _WORD.findall(text.replace("gF", "gf"))):  # Physics Toolbox's g-force
        words += joined.groups() if (joined := _JOINED.fullmatch(word)) else [word]
    return words


def _without_unit(text: str) -> tuple[str, str, float]:
    if bracketed := _BRACKETED.fullmatch(text):
        if rate := re.fullmatch(r"(\d+\.?\d*)\s*(?:Hz)?", bracketed[2]):
            return bracketed[1], "", float(rate[1])
        return bracketed[1], plain_unit(bracketed[2]), 0.0
    stem, _, last = text.replace(" ", "_").rpartition("_")
    is_unit = stem and quantity_of(plain_unit(last)) and not (last.lower() == "s" and kind_of(stem)[0] == "quat")
    return (stem, plain_unit(last), 0.0) if is_unit else (text, "", 0.0)
