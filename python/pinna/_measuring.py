"""Simulating, measuring and inspecting an array."""

import json
import os
from typing import Any, NamedTuple

from . import _native
from ._arrays import Sound, sound_files, whole_rate
from ._calls import Call, FileName, as_words
from ._preset import PresetChoice, preset_and_words


class Measurement(NamedTuple):
    """What :func:`measure` has found."""

    responses: Sound | None
    """Taps by channels, unless they went into a SOFA file."""
    delay: float | None
    """For one take: the seconds from its start to the sweep's arrival."""
    signal_to_noise_db: list[float]
    """Each response's peak over its noise."""


def simulate(samples: Any, rate: float | None = None, preset: PresetChoice = None, **options: Any) -> Sound:
    """What a preset's array records, as ``pinna simulate`` gives it; for Transaural, what the listener hears.

    Args:
        samples: Frames by channels, or a file. Each channel is one source, or one loudspeaker's feed.
        options: The command's flags, such as ``sources=[(30, 0)]``, ``room`` and ``measured``.
    """
    with Call() as call:
        files, output = sound_files(call, "samples", samples, rate), call.file("output.wav")
        _native.simulate(call.native, files, output, *preset_and_words(call, preset, options))
        return _native.read(call.native, [output])[0]


def sweep(rate: float = 48000, *, seconds: float = 6, silence: float = 2) -> Sound:
    """The sweep of ``pinna sweep``, as one channel, with the silence in which a room rings out."""
    with Call() as call:
        _native.write_sweep(call.native, call.file("sweep.wav"), whole_rate(rate), seconds, silence)
        return _native.read(call.native, [call.file("sweep.wav")])[0][:, 0]


def measure(
    take: Any, sweep: Any, rate: float | None = None, *, output: FileName | None = None, **options: Any
) -> Measurement:
    """Finds the impulse responses in a recording of a sweep, as ``pinna measure`` does.

    Args:
        take: Frames by channels; or a file, its mono files, or a table of takes.
        sweep: What was played, as an array or a file.
        output: A file to write too. One that ends in ``.sofa`` gets a set that :func:`design` takes.
        options: The command's flags, such as ``window``, ``of`` and ``turntable``.
    """
    with Call() as call:
        files, played = sound_files(call, "take", take, rate), sound_files(call, "sweep", sweep, rate)[0]
        path = call.file("responses.wav") if output is None else os.fspath(output)
        found = _native.measure(
            call.native, files, played, path, as_words({"sweep": played, **options}, "unused")
        )
        is_sofa = path.lower().endswith(".sofa")
        return Measurement(None if is_sofa else _native.read(call.native, [path])[0], *found)


def inspect(
    samples: Any, rate: float | None = None, preset: PresetChoice = None, **options: Any
) -> dict[str, Any]:
    """Miswired channels and the sources' directions, as ``pinna inspect --json`` gives them."""
    with Call() as call:
        files = sound_files(call, "samples", samples, rate)
        return dict(json.loads(_native.inspect(call.native, files, *preset_and_words(call, preset, options))))
