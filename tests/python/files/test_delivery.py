"""Files that are fit to deliver, held to ffmpeg's meter and to closed forms."""

import re
import struct
import subprocess

import numpy as np
import pytest
import soundfile
from command import error_db, noise
from masters import RATE, chunk, wave
from scipy.signal import resample_poly


def metered(*files):
    """The loudness of files in a row, and their true peak."""
    inputs = [word for file in files for word in ("-i", file)]
    graph = f"concat=n={len(files)}:v=0:a=1,ebur128=peak=true"
    said = subprocess.run(
        ["ffmpeg", *inputs, "-filter_complex", graph, "-f", "null", "-"],
        capture_output=True,
        text=True,
        check=True,
    )
    return [float(re.findall(rf"{name}: +(\S+)", said.stderr)[-1]) for name in ("I", "Peak")]


def programme(seconds=6):
    """Bursts of noise with pauses that the gate must pass over, and clicks that stand far above them."""
    audio = noise(1, seconds * RATE) * (np.arange(seconds * RATE) % (3 * RATE) < 2 * RATE)
    audio[0, 1000 :: RATE // 3] = 0.9
    return audio


@pytest.mark.parametrize(
    ("target", "flags", "ceiling", "is_limited"),
    [
        (-31, [], -1, False),
        (-14, ["--sample-rate=44100", "--bits=16"], -1, True),
        (-20, ["--ceiling=-9"], -9, True),
    ],
)
def test_the_loudness_is_reached_under_the_ceiling(pinna, target, flags, ceiling, is_limited):
    pinna.write("in.wav", programme())
    code, said = pinna.attempt(
        "render", "in.wav", "--source=40", f"--loudness={target}", *flags, "-o", "out.flac"
    )
    loudness, peak = metered(pinna.folder / "out.flac")
    assert code == 0 and abs(loudness - target) < 0.15 and peak <= ceiling
    assert ("warning: The ceiling had to limit" in said) == is_limited == (peak > ceiling - 0.5)
    assert not list(pinna.folder.glob(".pinna-*"))


def test_the_ceiling_holds_between_samples_with_one_gain_and_no_delay(pinna):
    # At a quarter of the rate and 45°, every sample is 3 dB under the wave's peak.
    time = np.arange(RATE)
    audio = np.outer(
        [0.8, 0.1, 0, 0],
        np.sin(np.pi / 2 * time + np.pi / 4) * np.exp(-(((time - 24000) / 2000) ** 2)) + 0.01,
    )
    got = pinna.process("convert", audio, "--ceiling=-4")
    assert -4.2 < 20 * np.log10(np.abs(resample_poly(got[0], 16, 1)).max()) < -4
    assert np.allclose(got[0], 8 * got[1], atol=1e-6) and np.allclose(
        got[:, :15000], audio[:, :15000], atol=1e-7
    )


def test_a_batch_reaches_the_loudness_file_by_file_or_as_a_whole(pinna, tmp_path):
    for name, gain in ("loud", 1), ("soft", 0.5):
        pinna.write(f"{name}.wav", gain * noise(1, 3 * RATE))
    line = [
        "render",
        "loud.wav",
        "soft.wav",
        "--source=0",
        "--loudness=-23",
        "--format=flac",
        "-o",
        f"{tmp_path}/",
    ]
    files = [tmp_path / "loud.flac", tmp_path / "soft.flac"]
    pinna.run(*line)
    assert [metered(file)[0] for file in files] == pytest.approx([-23, -23], abs=0.11)
    pinna.run(*line, "--together")
    assert metered(*files)[0] == pytest.approx(-23, abs=0.11)
    assert metered(files[0])[0] - metered(files[1])[0] == pytest.approx(6, abs=0.11)
    assert sorted(tmp_path.iterdir()) == files


def test_silence_has_no_loudness_and_says_so(pinna):
    pinna.write("in.wav", 0 * noise(1, RATE))
    code, said = pinna.attempt("render", "in.wav", "--loudness=-23", "-o", "out.wav")
    assert code == 0 and "no loudness to set" in said and not pinna.read("out.wav").any()


def test_a_part_is_that_part_of_the_whole_with_its_room_and_its_track(pinna):
    (pinna.folder / "turn.csv").write_text("time,yaw\n0,0\n4,170\n")
    audio, flags = noise(1, 4 * RATE), ["--source=30", "--room=control-room", "--track=turn.csv"]
    whole = pinna.render(audio, *flags)
    assert error_db(pinna.render(audio, *flags, "--start=3", "--end=0:03.5"), whole[:, 144_000:168_000]) < -60


def test_a_new_rate_keeps_tones_and_their_time_and_moves_the_stamp_and_the_marks(pinna):
    tone = lambda rate: np.outer([0.5, 0.1, 0.2, 0.3], np.sin(2 * np.pi * 15_000 * np.arange(rate) / rate))  # noqa: E731
    cues = struct.pack("<I", 2) + b"".join(
        struct.pack("<II4sIII", n, at, b"data", 0, 0, at) for n, at in [(1, 100), (2, 36_000)]
    )
    notes = chunk(b"bext", bytes(338) + struct.pack("<Q", 3600 * RATE) + bytes(256)) + chunk(b"cue ", cues)
    (pinna.folder / "in.wav").write_bytes(wave(tone(RATE), before=notes))
    pinna.run("convert", "in.wav", "--sample-rate=44100", "--start=0.5", "-o", "out.wav")
    got, file = pinna.read("out.wav"), (pinna.folder / "out.wav").read_bytes()
    assert got.shape[1] == 22050 and error_db(got[:, 99:-99], tone(44100)[:, 22149:-99]) < -70
    assert struct.unpack_from("<Q", file, file.index(b"bext") + 346) == (3600.5 * 44100,)
    assert struct.unpack_from("<III", file, file.index(b"cue ") + 8) == (1, 2, 11025)


@pytest.mark.parametrize(
    ("flags", "subtype", "limit_db"), [([], "PCM_24", -110), (["--bits=16"], "PCM_16", -65)]
)
def test_flac_holds_what_wav_does(pinna, flags, subtype, limit_db):
    wanted = pinna.render(noise(1, 10_001))
    pinna.run("render", "in.wav", *flags, "-o", "out.FLAC")
    facts = soundfile.info(pinna.folder / "out.FLAC")
    assert (facts.format, facts.subtype) == ("FLAC", subtype) and error_db(
        pinna.read("out.FLAC"), wanted
    ) < limit_db


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("render --bits=32 -o x.flac", "FLAC has no floating point"),
        ("convert -o x.flac", "FLAC holds up to 8 channels"),
        ("render --loudness=-23 --gain=3 -o x.wav", "both set the level"),
        ("render --start=9 -o x.wav", "lasts 0.10 s"),
        ("render --start=0.05 --end=0.01 -o x.wav", "no later than the start"),
        ("convert --order=3 -o x.wav", "cannot become order 3"),
        ("convert -o x.amb", "add --to fuma"),
    ],
)
def test_what_cannot_be_delivered_is_refused(pinna, words, said):
    pinna.write("in.wav", noise(9))
    code, message = pinna.attempt(*words.split(), "in.wav")
    assert code == 1 and said in message and not list(pinna.folder.glob("x.*"))


def harmonics(azimuth, elevation):
    """Of the second order in ambiX, as Nachbar and others tabulate them."""
    azimuth, elevation, root = np.radians(azimuth), np.radians(elevation), np.sqrt(3)
    x, y, z = np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation), np.sin(elevation)
    return np.array(
        [1, y, z, x, root * x * y, root * y * z, 1.5 * z * z - 0.5, root * x * z, root / 2 * (x * x - y * y)]
    )


N3D = np.sqrt([1, 3, 3, 3, 5, 5, 5, 5, 5])


@pytest.mark.parametrize(
    ("given", "flags", "wanted"),
    [
        (harmonics(50, 20) * N3D, ["--convention=n3d", "--yaw=30"], harmonics(20, 20)),
        (harmonics(50, 20), ["--mounting=upside-down", "--to=n3d"], harmonics(-50, -20) * N3D),
        (harmonics(0, 90), ["--mounting=end-on", "--pitch=10"], harmonics(0, -10)),
        (
            harmonics(50, 20),
            ["--order=1", "--to=fuma"],
            harmonics(50, 20)[[0, 3, 1, 2]] * [0.5**0.5, 1, 1, 1],
        ),
    ],
)
def test_a_conversion_gives_the_plane_wave_that_it_should(pinna, given, flags, wanted):
    sound = noise(1)[0]
    assert error_db(pinna.process("convert", np.outer(given, sound), *flags), np.outer(wanted, sound)) < -110


def test_a_converted_file_says_its_convention(pinna):
    audio = np.outer(harmonics(50, 20), noise(1)[0])
    pinna.write("in.wav", audio)
    pinna.run("convert", "in.wav", "--to=fuma", "-o", "there.wav")
    pinna.run("convert", "there.wav", "-o", "back.wav")
    assert error_db(pinna.read("back.wav"), audio) < -110
