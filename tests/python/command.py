"""The built `pinna` command, whose output the plugins must equal."""

import json
import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

Audio = NDArray[np.float32]
"""Channel, frame."""

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[2] / "target")) / "test-build"
"""What `cargo xtask test-build` leaves. It aborts if the audio thread uses the heap."""

PAIRS = [30, 60, 90, 120, 150, 10, 45, 170]
STARTING_SOURCES = [
    f"--source={side * azimuth},{elevation}"
    for elevation in (0, 30, -30, 60)
    for azimuth in PAIRS
    for side in (1, -1)
]
"""Where a new Panner has its sources."""


class Pinna:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def run(self, *words: object) -> None:
        subprocess.run([TARGET / "release/pinna", *map(str, words)], cwd=self.folder, check=True)

    def output(self, *words: object) -> str:
        """What was said on standard output."""
        line = [str(TARGET / "release/pinna"), *map(str, words)]
        return subprocess.run(line, cwd=self.folder, stdout=subprocess.PIPE, text=True, check=True).stdout

    def write(self, name: str, audio: Audio, rate: int = 48000) -> None:
        soundfile.write(self.folder / name, audio.T, rate, "FLOAT")

    def attempt(self, *words: object, megabytes: int = 0) -> tuple[int, str]:
        """The exit code, and what was said on standard error."""
        line = [str(TARGET / "release/pinna"), *map(str, words)]
        if megabytes:
            line = ["sh", "-c", f'ulimit -d {1000 * megabytes}; exec "$@"', "sh", *line]
        done = subprocess.run(line, cwd=self.folder, capture_output=True, text=True)
        return done.returncode, done.stderr

    def read(self, name: str) -> Audio:
        result: Audio = soundfile.read(self.folder / name, dtype="float32", always_2d=True)[0].T
        return result

    def process(self, command: str, audio: Audio, *flags: object, rate: int = 48000) -> Audio:
        self.write("in.wav", audio, rate)
        self.run(command, "in.wav", "-o", "out.wav", *flags)
        return self.read("out.wav")

    def render(self, audio: Audio, *flags: object, rate: int = 48000) -> Audio:
        return self.process("render", audio, *flags, rate=rate)

    def design(self, name: str, recipe: str) -> Path:
        (self.folder / f"{name}.toml").write_text(recipe)
        self.run("design", f"{name}.toml", "-o", f"{name}.pinna")
        return self.folder / f"{name}.pinna"

    def export(self, preset: str | Path, *flags: object) -> Path:
        self.run("export", preset, "-o", "exported.vstpreset", *flags)
        return self.folder / "exported.vstpreset"


def take_fields(recording: Path, preset: str = "", start: float = 0) -> dict[str, str]:
    """The fields of a state in which a plugin plays a recording itself."""
    fields = {"take": json.dumps({"version": 1, "recording": {"path": str(recording)}, "start": start})}
    return fields | ({"preset": json.dumps({"version": 1, "factory": preset})} if preset else {})


def write_vstpreset(path: Path, plugin: str, state: bytes) -> Path:
    ids = {"Pinna Head": b"PinnaHeadVirtual", "Pinna Transaural": b"PinnaTransaural1"}
    class_id = ids.get(plugin, b"PinnaPannerBank1").hex().upper().encode()
    header = struct.pack("<4sI32sQ", b"VST3", 1, class_id, 48 + len(state))
    path.write_bytes(header + state + struct.pack("<4sI4sQQ", b"List", 1, b"Comp", 48, len(state)))
    return path


def noise(channels: int, frames: int = 4800) -> Audio:
    """Different in every channel, so that a lost or swapped one shows."""
    return np.random.default_rng(1).uniform(-0.1, 0.1, (channels, frames)).astype(np.float32)


def error_db(got: Audio, wanted: Audio) -> float:
    """The largest difference, relative to the wanted signal's peak."""
    assert got.shape == wanted.shape
    return float(20 * np.log10(np.abs(got - wanted).max() / np.abs(wanted).max() + 1e-20))
