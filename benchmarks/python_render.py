"""Times the installed Python module on arrays, beside the library on the same sound as a cached file."""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pinna
import soundfile
from numpy.typing import ArrayLike

RATE = 48000
SECONDS = 60
ROUNDS = 9
TURNING = {"time": [0, SECONDS], "yaw": [0, 170]}


def seconds_for(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    sound = np.random.default_rng(1).uniform(-0.05, 0.05, (SECONDS * RATE, 24))
    arrays: dict[str, ArrayLike] = {
        "float32": sound.astype(np.float32),
        "float64": sound,
        "float32, by channel": sound.astype(np.float32, order="F"),
    }
    preset = pinna.Preset("golomb-24")
    print("| array | still | turning |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        take, ears = Path(folder, "take.wav"), Path(folder, "ears.wav")
        soundfile.write(take, sound, RATE, "FLOAT")
        for name, array in arrays.items():
            cells = []
            for track in [None, TURNING]:
                from_array = partial(pinna.render, array, RATE, preset, track=track)
                from_file = partial(pinna.render_file, take, ears, preset, track=track)
                ratios = [seconds_for(from_array) / seconds_for(from_file) for _ in range(ROUNDS)]
                cells.append(f"{statistics.median(ratios):.2f}")
            print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
