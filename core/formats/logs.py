"""Opens sensor logs: a file, a folder or a zip, with one sensor or several."""

from collections.abc import Callable
from pathlib import Path

from ..errors import TrueTakeError, one_of
from ..sensors.log import ImuLog
from .imu.apple import has_apple_sign, with_usual_sign
from .imu.delimited import read_delimited
from .imu.labels import without_kind
from .imu.layout import LAYOUT_FILE, Layout, UnknownLayoutError, read_layout
from .imu.opensense import read_opensense
from .imu.recording import Recording
from .imu.sources import is_bundle, metadata_of, texts_in
from .imu.stream import Stream
from .mvnx import read_mvnx

# A reader takes a file's text, its name and a layout, and returns None for a format that is not its own.
_READERS: tuple[Callable[[str, str, Layout], list[Stream] | None], ...] = (read_opensense, read_delimited)


def read_recordings(path: Path, layout: Layout | None = None) -> list[Recording]:
    """A path that ends in `#NAME` picks that sensor."""
    if "#" in path.name and not path.exists():
        file_name, _, wanted = path.name.rpartition("#")
        recordings = {each.name.lower(): each for each in read_recordings(path.with_name(file_name or "?"), layout)}
        if wanted.lower() not in recordings:
            raise TrueTakeError(
                f"{file_name} has no sensor '{wanted}': {one_of(wanted, (r.name for r in recordings.values()))}"
            )
        return [recordings[wanted.lower()]]
    if path.suffix.lower() == ".mvnx":
        return read_mvnx(path).recordings()
    try:
        return _recordings(path, layout or Layout())
    except UnknownLayoutError:
        saved = (path if path.is_dir() else path.parent) / LAYOUT_FILE
        if layout is not None or not saved.is_file():
            raise
        return _recordings(path, read_layout(saved))


def read_log(path: Path, layout: Layout | None = None) -> ImuLog:
    return read_recording(path, layout).log()


def read_recording(path: Path, layout: Layout | None = None) -> Recording:
    first, *others = read_recordings(path, layout)
    if others:
        names = ", ".join(each.name for each in (first, *others))
        raise TrueTakeError(f"{path.name} holds several sensors ({names}): pick one, as in '{path.name}#{first.name}'.")
    return first


def read_logs(path: Path, layout: Layout | None = None) -> list[ImuLog]:
    """Of every sensor in it that has an accelerometer."""
    recordings = read_recordings(path, layout)
    return [each.log() for each in [each for each in recordings if each.stream("acc")] or recordings]


def _recordings(path: Path, layout: Layout) -> list[Recording]:
    sensors: dict[tuple[str, str], list[tuple[str, Stream]]] = {}
    unknown, is_apple = None, has_apple_sign(metadata_of(path))
    for name, text in texts_in(path):
        try:
            streams = next(filter(None, (reader(text, name, layout) for reader in _READERS)), [])
        except UnknownLayoutError as error:
            if error.is_log or not is_bundle(path):
                raise
            unknown, streams = error, []  # a bundle also holds tables of other things
        is_from_app = is_apple and "seconds_elapsed" in text[:200]  # a folder may hold other programs' files too
        for stream in with_usual_sign(streams, name) if is_from_app else streams:
            key = (without_kind(Path(name).stem), stream.sensor)
            if any(
                (each.quantity, each.variant) == (stream.quantity, stream.variant) for _, each in sensors.get(key, [])
            ):
                key = (name, stream.sensor)
            sensors.setdefault(key, []).append((name, stream))
    sensors = {key: own for key, own in sensors.items() if any(each.quantity != "gravity" for _, each in own)}
    if not sensors:
        raise unknown or TrueTakeError(
            f"{path.name} holds no table of sensor readings: export the recording again, as CSV."
        )
    return [_recording(path, shared, sensor, streams) for (shared, sensor), streams in sensors.items()]


def _recording(path: Path, shared_name: str, sensor: str, streams: list[tuple[str, Stream]]) -> Recording:
    file, *others = dict.fromkeys(name for name, _ in streams)
    source, name = (
        (shared_name or path.name, shared_name or path.name.removesuffix(".zip")) if others else (file, Path(file).stem)
    )
    return Recording(sensor or name, f"{source}#{sensor}" if sensor else source, [stream for _, stream in streams])
