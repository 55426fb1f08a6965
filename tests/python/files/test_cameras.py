"""Cameras' files, Opus, WavPack and split takes give their channels as they were recorded."""

import os
import struct
import subprocess

import numpy as np
import pytest
from command import TARGET, error_db, noise
from masters import RATE, chunk, wave

PICTURE = ["-f", "lavfi", "-i", "color=size=32x16:rate=5:duration=4", "-map", "1", "-c:v", "mpeg4"]


def ffmpeg(pinna, *words):
    subprocess.run(["ffmpeg", "-v", "error", "-y", *words], cwd=pinna.folder, check=True)


def tones(channels, seconds=4):
    """A rising tone for each channel, which a lossy codec keeps, and which shows any shift in time."""
    time = np.arange(seconds * RATE) / RATE
    fade = np.minimum(1, np.minimum(time, seconds - time) / 0.1)
    return (
        0.1 * fade * np.sin(2 * np.pi * (np.arange(channels)[:, None] * 110 + 300 + 9 * time) * time)
    ).astype(np.float32)


def converted(pinna, *words):
    code, said = pinna.attempt("convert", *words, "-o", "out.wav")
    assert code == 0, said
    return pinna.read("out.wav"), said


def misfit_db(got, wanted):
    assert got.shape == wanted.shape
    return 10 * np.log10(((got - wanted).var(1) / wanted.var(1)).max() + 1e-20)


@pytest.mark.parametrize(
    ("name", "channels", "codec", "limit_db"),
    [
        ("aac.mp4", 4, "-c:a aac -b:a 512k", -20),
        ("pcm.mov", 16, "-c:a pcm_s24le", -100),
        ("ambix.opus", 9, "-c:a libopus -mapping_family 2 -b:a 1000k", -20),
        ("ambix.webm", 4, "-c:a libopus -mapping_family 2 -b:a 500k", -20),
        ("-it's $(odd); a:b.wv", 16, "", -100),
    ],
)
def test_every_channel_keeps_its_place_and_its_time_from_any_start(pinna, name, channels, codec, limit_db):
    audio = tones(channels)
    (pinna.folder / "in.wav").write_bytes(wave(audio))
    if codec:
        picture = PICTURE if name.endswith((".mp4", ".mov")) else []
        ffmpeg(pinna, "-i", "in.wav", *picture, "-map", "0", *codec.split(), name)
    else:
        subprocess.run(["wavpack", "-q", "-y", "in.wav", "-o", f"./{name}"], cwd=pinna.folder, check=True)
    whole, said = converted(pinna, f"./{name}")
    assert "warning" not in said and misfit_db(whole, audio) < limit_db
    assert misfit_db(converted(pinna, f"./{name}", "--start=3.5")[0], audio[:, 168_000:]) < limit_db


def test_a_cameras_mono_tracks_are_one_recording_and_of_others_the_widest_plays(pinna):
    audio = noise(4)
    (pinna.folder / "in.wav").write_bytes(wave(audio))
    ffmpeg(
        pinna,
        "-i",
        "in.wav",
        "-filter_complex",
        "channelsplit=channel_layout=4.0",
        "-c:a",
        "pcm_s24le",
        "monos.mov",
    )
    assert misfit_db(converted(pinna, "monos.mov")[0], audio) < -100
    ffmpeg(pinna, "-i", "in.wav", "-map", "0", "-map", "0", "-ac:a:0", "2", "-c:a", "pcm_s24le", "both.mov")
    got, said = converted(pinna, "both.mov")
    assert misfit_db(got, audio) < -100 and "only the widest plays" in said


def with_spatial_box(movie, channel_map):
    """Puts SA3D into the description of the one track, of a file whose index lies after its sound."""
    body = struct.pack(f">BBIBBI{len(channel_map)}I", 0, 0, 1, 0, 0, len(channel_map), *channel_map)
    box, movie = struct.pack(">I4s", 8 + len(body), b"SA3D") + body, bytearray(movie)
    at = movie.rindex(b"moov")
    for name in (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"mp4a"):
        at = movie.index(name, at)
        [size] = struct.unpack_from(">I", movie, at - 4)
        struct.pack_into(">I", movie, at - 4, size + len(box))
    return movie[: at - 4 + size] + box + movie[at - 4 + size :]


@pytest.mark.parametrize("channel_map", [[0, 1, 2, 3], [0, 2, 3, 1]])
def test_a_camera_that_marks_its_ambisonics_needs_no_flag(pinna, channel_map):
    audio = tones(4, 1)
    pinna.write("in.wav", audio)
    ffmpeg(pinna, "-i", "in.wav", "-c:a", "aac", "-b:a", "512k", "plain.mp4")
    (pinna.folder / "vr.mp4").write_bytes(
        with_spatial_box((pinna.folder / "plain.mp4").read_bytes(), channel_map)
    )
    wanted = pinna.render(audio[channel_map], "--preset=ambix-1")
    pinna.run("render", "vr.mp4", "-o", "out.wav")
    assert misfit_db(pinna.read("out.wav"), wanted) < -20


def test_opus_with_head_locked_stereo_plays_both_parts(pinna):
    audio = tones(6, 1)
    pinna.write("in.wav", audio)
    ffmpeg(pinna, "-i", "in.wav", "-c:a", "libopus", "-mapping_family", "2", "-b:a", "700k", "both.opus")
    wanted = pinna.render(audio[:4], "--preset=ambix-1", "--yaw=70") + audio[4:]
    pinna.run("render", "both.opus", "--yaw=70", "-o", "out.wav")
    assert misfit_db(pinna.read("out.wav"), wanted) < -20


def test_opus_that_was_mixed_by_a_matrix_is_unmixed(pinna):
    audio, matrix = tones(4, 1), np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0]
    pinna.write("in.wav", matrix.T @ audio)
    ffmpeg(pinna, "-i", "in.wav", "-c:a", "libopus", "-mapping_family", "255", "-b:a", "500k", "mixed.opus")
    file = (pinna.folder / "mixed.opus").read_bytes()
    # By RFC 8486, the family 3 has a matrix, column by column, in place of the table of channels.
    head = file[28:46] + b"\3" + file[47:49] + (matrix.T * 32768).round().astype("<i2").tobytes()
    (pinna.folder / "mixed.opus").write_bytes(file[:27] + bytes([len(head)]) + head + file[28 + file[27] :])
    assert misfit_db(converted(pinna, "mixed.opus")[0], audio) < -20


def test_surround_in_aac_is_placed_by_its_names(pinna):
    audio = tones(6, 1) * np.array([1, 1, 1, 0, 1, 1], np.float32)[:, None]
    wanted = pinna.render(audio, "--layout=5.1")
    ffmpeg(pinna, "-i", "in.wav", "-c:a", "aac", "-b:a", "768k", "film.mp4")
    pinna.run("render", "film.mp4", "-o", "out.wav")
    assert misfit_db(pinna.read("out.wav"), wanted) < -20


def test_without_ffmpeg_or_with_a_file_cut_short_it_says_what_to_do(pinna):
    pinna.write("in.wav", noise(4, RATE))
    ffmpeg(pinna, "-i", "in.wav", "-c:a", "pcm_s24le", "-movflags", "faststart", "take.mov")
    line = [TARGET / "release/pinna", "convert", "take.mov", "-o", "never.wav"]
    done = subprocess.run(
        line, cwd=pinna.folder, env={**os.environ, "PATH": "."}, capture_output=True, text=True
    )
    assert (
        done.returncode == 1
        and "take.mov: This is MP4 or MOV" in done.stderr
        and "Install ffmpeg" in done.stderr
    )
    os.truncate(pinna.folder / "take.mov", 200_000)
    code, said = pinna.attempt(*line[1:])
    assert (
        code == 1 and "take.mov" in said and "cut short" in said and not (pinna.folder / "never.wav").exists()
    )


def stamped(path, audio, first_frame, take=""):
    path.parent.mkdir(exist_ok=True)
    ixml = chunk(b"iXML", f"<BWFXML><TAKE>{take}</TAKE></BWFXML>".encode())
    path.write_bytes(
        wave(audio, before=chunk(b"bext", bytes(338) + struct.pack("<Q", first_frame) + bytes(256)) + ixml)
    )


@pytest.mark.parametrize("is_mono", [False, True])
def test_a_split_take_plays_as_one_alone_and_in_a_batch(pinna, tmp_path, is_mono):
    audio = noise(9, 9000)
    for number, (start, end) in enumerate([(0, 4100), (4100, 8200), (8200, 9000)], 1):
        for track, part in enumerate(np.split(audio[:, start:end], 9 if is_mono else 1), 1):
            stamped(
                tmp_path / f"card/T1_{number:04}_Tr{track}.WAV", part, 10**9 + start, "1" + "A" * (number > 1)
            )
    wanted = pinna.render(audio)
    pinna.run("render", tmp_path / "card", "-o", "out.wav")
    assert error_db(pinna.read("out.wav"), wanted) < -100
    pinna.run("render", tmp_path / "card", "-o", f"{tmp_path}/batch/")
    [only] = (tmp_path / "batch").iterdir()
    assert error_db(pinna.read(only), wanted) < -100


def test_other_takes_stay_apart_and_pieces_without_stamps_are_joined_on_request(pinna, tmp_path):
    audio = noise(9)
    stamped(tmp_path / "a.wav", audio[:, :3000], 500, take="1")
    stamped(tmp_path / "b.wav", audio[:, 3000:], 3500, take="2")
    pieces = [tmp_path / "a.wav", tmp_path / "b.wav"]
    assert "--join" in pinna.attempt("render", *pieces, "-o", "out.wav")[1]
    pinna.run("render", *pieces, "--join", "-o", "joined.wav")
    assert error_db(pinna.read("joined.wav"), pinna.render(audio)) < -100


@pytest.mark.parametrize("preset", ["h3-vr", "tetrahedral"])
def test_a_known_microphone_hangs_or_lies_with_no_design_by_hand(pinna, preset):
    def levels(source, *flags):
        capsules = pinna.process("simulate", noise(1), f"--source={source}", f"--preset={preset}")
        return 10 * np.log10(pinna.render(capsules, f"--preset={preset}", *flags).var(1))

    # A source on the left is on the right of one that hangs, and one in front is above one that lies.
    for source, flags in ("-90,0", ["--mounting=upside-down"]), ("0,90", ["--mounting=end-on", "--yaw=-90"]):
        left, right = levels(source, *flags)
        assert left > right + 3
