import subprocess
import sys
from pathlib import Path

import pytest
from hosts import bundle


@pytest.mark.parametrize("name", ["Pinna Head", "Pinna Transaural", "Pinna Panner"])
def test_the_window_opens_closes_and_opens_again_in_pedalboard_while_audio_runs(name):
    script = Path(__file__).with_name("show_window.py")
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x1000x24 -noreset"]
    subprocess.run([*screen, sys.executable, script, bundle(name)], check=True, timeout=200)
