"""Sources move as a table says, and layouts put their channels where ITU-R BS.2051 does."""

import socket
import subprocess
import time

import numpy as np
import pytest
from command import TARGET, error_db, noise
from masters import RATE, frame_levels
from pythonosc.udp_client import SimpleUDPClient

FIVE, SEVEN = "30 -30 0 LFE 110 -110", "30 -30 0 LFE 90 -90 135 -135"
TOP_FRONTS, TOP_SIDES, TOP_REARS = "45,35 -45,35", "90,35 -90,35", "135,35 -135,35"
LAYOUTS = {
    "5.1.2": f"{FIVE} {TOP_SIDES}",
    "5.1.4": f"{FIVE} {TOP_FRONTS} {TOP_REARS}",
    "7.1": "30 -30 0 LFE 135 -135 90 -90",
    "7.1.2": f"{SEVEN} {TOP_SIDES}",
    "9.1.4": f"{SEVEN} 60 -60 {TOP_FRONTS} {TOP_REARS}",
    "9.1.6": f"{SEVEN} 60 -60 {TOP_FRONTS} {TOP_SIDES} {TOP_REARS}",
    "22.2": f"60 -60 0 LFE 135 -135 30 -30 180 LFE 90 -90 {TOP_FRONTS} 0,35 0,90 "
    f"{TOP_REARS} {TOP_SIDES} 180,35 0,-30 45,-30 -45,-30",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_has_its_loudspeakers_in_its_order(pinna, name):
    places = np.array(LAYOUTS[name].split())
    audio = noise(len(places))
    wanted = pinna.render(audio[places != "LFE"], *(f"--source={place}" for place in places[places != "LFE"]))
    wanted += pinna.render(np.outer(np.eye(6)[3], audio[places == "LFE"].sum(0)), "--layout=5.1")
    assert error_db(pinna.render(audio, f"--layout={name}"), wanted) < -100


def with_table(pinna, text, audio, *flags):
    (pinna.folder / "scene.csv").write_text(text)
    return pinna.render(audio, "--scene=scene.csv", *flags)


def test_rows_are_joined_by_lines_and_two_at_one_time_jump(pinna):
    audio = noise(1, RATE)
    got = with_table(
        pinna, "time,source,azimuth,elevation\n0.2,1,0,0\n0.6,1,90,0\n0.8,1,90,0\n0.8,1,-20,0\n", audio
    )
    (pinna.folder / "turn.csv").write_text("time,yaw\n0.2,0\n0.6,-90\n0.8,-90\n0.8,20\n")
    gaps = np.abs(
        frame_levels(got, 960) - frame_levels(pinna.render(audio, "--source=0", "--track=turn.csv"), 960)
    )
    assert np.delete(gaps, [39, 40], 1).max() < 0.25


def test_a_bed_stays_put_while_the_sources_after_it_take_their_rows(pinna):
    audio = noise(8)
    wanted = pinna.render(audio[:6], "--layout=5.1") + pinna.render(
        audio[6:7], "--source=70,10,2", "--gain=-6"
    )
    wanted += pinna.render(audio[7:], "--source=-100,-20,0.5")
    rows = "Time;Source;Az;El;Distance (cm);Gain\n0;8;-100;-20;50;0\n0;7;70;10;200;-6\n"
    assert error_db(with_table(pinna, rows, audio, "--layout=5.1"), wanted) < -80


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("0,1,0,0", "no row for source 2"),
        ("0,1,0,0\n0,2,0,0\n0,3,0,0", "a place for source 3"),
        ("0,0,0,0", "Line 2 has the source 0"),
        ("1,1,0,0\n0,2,0,0\n0,1,0,0", "backwards for source 1 on line 4"),
        ("0,1,0,100", "elevation 100"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(pinna, rows, said):
    (pinna.folder / "scene.csv").write_text(f"time,source,azimuth,elevation\n{rows}\n")
    pinna.write("two.wav", np.r_[noise(2), noise(1)][:2])
    code, message = pinna.attempt(
        "render", "two.wav", "--scene=scene.csv", "--channels=1,2", "--source=5", "-o", "out.wav"
    )
    assert code == 1 and "scene.csv" in message and said in message


def test_objects_that_are_recorded_from_adm_osc_play_again_after_a_bed(pinna):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    line = [
        TARGET / "release/pinna",
        "track",
        f"--port={port}",
        "--seconds=1",
        "--scene=recorded.csv",
        "--first-object=3",
    ]
    client = SimpleUDPClient("127.0.0.1", port)
    with subprocess.Popen(line, cwd=pinna.folder) as recorder:
        while recorder.poll() is None:
            client.send_message("/adm/obj/1/gain", 0.5)
            client.send_message("/adm/obj/1/aed", [70.0, 10.0])
            time.sleep(0.01)
    assert recorder.returncode == 0
    audio = noise(3, 2 * RATE)
    wanted = pinna.render(audio[:2], "--layout=stereo") + pinna.render(audio[2:] / 2, "--source=70,10")
    got = pinna.render(audio, "--layout=stereo", "--scene=recorded.csv")
    assert error_db(got[:, -RATE // 2 :], wanted[:, -RATE // 2 :]) < -70
