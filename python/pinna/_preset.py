"""A preset, its filters and its figures."""

import json
import os
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Sound, sofa_file, with_files
from ._calls import Call, FileName, as_words


class Filters(NamedTuple):
    """A matrix of filters."""

    taps: Sound
    """By output, input and tap."""
    delay: int
    """The samples by which they are late."""
    rate: int
    """In hertz."""


class Preset:
    """Filters that were designed for an array and a pair of ears.

    Args:
        name: A ``.pinna`` file, a factory preset or a built-in array, such as ``"em32"``.
        ears: Other ears to design it again for: a name, or what :func:`design` takes as ``hrtf``.
        head_width: With ``ears``, the listener's head in centimetres.
        scale: With ``ears``, the factor on the frequencies of their peaks and notches.
    """

    def __init__(
        self, name: FileName, *, ears: Any = None, head_width: float | None = None, scale: float | None = None
    ) -> None:
        with Call() as call:
            options = with_files(call, {"ears": ears, "head_width": head_width, "scale": scale})
            self._native = _native.Preset(call.native, os.fspath(name), as_words(options, "unused"))

    @classmethod
    def _holding(cls, native: _native.Preset) -> "Preset":
        preset = cls.__new__(cls)
        preset._native = native
        return preset

    @cached_property
    def _facts(self) -> dict[str, Any]:
        return dict(json.loads(self._native.facts()))

    @property
    def name(self) -> str:
        """What reports call it."""
        return str(self._facts["name"])

    @property
    def kind(self) -> str:
        """``"head"``, ``"transaural"`` or ``"panner"``."""
        return str(self._facts["kind"])

    @property
    def rate(self) -> int:
        """The sample rate that it was designed at. It plays at any."""
        return int(self._facts["rate"])

    @property
    def inputs(self) -> int:
        """The channels that it takes; for a Panner, the most."""
        return int(self._facts["inputs"])

    @property
    def outputs(self) -> int:
        """The channels that it gives."""
        return int(self._facts["outputs"])

    @property
    def positions(self) -> NDArray[np.float64]:
        """A row of x, y and z for each of its microphones or loudspeakers, if it knows their places."""
        return np.array(self._facts["positions"], np.float64).reshape(-1, 3)

    @property
    def recipe(self) -> str:
        """The text that it was designed from."""
        return str(self._facts["recipe"])

    @property
    def credit(self) -> str:
        """Whose ears it has, and their licence."""
        return str(self._facts["credit"])

    @cached_property
    def figures(self) -> dict[str, Any]:
        """Its simulated quality, as ``pinna report --json`` gives it."""
        with Call() as call:
            return dict(json.loads(_native.report(call.native, [self._native], None, as_words({}, "unused"))))

    def filters(self, **options: Any) -> Filters:
        """The filters that play with these options of :func:`render`, such as ``yaw`` or ``sources``."""
        with Call() as call:
            return Filters(
                *_native.filters(call.native, self._native, as_words(with_files(call, options), "unused"))
            )

    def save(self, path: FileName) -> None:
        """Writes it as a ``.pinna`` file, for the plugins and the command."""
        with Call() as call:
            self._native.save(call.native, os.fspath(path))

    def save_head(
        self, path: FileName, *, measured: Any = None, yaw: float = 0, pitch: float = 0, roll: float = 0
    ) -> None:
        """Writes the head that it achieves at a pose as a SOFA file; on any ``measured`` array."""
        with Call() as call:
            words = as_words({"yaw": yaw, "pitch": pitch, "roll": roll}, "unused")
            _native.export_head(
                call.native, self._native, sofa_file(call, "measured", measured), os.fspath(path), words
            )

    def __reduce__(self) -> tuple[Any, tuple[bytes]]:
        with Call() as call:
            self.save(call.file("preset.pinna"))
            with open(call.file("preset.pinna"), "rb") as file:
                return _unpickled, (file.read(),)

    def __repr__(self) -> str:
        return f"<pinna.Preset {self.name!r}: {self._facts['headline']}>"


def _unpickled(content: bytes) -> Preset:
    with Call() as call:
        with open(call.file("preset.pinna"), "wb") as file:
            file.write(content)
        return Preset(call.file("preset.pinna"))


PresetChoice = Preset | FileName | None


def preset_and_words(
    call: Call, preset: PresetChoice, options: dict[str, Any]
) -> tuple[_native.Preset | None, list[str]]:
    """A preset that is open already goes beside the words, and a name among them."""
    is_open = isinstance(preset, Preset)
    words = as_words({"preset": None if is_open else preset, **with_files(call, options)}, "unused")
    return preset._native if isinstance(preset, Preset) else None, words
