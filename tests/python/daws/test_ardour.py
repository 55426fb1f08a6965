"""The VST3 plugins in Ardour. Every project is saved, opened by another process, and bounced."""

import json
import socket
import threading

import numpy as np
import pytest
import soundfile
from ardour import PORT_LATENCY, Ardour, Project
from command import STARTING_SOURCES, error_db, noise, take_fields, write_vstpreset
from pythonosc.udp_client import SimpleUDPClient

HEAD, TRANSAURAL, PANNER = "Pinna Head", "Pinna Transaural", "Pinna Panner"
FRAMES = 12000
HOP = 64


@pytest.fixture(scope="module")
def ardour(tmp_path_factory):
    return Ardour(tmp_path_factory.mktemp("ardour"))


@pytest.mark.parametrize(
    ("is_strict", "steps"),
    [
        pytest.param(True, [], id="as inserted"),
        pytest.param(True, ["set_outputs(2)"], id="pins set by hand"),
        pytest.param(True, ["set_outputs(24)", "bypass_panners()"], id="24 outputs"),
        pytest.param(False, ["keep_track_outputs(2)"], id="flexible"),
        pytest.param(False, ["set_strict_io(true)"], id="made strict"),
    ],
)
def test_a_take_through_head_equals_pinna_render_from_the_first_sample(ardour, pinna, is_strict, steps):
    take = noise(24, FRAMES)
    bounce = ardour.bounce(Project(HEAD, take, is_strict, steps=[*steps, "set('Yaw', 33.75)"]))
    assert error_db(bounce, pinna.render(take, "--yaw=33.75")) < -100


def test_head_takes_its_microphones_from_the_pins_that_are_connected(ardour, pinna):
    take = noise(32, FRAMES)
    pins = {pin: 33 - pin for pin in range(1, 25) if pin != 7}
    table = ", ".join(f"[{pin}] = {channel}" for pin, channel in pins.items())
    bounce = ardour.bounce(Project(HEAD, take, steps=["set_outputs(2)", f"connect_inputs{{{table}}}"]))
    microphones = take[::-1][:24].copy()
    microphones[6] = 0
    assert error_db(bounce, pinna.render(microphones)) < -100


def test_em32_plays_on_a_track_of_32_channels(ardour, pinna):
    take = noise(32, FRAMES)
    ardour.add_preset(HEAD, "em32", pinna.export("em32"))
    bounce = ardour.bounce(Project(HEAD, take, steps=["load_preset('em32')"]))
    assert error_db(bounce, pinna.render(take, "--preset=em32")) < -100


def test_a_users_preset_for_64_microphones_stays_in_the_project(ardour, pinna):
    take, preset = (
        noise(64, FRAMES),
        pinna.design("em64", 'kind = "head"\ntaps = 64\n[array]\ngeometry = "em64"'),
    )
    installed = ardour.add_preset(HEAD, "mine", pinna.export(preset))
    project = ardour.build(Project(HEAD, take, steps=["load_preset('mine')"]))
    installed.unlink()
    assert error_db(ardour.export(project), pinna.render(take, "--preset", preset)) < -100


def test_a_preset_with_a_longer_latency_neither_hangs_ardour_nor_plays_late(ardour, pinna):
    take, preset = noise(24, FRAMES), pinna.design("slow", 'kind = "head"\ntaps = 768')
    ardour.add_preset(HEAD, "slow", pinna.export(preset))
    steps = ["sleep(0.2)", "print_latency()", "load_preset('slow')", "print_latency()"]
    bounce = ardour.bounce(Project(HEAD, take, steps=steps))
    # One hop, and a quarter of the filters.
    assert f"latency {64 + 128}\nlatency {64 + 192}" in ardour.said
    assert error_db(bounce, pinna.render(take, "--preset", preset)) < -100


@pytest.mark.parametrize(
    ("channels", "is_strict"), [(1, True), (1, False), (2, True), (2, False), (6, True), (64, True)]
)
def test_panner_gives_two_ears_on_any_track(ardour, pinna, channels, is_strict):
    take = noise(channels, FRAMES) / 4
    bounce = ardour.bounce(Project(PANNER, take, is_strict))
    assert error_db(bounce, pinna.render(take, *STARTING_SOURCES[:channels])) < -100


def test_panner_monitors_5_1_with_pins_set_by_hand(ardour, pinna):
    take = noise(6, FRAMES)
    bounce = ardour.bounce(Project(PANNER, take, steps=["set_outputs(2)", "set('Layout', 2)"]))
    assert error_db(bounce, pinna.render(take, "--layout=5.1")) < -100


@pytest.mark.parametrize(
    ("channels", "is_strict", "steps"),
    [
        pytest.param(16, True, [], id="as inserted"),
        pytest.param(2, True, ["set_outputs(16)"], id="pins set by hand"),
        pytest.param(2, False, [], id="flexible"),
    ],
)
def test_transaural_feeds_every_loudspeaker(ardour, pinna, channels, is_strict, steps):
    take = noise(channels, FRAMES)
    steps = [*steps, "connect_to_master()", "bypass_panners()", "set('Y', 0.25)"]
    bounce = ardour.bounce(Project(TRANSAURAL, take, is_strict, master_channels=16, steps=steps))
    assert error_db(bounce, pinna.render(take[:2], "--preset=arc-16", "--position=0,0.25")) < -100


def test_transaural_feeds_64_loudspeakers(ardour, pinna):
    rows = [(1, 0.02 * n - 0.63, 0) for n in range(64)]
    np.savetxt(pinna.folder / "line.csv", rows, delimiter=",", header="x,y,z", comments="")
    preset = pinna.design("line", 'kind = "transaural"\ntaps = 1024\n[array]\ngeometry = "line.csv"')
    ardour.add_preset(TRANSAURAL, "line", pinna.export(preset))
    take, steps = noise(2, FRAMES), ["load_preset('line')", "connect_to_master()", "bypass_panners()"]
    bounce = ardour.bounce(Project(TRANSAURAL, take, False, master_channels=64, steps=steps))
    assert error_db(bounce, pinna.render(take, "--preset", preset)) < -100


def test_yaw_automation_equals_a_track_that_is_later_by_the_stated_lag(ardour, pinna):
    take, points = noise(24, 48000), [(0, 0), (6000, 0), (24000, 90), (42000, -45)]
    table = ", ".join(f"{{{frame}, {yaw}}}" for frame, yaw in points)
    bounce = ardour.bounce(Project(HEAD, take, steps=[f"automate('Yaw', {{{table}}})"]))
    # The renderer reads the last sample of each hop, where a track is read at the first of the next.
    lag = 416 + 1

    def render_after(silence):
        rows = [f"{(silence + frame + lag) / 48000},{yaw}" for frame, yaw in points]
        (pinna.folder / "turn.csv").write_text("\n".join(["time,yaw", *rows]))
        return pinna.render(np.pad(take, [(0, 0), (silence, 0)]), "--track=turn.csv")[:, silence:]

    # Ardour plays the take early by its ports' latency, so the take starts that long before a hop. On a busy
    # machine it sometimes does not, and the take starts with a hop.
    nearer, further = sorted(error_db(bounce, render_after(start)) for start in (HOP - PORT_LATENCY, 0))
    assert nearer < -90 and further < -55


def test_a_bounce_ignores_a_tracker_that_is_sending(ardour, pinna):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    ardour.add_preset(HEAD, "tracked", pinna.export("golomb-24", "--port", port))
    take, is_done = noise(24, FRAMES), threading.Event()
    project = ardour.build(Project(HEAD, take, steps=["load_preset('tracked')", "set('Yaw', 22.5)"]))

    def turn_left():
        while not is_done.wait(0.005):
            SimpleUDPClient("127.0.0.1", port).send_message("/ypr", [90.0, 0.0, 0.0])

    tracker = threading.Thread(target=turn_left)
    tracker.start()
    try:
        bounce = ardour.export(project)
    finally:
        is_done.set()
        tracker.join()
    assert error_db(bounce, pinna.render(take, "--yaw=22.5")) < -100


@pytest.mark.parametrize(
    ("plugin", "channels", "preset", "start"), [(HEAD, 32, "em32", 0), (PANNER, 6, "kemar-16", 12000)]
)
def test_a_plugins_own_take_on_a_stereo_track_equals_pinna_render(
    ardour, pinna, plugin, channels, preset, start
):
    # It is longer than what is read ahead. FLAC names six channels as 5.1.
    take = pinna.folder / ("own.wav" if plugin == HEAD else "own.flac")
    soundfile.write(take, noise(channels, 6 * 48000).T, 48000, "PCM_24")
    state = json.dumps({"params": {}, "fields": take_fields(take, preset, start=start / 48000)}).encode()
    ardour.add_preset(plugin, "own", write_vstpreset(pinna.folder / "own.vstpreset", plugin, state))
    bounce = ardour.bounce(Project(plugin, noise(2, 6 * 48000 + start), steps=["load_preset('own')"]))
    pinna.run("render", take, "-o", "out.wav")
    assert error_db(bounce[:, start:], pinna.read("out.wav")) < -100
