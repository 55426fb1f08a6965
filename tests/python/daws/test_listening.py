"""`pinna play` and `pinna-live`, on JACK's dummy driver and on an ALSA device that writes a file."""

import json
import os
import pty
import socket
import subprocess

import numpy as np
import pytest
import soundfile
from command import TARGET, Pinna, error_db, noise
from pythonosc.udp_client import SimpleUDPClient
from screen import Screen, wait_for

PINNA, LIVE = TARGET / "release/pinna", TARGET / "release/pinna-live"
RATE = 48000
PERIOD = 4800


@pytest.fixture
def port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def studio(tmp_path):
    with Screen(tmp_path) as screen:
        screen.environment["PINNA_HOME"] = str(tmp_path / "home")
        screen.start_jack(RATE)
        yield screen


def repeating_take(desk, name, channels, seconds):
    desk.write(name, np.tile(noise(channels, PERIOD), seconds * RATE // PERIOD))
    return desk.folder / name


def is_heard(studio, desk, ports, *render_flags):
    """Whether the ports play what `pinna render` makes of a repeating take, from wherever in its period."""
    line = ["jack_rec", "-f", desk.folder / "heard.wav", "-d", "1", "-b", "32", "-B", "200000", *ports]
    if subprocess.run(line, env=studio.environment, capture_output=True).returncode:
        return False
    heard = desk.read("heard.wav")[:, -PERIOD:]
    desk.run("render", *render_flags, "-o", "out.wav")
    wanted = desk.read("out.wav")[:, PERIOD : 2 * PERIOD]
    shift = np.fft.irfft(np.fft.rfft(heard[0]) * np.fft.rfft(wanted[0]).conj()).argmax()
    return error_db(heard, np.roll(wanted, shift, axis=1)) < -90


def test_play_follows_a_tracker_and_the_keys_on_jack(studio, tmp_path, port):
    desk, ports = Pinna(tmp_path), ["pinna:out_1", "pinna:out_2"]
    take = repeating_take(desk, "take.wav", 32, 1)
    keys, terminal = pty.openpty()
    os.set_blocking(keys, False)
    line = [PINNA, "play", take, "--loop", f"--port={port}", "--smoothing=0"]

    def comes_to(yaw, tracked=None):
        def has_come():
            # The line of status would fill the terminal up.
            subprocess.run(["cat"], stdin=keys, capture_output=True)
            if tracked is not None:
                SimpleUDPClient("127.0.0.1", port).send_message("/yaw", [tracked])
            return is_heard(studio, desk, ports, take, f"--yaw={yaw}")

        wait_for(has_come, f"the sound at yaw {yaw}")

    with subprocess.Popen(line, env=studio.environment, stdin=terminal, stderr=terminal) as player:
        try:
            comes_to(0)
            listed = subprocess.run(["jack_lsp", "-c", ports[1]], env=studio.environment, capture_output=True)
            assert b"system:playback_2" in listed.stdout
            os.write(keys, b"\x1b[D\x1b[D")
            comes_to(20)
            comes_to(65, tracked=45.0)
            os.write(keys, b"q")
            assert player.wait(60) == 0
        finally:
            player.kill()


@pytest.mark.parametrize("name", ["take.wav", "take.flac", "take.ogg", "take.mp3"])
def test_play_starts_anywhere_in_any_file_and_ends_by_itself_on_alsa(tmp_path, monkeypatch, port, name):
    desk = Pinna(tmp_path)
    with soundfile.SoundFile(tmp_path / name, "w", RATE, 2) as file:
        for part in np.split(noise(2, 9 * RATE).T, 90):
            file.write(part)
    (tmp_path / "alsa.conf").write_text(
        f'pcm.disk {{ type file; file "{tmp_path}/raw"; slave.pcm {{ type null }} }}'
    )
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "alsa.conf"))
    # This device takes sound faster than time passes, so the rest must fit in what is read ahead.
    desk.run("play", name, "--layout=stereo", "--start=7.5", "--device=disk", f"--port={port}")
    heard = np.fromfile(tmp_path / "raw", np.float32).reshape(-1, 2).T
    desk.run("render", name, "--layout=stereo", "-o", "out.wav")
    wanted = desk.read("out.wav")[:, int(7.6 * RATE) :]
    start = np.flatnonzero(heard[0])[0]
    near = start + np.correlate(heard[0, start : start + 12000], wanted[0, :4000]).argmax()
    assert abs(near - start - 0.1 * RATE) < 200
    assert error_db(heard[:, near : near + wanted.shape[1]], wanted) < -100


def test_play_says_what_to_do_if_there_is_no_such_device(tmp_path, port):
    desk = Pinna(tmp_path)
    desk.write("take.wav", noise(1))
    code, said = desk.attempt("play", "take.wav", "--device=none-such", f"--port={port}")
    assert code == 1 and "none-such does not open" in said and said.count("\n") == 1


def test_the_command_needs_no_sound_library_to_start():
    linked = subprocess.run(["ldd", PINNA], capture_output=True, text=True, check=True).stdout
    assert "libc.so" in linked and "asound" not in linked and "jack" not in linked


def saved_fields(studio):
    files = list(studio.home.glob("home/**/live-head.json"))
    return (
        {key: json.loads(text) for key, text in json.loads(files[0].read_text())["fields"].items()}
        if files
        else {}
    )


def test_live_plays_its_first_take_through_the_preset_that_fits_and_keeps_the_list(studio, tmp_path):
    desk = Pinna(tmp_path)
    takes = [repeating_take(desk, "first.wav", 9, 60), repeating_take(desk, "second.wav", 32, 1)]
    studio.start(str(LIVE), *takes, "--backend=jack")
    ports = ["pinna_head:output_1", "pinna_head:output_2"]
    wait_for(lambda: is_heard(studio, desk, ports, takes[0]), "the first take")
    wait_for(lambda: saved_fields(studio).get("take", {}).get("list") == list(map(str, takes)), "the list")


def test_live_opens_on_a_preset_that_fits_its_channels(studio):
    studio.start(str(LIVE), "head", 20, "--backend=jack")
    wait_for(lambda: saved_fields(studio).get("preset", {}).get("factory") == "zylia-zm1", "the preset")
