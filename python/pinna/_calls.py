"""One call into the compiled half: its keywords, its temporary files, its warnings and its errors."""

import os
import re
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from types import FrameType, TracebackType
from typing import Any

import numpy as np

from . import _native

FileName = str | os.PathLike[str]

# The keywords whose flag has another name.
FLAGS = {"sources": "source"}
# The flags that are given once for each item of a list.
REPEATED = {"source", "avoid", "hrtf", "set"}


class PinnaError(ValueError):
    """Something cannot be done. The message names the cause and the remedy."""


class PinnaFileError(PinnaError, OSError):
    """A file cannot be read or written, or what it holds cannot be used."""


class PinnaWarning(UserWarning):
    """Something had to be assumed or left out, or was not reached."""


def is_file_name(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def file_names(files: FileName | Iterable[FileName]) -> list[str]:
    return [os.fspath(files)] if isinstance(files, str | os.PathLike) else [os.fspath(file) for file in files]


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def as_text(value: Any) -> str:
    """A value as the command line has it."""
    if isinstance(value, Mapping):
        return ",".join(f"{key}={as_text(item)}" for key, item in value.items())
    if is_list(value):
        return ",".join(as_text(item) for item in value)
    if is_file_name(value):
        return str(os.fspath(value))
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value) if is_whole else value)


def as_words(options: Mapping[str, Any], *positional: str) -> list[str]:
    """The words of a command line. It has an output that is never written, since commands require one."""
    words = ["--output=unused"]
    for keyword, value in options.items():
        flag = FLAGS.get(keyword, keyword.replace("_", "-"))
        if isinstance(value, bool | np.bool_):
            if keyword == "headphones":
                flag, value = "no-headphones", not value
            words += [f"--{flag}"] if value else []
        elif value is not None:
            items = value if flag in REPEATED and is_list(value) else [value]
            words += [f"--{flag}={as_text(item)}" for item in items]
    return [*words, "--", *positional]


def in_keywords(message: str) -> str:
    """A message of the command's, with keywords in place of its flags."""
    message = message.replace("--source=AZ,EL once for each channel", "sources=[(azimuth, elevation), ...]")
    message = re.sub(r"'(--[\w-]+) ?\[?=?<[^']*'", r"\1", message).replace("--source", "--sources")
    return re.sub(r"(?<![\w/-])--([a-z][a-z-]*)", lambda flag: f"`{flag[1].replace('-', '_')}`", message)


def callers_depth() -> int:
    """The stack level of the first frame outside this package, as seen by the function that asks."""
    frame: FrameType | None = sys._getframe(1)
    depth = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    return depth


class Call:
    """As a context, it gives the warnings, raises Pinna's own exceptions, and removes its temporary files."""

    def __init__(self) -> None:
        self.native = _native.Call()
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def file(self, name: str) -> str:
        """The path of a temporary file. Messages give only its name."""
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="pinna-")
        return os.path.join(self._folder.name, name)

    def __enter__(self) -> "Call":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        folder, self._folder = self._folder, None
        if folder:
            folder.cleanup()

        def tidied(message: str) -> str:
            return in_keywords(message.replace(folder.name + os.sep, "") if folder else message)

        for warning in self.native.take_warnings():
            warnings.warn(tidied(warning), PinnaWarning, stacklevel=callers_depth())
        if kind is ValueError or kind is OSError:
            raise (PinnaError if kind is ValueError else PinnaFileError)(tidied(str(error))) from None
