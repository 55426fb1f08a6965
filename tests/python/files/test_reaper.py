"""Exported Reaper projects. The package rpp reads them, and pedalboard plays them as they are wired."""

import base64
import struct

import numpy as np
import pytest
import rpp
import soundfile
from command import Pinna, error_db, noise, write_vstpreset
from hosts import Pedalboard

MONO = 1024


@pytest.fixture
def desk(tmp_path):
    return Pinna(tmp_path)


def exported(desk, *words):
    desk.run("export", *words, "-o", "take.rpp")
    return rpp.loads((desk.folder / "take.rpp").read_text())


def lines(block, key):
    return [line[1:] for line in block if isinstance(line, list) and line[0] == key]


def sound_of(desk, track):
    [[name]] = lines(track.find("ITEM").find("SOURCE"), "FILE")
    return desk.read(name)


def plugin_of(track):
    """Its name, the channels of each input pin, and its state."""
    entry = track.find("FXCHAIN").find("VST")
    data = b"".join(base64.b64decode(line) for line in entry)
    [count] = struct.unpack_from("<I", data, 8)
    state_at = 12 + 8 * count + 4 + 8 * count + 12 + 8
    [size] = struct.unpack_from("<I", data, state_at - 8)
    pins = struct.unpack_from(f"<{count}Q", data, 12)
    return entry.attrib[1].removesuffix(".vst3"), pins, data[state_at : state_at + size]


def played(desk, project):
    tracks = project.findall("TRACK")
    [[width]] = lines(tracks[0], "NCHAN")
    channels = np.zeros((int(width), 4800), np.float32)
    if tracks[0].find("ITEM") is not None:
        sound = sound_of(desk, tracks[0])
        channels[: len(sound)] = sound
    for receive in lines(tracks[0], "AUXRECV"):
        channels[int(receive[8]) - MONO] += sound_of(desk, tracks[int(receive[0])])[int(receive[7]) - MONO]
    name, pins, state = plugin_of(tracks[0])
    assert len(pins) == len(channels) and len(pins) % 2 == 0
    wiring = np.array([[pin >> channel & 1 for channel in range(len(channels))] for pin in pins], np.float32)
    host = Pedalboard(name)
    host.load_preset(write_vstpreset(desk.folder / "state.vstpreset", name, state))
    return host.play(wiring @ channels)


@pytest.mark.parametrize(
    ("preset", "name", "channels", "flags"),
    [
        ("zylia-zm1", "take.wav", 19, "--yaw=400 --trim=3=-4 --reverse=3,5 --mounting=20,0,0"),
        ("ambix-1", "take.wav", 7, "--channels=6-3 --convention=fuma --pitch=20 --xyz=4000=-3"),
        ("kemar-16", "take.flac", 8, "--distance=2"),
        ("kemar-16", "take.wav", 3, "--source=10,20,2 --source=-100,0 --source=200,-30 --room=studio"),
        ("kemar-16", "take.wav", 1, "--room=5,4,3 --reverb=0.3 --room-level=-6"),
        ("line-16", "take.wav", 2, "--stereo=45 --strength=50 --position=0,0.25"),
    ],
)
def test_a_project_as_it_is_wired_equals_pinna_render(desk, preset, name, channels, flags):
    soundfile.write(desk.folder / name, noise(channels).T, 48000)
    heard = played(desk, exported(desk, preset, *flags.split(), "--take", name))
    desk.run("render", name, "--preset", preset, *flags.split(), "-o", "out.wav")
    wanted = desk.read("out.wav")
    assert error_db(heard[: len(wanted)], wanted) < -80 and not heard[len(wanted) :].any()


def test_mono_files_with_any_names_get_a_track_each_and_stay_text(desk):
    names = ['1 "W".wav', "2 it's <ITEM.wav", "3 \"b\" 'c' >.wav", "4 Jörg #.wav"]
    (desk.folder / "stems").mkdir()
    for name, channel in zip(names, noise(4), strict=True):
        desk.write(f"stems/{name}", channel[None])
    project = exported(desk, "ambix-1", "--channels=1,3,2,4", "--take", "stems")
    assert [lines(track, "MAINSEND")[0][0] for track in project.findall("TRACK")] == ["1", "0", "0", "0", "0"]
    wanted = desk.render(noise(4)[[0, 2, 1, 3]], "--preset=ambix-1")
    assert error_db(played(desk, project)[:2], wanted) < -100

    for name in ["a\n>.wav", "\"'`.wav"]:
        desk.write(name, noise(4))
        code, said = desk.attempt("export", "ambix-1", "--take", name, "-o", "other.rpp")
        assert code == 1 and "Rename it" in said and not (desk.folder / "other.rpp").exists()


def test_transaural_has_a_hardware_output_for_each_loudspeaker_and_no_anticipative_fx(desk):
    [track] = exported(desk, "arc-16", "--port=9100").findall("TRACK")
    assert [(int(send[0]), int(send[6])) for send in lines(track, "HWOUT")] == [
        (MONO + n,) * 2 for n in range(16)
    ]
    assert lines(track, "MAINSEND")[0][0] == "0" and int(lines(track, "PERF")[0][0]) & 2
    assert b"9100" in plugin_of(track)[2] and b'"ceiling_on":{"bool":true}' in plugin_of(track)[2]


def test_a_track_becomes_automation_that_passes_the_back_the_short_way(desk):
    (desk.folder / "turn.csv").write_text("time,yaw\n1,80\n2,160\n6,-170\n")
    [track] = exported(desk, "em32", "--track=turn.csv", "--yaw=10").findall("TRACK")
    [envelope] = track.find("FXCHAIN").findall("PARMENV")
    points = [(float(point[0]), 360 * float(point[1]) - 180) for point in lines(envelope, "PT")]
    wanted = [(0, 90), (1, 90), (2, 170), (2 + 4 / 3, 180), (2 + 4 / 3, -180), (6, -160)]
    assert np.allclose(points, wanted, atol=1e-4)
