"""Takes arrays, and pyfar's and sofar's objects by their attributes, so that it needs neither package."""

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._calls import Call, PinnaError, file_names, is_file_name

Sound = NDArray[np.float32]

MOST_CHANNELS = 128
TRACK_COLUMNS = ["time", "yaw", "pitch", "roll", "x", "y"]


@dataclass(frozen=True)
class Responses:
    """Measured impulse responses of a head or of an array, for wherever a SOFA file can be named.

    Attributes:
        taps: By direction, receiver and tap, as SOFA has them. A head's left ear comes first.
        directions: A row for each: azimuth and elevation in degrees. A distance may follow.
        rate: In hertz.
    """

    taps: ArrayLike
    directions: ArrayLike
    rate: int


def is_signal(value: object) -> bool:
    """Whether it is like pyfar's Signal."""
    return hasattr(value, "sampling_rate") and hasattr(value, "cshape")


def whole_rate(rate: Any) -> int:
    if not isinstance(rate, int | float | np.number) or not 0 < float(rate) < 1e7 or float(rate) % 1:
        raise PinnaError(f"The sample rate is {rate!r}. Give a whole number of hertz, such as 48000.")
    return int(rate)


def sound_and_rate(samples: Any, rate: float | None) -> tuple[NDArray[np.floating[Any]], int]:
    if is_signal(samples):
        if rate not in (None, samples.sampling_rate):
            raise PinnaError(f"The signal is at {samples.sampling_rate} Hz. Leave the rate out.")
        rate = samples.sampling_rate
    return as_sound(samples), whole_rate(rate)


def as_sound(samples: Any, channels: int | None = None) -> NDArray[np.floating[Any]]:
    """Frames by channels, and copied only if it must be. `channels` is how many are expected."""
    array = np.asarray(np.squeeze(samples.time).T if is_signal(samples) else samples)
    if array.dtype.kind != "f":
        raise PinnaError(
            f"The sound is of type {array.dtype}. Give floating-point samples, with full scale at 1."
        )
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or array.shape[1] == 0:
        raise PinnaError(f"The sound has the shape {array.shape}. Give an array of frames by channels.")
    rows, columns = array.shape
    if columns != channels and (rows == channels or 0 < rows < columns > MOST_CHANNELS):
        raise PinnaError(transposed(array))
    if columns > MOST_CHANNELS:
        raise PinnaError(f"The sound has {columns} channels, and the limit is {MOST_CHANNELS}. Pick fewer.")
    is_usable = array.dtype in (np.dtype(np.float32), np.dtype(np.float64)) and array.flags.aligned
    return array if is_usable else array.astype(np.float32)


def transposed(array: NDArray[Any]) -> str:
    remedy = "Pinna takes frames by channels, so pass its .T."
    return f"The sound has the shape {array.shape}, and seems to be transposed. {remedy}"


def sound_files(call: Call, name: str, sound: Any, rate: float | None) -> list[str]:
    """The files that are named, or else a temporary one of this name."""
    if is_file_name(sound) or (isinstance(sound, list | tuple) and sound and is_file_name(sound[0])):
        return file_names(sound)
    _native.write(call.native, call.file(name), *sound_and_rate(sound, rate))
    return [call.file(name)]


def as_positions(places: Any) -> NDArray[np.float64]:
    """From rows of x, y and z, from a Layout, or from pyfar's Coordinates."""
    rows = np.asarray(getattr(places, "cartesian", getattr(places, "positions", places)), np.float64)
    if rows.ndim != 2 or rows.shape[1] != 3:
        hint = " They seem to be transposed." if rows.ndim == 2 and len(rows) == 3 else ""
        raise PinnaError(
            f"The positions have the shape {rows.shape}.{hint} Give a row of x, y and z for each."
        )
    return rows


def as_directions(places: Any) -> NDArray[np.float64]:
    """Rows of azimuth and elevation in degrees, and any distance; also from pyfar's Coordinates."""
    if hasattr(places, "cartesian"):
        x, y, z = np.reshape(places.cartesian, (-1, 3)).T
        angles = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        return np.column_stack([*angles, np.sqrt(x * x + y * y + z * z)])
    return np.atleast_2d(np.asarray(places, np.float64))


def as_sources(sources: Any) -> Any:
    return as_directions(sources) if hasattr(sources, "cartesian") else sources


def sofa_file(call: Call, name: str, measured: Any) -> str | None:
    """The file or the ears that are named, or else a temporary file of this name."""
    if measured is None or is_file_name(measured):
        return measured if measured is None else str(os.fspath(measured))
    path = call.file(f"{name}.sofa")
    if hasattr(measured, "GLOBAL_SOFAConventions"):
        # Whoever holds such an object has imported sofar.
        sys.modules["sofar"].write_sofa(path, measured)
        return path
    if isinstance(measured, tuple) and len(measured) > 1 and is_signal(measured[0]):
        measured = Responses(measured[0].time, measured[1], measured[0].sampling_rate)
    if not isinstance(measured, Responses):
        raise PinnaError(
            f"`{name}` is a {type(measured).__name__}. Give a file's name, "
            "pinna.Responses(taps, directions, rate), sofar's Sofa, or pyfar's (Signal, Coordinates)."
        )
    taps, directions = np.asarray(measured.taps, np.float32), as_directions(measured.directions)
    if (
        taps.ndim != 3
        or directions.shape not in [(len(taps), 2), (len(taps), 3)]
        or taps.shape[1] > taps.shape[2]
    ):
        raise PinnaError(
            f"`{name}` has taps of the shape {taps.shape} and directions of {directions.shape}. "
            "Give the taps by direction, receiver and tap, and an azimuth and an elevation for each."
        )
    if not (np.isfinite(directions).all() and np.abs(directions[:, 1]).max(initial=0) <= 90):
        raise PinnaError(
            f"`{name}` has elevations outside −90 to 90. Give azimuth and then elevation, in degrees."
        )
    _native.write_responses(call.native, path, taps, directions[:, :2].tolist(), whole_rate(measured.rate))
    return path


def track_file(call: Call, track: Any) -> str | None:
    """The table that is named, or else a temporary one: from columns by their names, or from rows."""
    if track is None or is_file_name(track):
        return track if track is None else str(os.fspath(track))
    if isinstance(track, Mapping) or hasattr(track, "columns"):
        names = [str(name) for name in track]
        rows = np.column_stack(np.broadcast_arrays(*(np.asarray(track[name], np.float64) for name in track)))
    else:
        rows = np.asarray(track, np.float64)
        if rows.ndim != 2 or not 2 <= rows.shape[1] <= len(TRACK_COLUMNS):
            raise PinnaError(
                f"The track has the shape {rows.shape}, and may be transposed. Give a row for each pose: "
                "time and yaw, and then any of pitch, roll, x and y."
            )
        names = TRACK_COLUMNS[: rows.shape[1]]
    np.savetxt(call.file("track"), rows, "%.17g", ",", header=",".join(names), comments="")
    return call.file("track")


def with_files(call: Call, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with a file's name for each that the library takes as a file."""
    files = {
        name: sofa_file(call, name, options[name])
        for name in ("ears", "against", "dummy", "measured")
        if name in options
    }
    tracks = {"track": track_file(call, options["track"])} if "track" in options else {}
    sources = {"sources": as_sources(options["sources"])} if "sources" in options else {}
    return {**options, **files, **tracks, **sources}
