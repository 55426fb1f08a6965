"""ADM masters play as their metadata says. Places and gains are held to EBU's reference renderer."""

import json
import struct
import subprocess
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
import soundfile
from command import TARGET, error_db, noise
from masters import RATE, Master, chunk, frame_levels, in_box, polar

EAR = TARGET.parent / "python-ear"
ON_THE_WALLS = [list(at) for at in product([-1, -0.4, 0, 0.7, 1], repeat=3) if 1 in np.abs(at)][::2]
JUMP = "<jumpPosition>1</jumpPosition>"
SECOND = noise(1, RATE)


@pytest.fixture(scope="module")
def reference():
    line = [EAR / "bin/python", Path(__file__).parents[1] / "ear/answers.py", json.dumps(ON_THE_WALLS)]
    return json.loads(subprocess.run(line, stdout=subprocess.PIPE, check=True).stdout)


def heard(pinna, master, audio, *flags, **how):
    master.write(pinna.folder / "master.wav", audio, **how)
    code, said = pinna.attempt("render", "master.wav", "-o", "out.wav", *flags)
    assert code == 0, said
    return pinna.read("out.wav"), said


def sources(places):
    return [f"--source={azimuth},{elevation}" for azimuth, elevation, *_ in places]


def test_places_in_the_box_are_where_the_reference_renderer_has_them(pinna, reference):
    master = Master()
    for at in ON_THE_WALLS:
        master.object("o", in_box(*at))
    audio = noise(len(ON_THE_WALLS)) / 4
    got, said = heard(pinna, master, audio)
    assert "warning" not in said
    assert error_db(got, pinna.render(audio, *sources(reference["polar"]))) < -50


def test_every_common_loudspeaker_is_where_the_reference_renderer_has_it(pinna, reference):
    known = {int(key[3:], 16): place for key, place in reference["loudspeakers"].items()}
    placed = {number: place for number, place in known.items() if not place[2]}
    audio = noise(len(placed))
    got, _ = heard(pinna, Master().common("all", 0x11001, placed), audio)
    assert len(known) == 40 and error_db(got, pinna.render(audio, *sources(placed.values()))) < -80

    as_lfe = pinna.render(np.outer(np.eye(6)[3], audio[0]), "--layout=5.1")
    for number in known.keys() - placed.keys():
        assert error_db(heard(pinna, Master().common("lfe", 0x11001, [number]), audio[:1])[0], as_lfe) < -80


def test_gains_glides_jumps_and_gaps_follow_the_reference_renderer(pinna):
    gain = lambda value, more="": polar(30, 0, f"<gain>{value}</gain>{more}")  # noqa: E731
    blocks = [
        (0.1, 0.2, gain(1)),
        (0.3, 0.4, gain(0.1)),
        (0.7, 0.2, gain(0.8, JUMP)),
        (0.9, 0.4, gain(0.2, '<jumpPosition interpolationLength="0.15">1</jumpPosition>')),
        (1.5, 0.2, gain(1.5)),
    ]
    audio = noise(1, 2 * RATE)
    got, _ = heard(
        pinna,
        Master().object("o", *blocks, attributes='start="00:00:00.10000" duration="00:00:01.80000"'),
        audio,
    )
    subprocess.run(
        [EAR / "bin/ear-render", "-s", "0+5+0", "master.wav", "speakers.wav"], cwd=pinna.folder, check=True
    )
    wanted = frame_levels(pinna.render(pinna.read("speakers.wav"), "--layout=5.1"))
    # A frame in which the sound has just stopped holds nothing but the filters' ringing.
    sounds = wanted > wanted.max() - 45
    sounds[:, 1:] &= wanted[:, 1:] > wanted[:, :-1] - 12
    assert 50 < sounds.sum() < 64 and np.abs(frame_levels(got) - wanted)[sounds].max() < 0.2
    # A gain jumps within one hop, which may begin just before its time.
    is_silent = np.maximum(wanted, np.roll(wanted, -1, 1)) < -120
    assert is_silent.sum() >= 6 and frame_levels(got)[is_silent].max() < -100


def test_the_reference_renderers_own_master_has_its_loudness(pinna):
    [master] = EAR.glob("lib/*/site-packages/ear/test/data/test_bwf.wav")
    subprocess.run(
        [EAR / "bin/ear-render", "-s", "4+7+0", master, "speakers.wav"], cwd=pinna.folder, check=True
    )
    wanted = pinna.render(pinna.read("speakers.wav"), "--layout=7.1.4")
    pinna.run("render", master, "-o", "out.wav")
    assert np.abs(10 * np.log10(pinna.read("out.wav").var(1) / wanted.var(1))).max() < 1.5


def test_a_moving_object_sounds_as_a_still_one_does_to_a_turning_head(pinna):
    (pinna.folder / "turn.csv").write_text("time,yaw\n0,0\n0.25,0\n0.75,-120\n")
    got, _ = heard(
        pinna,
        Master().object("o", (0, 0.25, polar(150)), (0.25, 0.5, polar(-90)), (0.75, 0.25, polar(-90))),
        SECOND,
    )
    wanted = pinna.render(SECOND, "--source=150", "--track=turn.csv")
    assert np.abs(frame_levels(got, 960) - frame_levels(wanted, 960)).max() < 0.25


def test_dolbys_profile_plays_128_channels_with_a_pose_and_a_room(pinna):
    master, places = Master(is_dolby=True).dolby_bed(), [ON_THE_WALLS[n % 40] for n in range(118)]
    for at in places:
        # The interpolation is longer than the second block, and the rounded times leave a gap and an overlap.
        block = in_box(*at, '<jumpPosition interpolationLength="0.005208">1</jumpPosition>')
        master.object(
            "Rain & wind",
            (0, 0.03333, block),
            (0.03334, 0.001, block),
            (0.03433, 0.06568, block),
            attributes='start="01:00:00.00000" duration="00:00:00.10000"',
        )
    master.programme(1, "Atmos_Master", range(119), 'start="01:00:00.00000" end="01:00:00.10000"')
    audio, flags = noise(128) / 4, ["--yaw=20", "--pitch=10", "--room=studio"]
    xml = b"\xef\xbb\xbf" + master.text().replace("Rain", "Pluie d'été").encode("latin-1") + bytes(999)
    got, said = heard(pinna, master, audio, *flags, xml=xml, is_bw64=True)
    assert "warning" not in said

    wanted = pinna.render(audio[:10], "--layout=7.1.2", *flags)
    for first in (0, 59):
        part = Master()
        for at in places[first : first + 59]:
            part.object("o", in_box(*at))
        wanted += heard(pinna, part, audio[10 + first : 69 + first], *flags)[0]
    assert error_db(got, wanted) < -60


def test_a_bed_an_object_ambisonics_and_binaural_sound_together_as_they_do_alone(pinna):
    master = (
        Master()
        .common("bed", 0x10002, [0x10001, 0x10002])
        .object("o", polar(100, 20), more='<gain gainUnit="dB">-6</gain>')
    )
    master.common("field", 0x40011, range(0x40101, 0x40105)).common("ears", 0x50001, [0x50001, 0x50002])
    audio = noise(9)
    wanted = pinna.render(audio[:2], "--layout=stereo", "--yaw=40") + audio[7:]
    wanted += pinna.render(audio[2:3], "--source=100,20", "--gain=-6", "--yaw=40")
    wanted += pinna.render(audio[3:7], "--convention=n3d", "--yaw=40")
    assert error_db(heard(pinna, master, audio, "--yaw=40")[0], wanted) < -80


@pytest.mark.parametrize(
    ("pack", "first", "convention"), [(0x40001, 0x40001, "ambix"), (0x40021, 0x40201, "fuma")]
)
def test_a_master_of_ambisonics_alone_is_a_recording_for_head(pinna, pack, first, convention):
    audio = noise(4)
    # ADM numbers even FuMa's channels by ACN.
    in_order = audio[[0, 3, 1, 2]] if convention == "fuma" else audio
    wanted = pinna.render(in_order, f"--convention={convention}", "--focus=50")
    assert (
        error_db(
            heard(pinna, Master().common("f", pack, range(first, first + 4)), audio, "--focus=50")[0], wanted
        )
        < -80
    )


def dbmd(*wishes):
    body = struct.pack("<IHB", 0xF8726FBD, len(wishes), 0) + bytes(135 + len(wishes)) + bytes(wishes)
    return chunk(b"dbmd", b"\6\0\0\1\7\2\0abc" + struct.pack("<BH", 10, len(body)) + body + bytes(2))


@pytest.mark.parametrize("where", ["block", "object", "dbmd"])
def test_a_head_locked_object_stays_with_the_head(pinna, where):
    locked = "<headLocked>1</headLocked>"
    master = Master().object(
        "o", polar(50, 10, locked * (where == "block")), more=locked * (where == "object")
    )
    (pinna.folder / "turn.csv").write_text("time,yaw,pitch,roll\n0,0,0,0\n1,170,40,-30\n")
    got, _ = heard(pinna, master, SECOND, "--track=turn.csv", after=dbmd(0x44 if where == "dbmd" else 0x84))
    assert error_db(got, pinna.render(SECOND, "--source=50,10")) < -70


def test_size_and_diffuseness_keep_the_level_and_part_the_ears(pinna):
    def figures(block):
        ears = heard(pinna, Master().object("o", block), SECOND)[0]
        cross = np.fft.irfft(
            np.fft.rfft(ears[0]) * np.fft.rfft(ears[1]).conj() * (np.arange(RATE // 2 + 1) > 500)
        )
        return 10 * np.log10(ears.var(1)), np.abs(np.r_[cross[:48], cross[-48:]]).max() / np.sqrt(
            (ears**2).sum(1).prod()
        )

    by_size = [
        figures(polar(0, 0, f"<width>{size}</width><height>{size / 2}</height>"))
        for size in (0, 30, 60, 120, 360)
    ]
    assert all(wider[1] < narrower[1] for narrower, wider in pairwise(by_size))
    assert by_size[0][1] > 0.9 and by_size[-1][1] < 0.25
    diffuse, in_the_middle = figures(polar(0, 0, "<diffuse>1</diffuse>")), figures(in_box(0, 0, 0))
    assert diffuse[1] < 0.6 and in_the_middle[1] < 0.25
    assert all(np.abs(levels - by_size[0][0]).max() < 3 for levels, _ in [*by_size, diffuse, in_the_middle])
    left, right = figures(in_box(-1, 0, 0, "<width>0.3</width><depth>0.3</depth><height>0.3</height>"))[0]
    assert left > right + 6


def test_a_programme_is_chosen_by_number_name_or_id(pinna):
    master = (
        Master()
        .object("en", polar(30))
        .object("de", polar(-60))
        .programme(2, "Deutsch", [1])
        .programme(1, "English", [0])
    )
    audio = noise(2)
    got, said = heard(pinna, master, audio)
    assert (
        "warning" in said
        and "2 (Deutsch)" in said
        and error_db(got, pinna.render(audio[:1], "--source=30")) < -80
    )
    for name in ("2", "deutsch", "APR_1002"):
        got, said = heard(pinna, master, audio, f"--programme={name}")
        assert "warning" not in said and error_db(got, pinna.render(audio[1:], "--source=-60")) < -80
    code, said = pinna.attempt("render", "master.wav", "--programme=Norsk", "-o", "out.wav")
    assert code == 1 and "1 (English), 2 (Deutsch)" in said


def test_all_that_is_left_out_is_named(pinna):
    master = Master().object("Snapped", polar(0, 0, "<channelLock>1</channelLock><screenRef>0</screenRef>"))
    master.object("Split", polar(0, 0, "<objectDivergence>0.5</objectDivergence>")).own(
        "Downmix", 2, [["<matrix/>"]]
    )
    _, said = heard(pinna, master, noise(4), after=dbmd(0x84, 0x82, 0x84))
    for words in (
        "channelLock, in Snapped",
        "objectDivergence, in Split",
        "Matrix, in Downmix",
        "channel 4",
        "far) are left out, in Split",
    ):
        assert any("warning" in line and words in line for line in said.splitlines()), words
    assert "screenRef" not in said
    assert "ADM of master.wav is left out" in heard(pinna, master, noise(2), "--layout=stereo")[1]


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        (">20<", ">north<", "audioBlockFormat AB_00031001_00000002 has `north` for azimuth"),
        (">20<", ">nan<", "AB_00031001_00000002 has `nan`"),
        ('rtime="00:00:00.05000"', 'rtime="00:00:00:12"', "AB_00031001_00000002 has `00:00:00:12` for rtime"),
        (
            'rtime="00:00:00.00000"',
            'rtime="00:00:00.09000"',
            "AB_00031001_00000002 starts at 0.050 s, before",
        ),
        ('"azimuth">20', '"bearing">20', "AB_00031001_00000002 has no position"),
        ("20</position>", "20</place>", "audioBlockFormat AB_00031001_00000002 is no well-formed XML"),
        ("</audioChannelFormat>", "<a>" * 99, "nested more than 64 deep"),
        ("Ref>ATU_00000001", "Ref>ATU_00000009", "audioObject AO_1001 refers to ATU_00000009"),
        (
            'ID="AC_00031001"',
            'ID="AC_00031002"',
            "audioStreamFormat AS_00031001 refers to AC_00031001, which is not",
        ),
        (
            "</audioObject>",
            "<audioObjectIDRef>AO_7</audioObjectIDRef></audioObject>",
            "AO_1001 refers to AO_7",
        ),
        ("</ebuCoreMain>", "", "ends too early"),
    ],
)
def test_broken_metadata_is_refused_by_the_name_of_its_element(pinna, old, new, named):
    master = Master().object("o", (0, 0.05, polar(10)), (0.05, 0.05, polar(20)))
    master.write(pinna.folder / "broken.wav", noise(1), xml=master.text().replace(old, new).encode())
    code, said = pinna.attempt("render", "broken.wav", "-o", "never.wav")
    assert code == 1 and "broken.wav" in said and named in said and not (pinna.folder / "never.wav").exists()


def test_the_xml_is_never_held_whole(pinna):
    master = Master().object("o", (0, 0.1, polar(0)))
    block = (
        '<audioBlockFormat rtime="{0}S48000" duration="1S48000">'
        + polar("{1}")
        + " " * 1000
        + "</audioBlockFormat>"
    )
    blocks = "".join(block.format(4800 + n, n % 90) for n in range(100_000))
    master.write(
        pinna.folder / "dense.wav",
        noise(1),
        xml=master.text().replace("</audioChannelFormat>", blocks + "</audioChannelFormat>").encode(),
    )
    assert (pinna.folder / "dense.wav").stat().st_size > 110e6
    assert pinna.attempt("render", "dense.wav", "-o", "out.wav", megabytes=70)[0] == 0
    assert soundfile.info(pinna.folder / "out.wav").frames == 4800
    (pinna.folder / "dense.wav").unlink()
