"""The settings of the impacts. Importing this needs no numpy."""

from dataclasses import dataclass

from ..setting import Checked, setting


@dataclass(frozen=True)
class ImpactSettings(Checked):
    sync: str = setting(
        "each",
        "Sync",
        "How the logs find their place in the take",
        "--sync",
        choices=(
            ("each", "Each by Itself", "Match every log to the motion of its own bone"),
            ("clock", "Shared Clock", "The logs' time stamps come from one clock: place them all together"),
            ("shake", "Common Shake", "The sensors were shaken together: line them up by that, then place them all"),
        ),
    )
    method: str = setting(
        "spline",
        "Method",
        "How an impact is put back",
        "--method",
        choices=(
            ("spline", "Spline", "Fit every joint between the root and the sensors to what they measured"),
            ("gaussian", "Gaussian", "One pulse on the pelvis and each ankle, as Kuo et al. 2019: a slow baseline"),
        ),
    )
    threshold_m_s2: float = setting(
        25.0,
        "Threshold (m/s²)",
        "An impact is where a sensor's acceleration, without gravity, passes this many m/s². "
        "Left at 25, it lowers itself for a gentle log",
        "--threshold",
        limits=(1.0, 2000.0),
    )
    strength: float = setting(
        1.0,
        "Strength",
        "How hard impacts hit: 0 leaves the take as it is, 1 is as measured, more exaggerates",
        "--strength",
        limits=(0.0, 3.0),
    )
    before_ms: float = setting(
        100.0,
        "Before (ms)",
        "How many milliseconds ahead of an impact the take may change",
        "--before",
        limits=(30.0, 1000.0),
    )
    after_ms: float = setting(
        150.0,
        "After (ms)",
        "How many milliseconds past an impact the take may change",
        "--after",
        limits=(30.0, 1000.0),
    )
    detail_hz: float = setting(
        60.0,
        "Detail (Hz)",
        "The fastest shake, in Hz, that the spline method restores. Slow sensors lower it by themselves",
        "--detail",
        limits=(10.0, 150.0),
    )
    infer: str = setting(
        "auto",
        "Infer",
        "Whether the landings of a leg with no sensor are inferred from its motion",
        choices=(
            ("auto", "Automatic", "In a captured run that was smoothed, and whenever the step is On with no sensor"),
            ("always", "Always", "In walks and jumps too, and beside any sensors"),
            ("never", "Never", "Only what sensors measured is restored"),
        ),
    )
    surface: str = setting(
        "hard",
        "Surface",
        "What inferred landings come down on",
        choices=(
            ("hard", "Hard Floor", "As the take's own motion suggests"),
            ("turf", "Turf", "Seven tenths of that"),
            ("mat", "Mat", "Four tenths of that"),
        ),
    )
