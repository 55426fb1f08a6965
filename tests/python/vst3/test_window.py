import subprocess
import sys

import pytest
from hosts import bundle

SHOW_TWICE = """
import sys, threading
import numpy, pedalboard

plugin = pedalboard.load_plugin(sys.argv[1])
audio = numpy.random.default_rng(1).uniform(-0.1, 0.1, (2, 4800)).astype("float32")
plugin.process(audio, 48000)
for _ in range(2):
    done, peaks = threading.Event(), []

    def play():
        while len(peaks) < 30 and not done.wait(0.03):
            peaks.append(abs(plugin.process(audio, 48000, reset=False)).max())
        done.set()

    player = threading.Thread(target=play)
    player.start()
    plugin.show_editor(done)
    player.join()
    assert len(peaks) == 30 and min(peaks) > 0
"""


@pytest.mark.parametrize("name", ["Pinna Head", "Pinna Transaural", "Pinna Panner"])
def test_the_window_opens_closes_and_opens_again_in_pedalboard_while_audio_runs(name):
    subprocess.run(
        ["xvfb-run", "-a", sys.executable, "-c", SHOW_TWICE, bundle(name)], check=True, timeout=120
    )
