"""The CLAP plugins in Qtractor, which chooses no layout and connects only the main ports."""

import json

import numpy as np
import pytest
import soundfile
from command import STARTING_SOURCES, error_db, noise, take_fields
from qtractor import bounce

EM32 = {"preset": json.dumps({"version": 1, "factory": "em32"})}


@pytest.mark.parametrize(
    ("plugin", "channels", "inputs", "fields", "flags", "latency"),
    [
        ("Pinna Head", 24, 24, {}, [], 192),
        ("Pinna Head", 32, 32, EM32, ["--preset=em32"], 192),
        ("Pinna Panner", 6, 6, {}, STARTING_SOURCES[:6], 69),
        ("Pinna Transaural", 16, 2, {}, ["--preset=arc-16"], 1088),
    ],
)
def test_an_export_equals_pinna_render(pinna, tmp_path, plugin, channels, inputs, fields, flags, latency):
    # Qtractor fades the ends of a clip.
    take = np.pad(noise(channels, 12000), [(0, 0), (6000, 6000)])
    exported = bounce(tmp_path, plugin, take, {"params": {"yaw": {"f32": 22.5}}, "fields": fields})
    wanted = pinna.render(take[:inputs], "--yaw=22.5", *flags)
    assert error_db(exported[: len(wanted), latency:], wanted[:, :-latency]) < -100
    assert not exported[len(wanted) :].any()


@pytest.mark.parametrize(
    ("plugin", "name", "channels", "latency"),
    [("Pinna Head", "own.wav", 24, 192), ("Pinna Panner", "own.flac", 6, 69)],
)
def test_a_plugins_own_take_on_a_stereo_track_equals_pinna_render(
    pinna, tmp_path, plugin, name, channels, latency
):
    # The export starts where nothing has been read ahead, and Qtractor does not say that it is one.
    take, skipped = pinna.folder / name, 4 * 48000
    sound = noise(channels, 12 * 48000)
    sound[:, :skipped] = 0
    soundfile.write(take, sound.T, 48000, "PCM_24")
    exported = bounce(
        tmp_path, plugin, noise(2, 8 * 48000), {"params": {}, "fields": take_fields(take, start=-4)}
    )
    pinna.run("render", take, "-o", "out.wav")
    wanted = pinna.read("out.wav")[:, skipped - latency : -latency]
    assert error_db(exported[:, 1024:], wanted[:, 1024:]) < -100
    # Qtractor fades the first block of an export in, along a line that is nearly straight.
    assert (
        error_db(exported[:, latency:1024], wanted[:, latency:1024] * np.arange(latency, 1024) / 1024) < -40
    )
