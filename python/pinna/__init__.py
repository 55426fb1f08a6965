"""Binaural sound with a listener's own ears: from microphone arrays, Ambisonics and sources.

Sound is an array of frames by channels, as soundfile has it. Angles are in degrees, with azimuth and yaw
growing to the left, and lengths are in metres.

Each function takes the flags of its command as keywords, and gives the command's result. So
``pinna render --preset em32 --yaw 30`` is::

    ears = pinna.render(samples, rate, preset="em32", yaw=30)

Channels are numbered from 1 in keywords and in messages, as they are on the command line.
"""

from . import _native
from ._arrays import Responses
from ._calls import PinnaError, PinnaFileError, PinnaWarning
from ._designing import Layout, design, design_for_heads, layout, report, score
from ._measuring import Measurement, inspect, measure, simulate, sweep
from ._preset import Filters, Preset
from ._rendering import Player, read, render, render_file

__version__: str = _native.VERSION

__all__ = [
    "Filters",
    "Layout",
    "Measurement",
    "PinnaError",
    "PinnaFileError",
    "PinnaWarning",
    "Player",
    "Preset",
    "Responses",
    "design",
    "design_for_heads",
    "inspect",
    "layout",
    "measure",
    "read",
    "render",
    "render_file",
    "report",
    "score",
    "simulate",
    "sweep",
]
