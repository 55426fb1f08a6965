"""Playing sound through a preset: whole, in blocks, or from file to file."""

import math
import os
from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Sound, as_sound, as_sources, sound_and_rate, transposed, whole_rate
from ._calls import Call, FileName, PinnaError, as_text, file_names
from ._preset import PresetChoice, preset_and_words


def read(files: FileName | Iterable[FileName]) -> tuple[Sound, int]:
    """Reads any recording that the command does, as frames by channels, with its sample rate."""
    with Call() as call:
        return _native.read(call.native, file_names(files))


def render(
    samples: ArrayLike, rate: float | None = None, preset: PresetChoice = None, **options: Any
) -> Sound:
    """Plays sound through a preset, as ``pinna render`` does. The result is not late.

    Args:
        samples: Frames by channels, of any float type and in any memory order; or pyfar's Signal.
            No other thread may change it meanwhile.
        rate: In hertz. A Signal has its own.
        preset: A :class:`Preset`, a file or a name. Without one, the only one that fits is taken.
        options: The command's flags. The usual ones follow.
        yaw, pitch, roll, position: The listener's pose. ``position`` is x and y.
        track: Poses over time, which add to that: columns by their names, as in
            ``{"time": [0, 1], "yaw": [0, 90]}``; rows of time, yaw, and any of pitch, roll, x and y;
            or a table's file.
        sources: For a Panner, each channel's azimuth, elevation and any distance; or pyfar's Coordinates.
        ears: Whose ears to hear through.
        tail: Whether to go on until the filters have rung out.

    Returns:
        Frames by channels, as float32.
    """
    sound, rate = sound_and_rate(samples, rate)
    if "bits" in options:
        raise PinnaError("An array has floating-point samples. Leave out `bits`, or use render_file.")
    try:
        with Call() as call:
            return _native.render(call.native, sound, rate, *preset_and_words(call, preset, options))[0]
    except PinnaError as error:
        if 1 < len(sound) < sound.shape[1] and "channels" in str(error):
            raise PinnaError(f"{error} {transposed(sound)}") from None
        raise


def render_file(
    files: FileName | Iterable[FileName], output: FileName, preset: PresetChoice = None, **options: Any
) -> None:
    """Renders a recording of any length into a WAV or a FLAC file. It takes the options of :func:`render`."""
    with Call() as call:
        _native.render_file(
            call.native, file_names(files), os.fspath(output), *preset_and_words(call, preset, options)
        )


class Player:
    """Renders in blocks of any size. The sound is that of :func:`render`, late by :attr:`latency`.

    It takes the options of :func:`render`, but for those that need a whole recording.

    Attributes:
        inputs, outputs: The channels that it takes and gives.
        latency: The samples by which its output is late.
        tail: The samples for which its output may go on after its input has ended.
    """

    def __init__(self, preset: PresetChoice, rate: float, **options: Any) -> None:
        self._call = Call()
        with self._call as call:
            native, words = preset_and_words(call, preset, options)
            self._native = _native.Player(call.native, native, whole_rate(rate), words)
        self.inputs, self.outputs, self.latency, self.tail = self._native.shape()

    def process(
        self,
        block: ArrayLike,
        *,
        yaw: float | None = None,
        pitch: float | None = None,
        roll: float | None = None,
        position: Sequence[float] | None = None,
        sources: Any = None,
    ) -> Sound:
        """Plays the next frames. The sound glides to any new pose or sources, which then stay."""
        sound = as_sound(block, self.inputs)
        place = None if position is None else [float(metres) for metres in position]
        if not all(value is None or math.isfinite(value) for value in [yaw, pitch, roll, *(place or [])]):
            raise PinnaError(
                "The pose has a value that is no finite number. Leave that one out, and the last one holds."
            )
        with self._call:
            self._native.set_pose([yaw, pitch, roll], place)
            if sources is not None:
                self._native.move_sources([as_text(source) for source in as_sources(sources)])
            return self._native.process(sound)

    def reset(self) -> None:
        """Forgets all input, and goes back to the start of any track."""
        self._native.reset()
