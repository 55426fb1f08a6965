"""Shows a plugin's window twice in pedalboard, each time until it has drawn itself."""

import ctypes
import sys
import threading
import time

import numpy as np
import pedalboard
from PIL import ImageGrab

# pedalboard makes harmless requests that fail, and sets no handler, so Xlib would end the program.
IGNORE = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(lambda *_: 0)
ctypes.CDLL("libX11.so.6").XSetErrorHandler(IGNORE)
PANEL = (28, 34, 41)


def play(plugin, audio, done, sightings):
    deadline = time.monotonic() + 60
    while len(sightings) < 10 and time.monotonic() < deadline:
        peak = abs(plugin.process(audio, 48000, reset=False)).max()
        if (np.array(ImageGrab.grab())[..., :3] == PANEL).all(2).sum() > 100_000:
            sightings.append(peak)
    done.set()


plugin = pedalboard.load_plugin(sys.argv[1])
audio = np.random.default_rng(1).uniform(-0.1, 0.1, (2, 4800)).astype("float32")
plugin.process(audio, 48000)
for _ in range(2):
    done, sightings = threading.Event(), []
    player = threading.Thread(target=play, args=(plugin, audio, done, sightings))
    player.start()
    plugin.show_editor(done)
    player.join()
    assert len(sightings) == 10 and min(sightings) > 0
