"""Sound files as libsndfile writes and reads them."""

import struct

import numpy as np
import pytest
import soundfile
from command import error_db, noise

PCM = ["PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"]
KINDS = [
    *[(kind, depth, "FILE", 64) for kind in ("WAV", "WAVEX", "RF64", "W64", "AIFF", "CAF") for depth in PCM],
    *[(kind, depth, "LITTLE", 3) for kind in ("AIFF", "CAF") for depth in PCM[:3]],
    ("WAV", "PCM_U8", "FILE", 1),
    ("AIFF", "PCM_S8", "FILE", 3),
    *[("FLAC", depth, "FILE", channels) for depth in PCM[:2] for channels in (1, 2, 8)],
]


def through(pinna, channels):
    """A preset that passes each channel unchanged."""
    soundfile.write(pinna.folder / "unit.wav", np.eye(channels), 44100, "FLOAT")
    pinna.run("import", "unit.wav", "--inputs", channels, "-o", "unit.pinna")
    return "--preset=unit.pinna"


def written(pinna, kind, depth="PCM_24", endian="FILE", channels=3):
    soundfile.write(pinna.folder / "take", 9 * noise(channels, 9001).T, 44100, depth, endian, kind)
    return pinna.read("take"), (pinna.folder / "take").read_bytes()


def render(pinna, content, channels=3):
    (pinna.folder / "take").write_bytes(content)
    return pinna.attempt("render", "take", through(pinna, channels), "-o", "out.wav")


@pytest.mark.parametrize(("kind", "depth", "endian", "channels"), KINDS)
def test_every_format_gives_its_samples(pinna, kind, depth, endian, channels):
    wanted, content = written(pinna, kind, depth, endian, channels)
    assert render(pinna, content, channels) == (0, "")
    assert error_db(pinna.read("out.wav"), wanted) < -120


@pytest.mark.parametrize(("kind", "codec"), [("OGG", "VORBIS"), ("MP3", "MPEG_LAYER_III")])
def test_a_lossy_file_gives_the_samples_and_the_length_of_the_reference_decoder(pinna, kind, codec):
    soundfile.write(pinna.folder / "lossy", noise(2, 9001).T, 44100, codec, format=kind)
    wanted = pinna.read("lossy")
    assert render(pinna, (pinna.folder / "lossy").read_bytes(), 2) == (0, "")
    assert error_db(pinna.read("out.wav"), wanted) < -90


def test_a_cut_mp3_file_is_refused(pinna):
    soundfile.write(pinna.folder / "whole.mp3", noise(2, 99000).T, 44100)
    content = (pinna.folder / "whole.mp3").read_bytes()
    code, said = render(pinna, content[: len(content) // 2], 2)
    assert code == 1 and "cut short" in said


def test_a_cut_mp3_file_fails_its_whole_recording_in_a_batch(pinna):
    take = pinna.folder / "cut-take"
    take.mkdir()
    soundfile.write(take / "1.mp3", noise(1, 99000).T, 44100)
    content = (take / "1.mp3").read_bytes()
    (take / "2.mp3").write_bytes(content[: len(content) // 2])
    code, said = pinna.attempt("render", "cut-take", "--preset=kemar-16", "-o", "cut-takes/")
    assert code == 1 and "2.mp3" in said and "cut short" in said
    assert not list((pinna.folder / "cut-takes").iterdir())


@pytest.mark.parametrize("store", [lambda low: low, lambda low: low & 0xFFFFFF, lambda low: low << 8])
def test_24_bits_are_found_at_either_end_of_a_word(pinna, store):
    low = np.r_[np.zeros(500), np.round(9 * noise(1, 2000)[0] * 2**23)].astype("<i4")
    body = b"WAVEfmt " + struct.pack("<IHHIIHH", 16, 1, 1, 44100, 4 * 44100, 4, 24)
    body += b"data" + struct.pack("<I", low.nbytes) + store(low).tobytes()
    assert render(pinna, b"RIFF" + struct.pack("<I", len(body)) + body, 1) == (0, "")
    assert error_db(pinna.read("out.wav"), low[None] / 2**23) < -120


def test_rf64_goes_by_its_long_size_when_the_short_one_is_stale(pinna):
    wanted, content = written(pinna, "RF64")
    assert render(pinna, replaced(content, b"data", 4, struct.pack("<I", 900))) == (0, "")
    assert error_db(pinna.read("out.wav"), wanted) < -120


def replaced(content, marker, offset, new):
    at = content.index(marker) + offset
    return content[:at] + new + content[at + len(new) :]


@pytest.mark.parametrize(
    ("kind", "marker", "offset", "size"),
    [
        *[("WAV", b"data", 4, struct.pack("<I", size)) for size in (0, 9000, 0x7FFFF000, 2**31, 2**32 - 1)],
        ("RF64", b"ds64", 8, bytes(24)),
        ("W64", b"data", 16, struct.pack("<Q", 24)),
        ("AIFF", b"SSND", 4, bytes(4)),
        ("CAF", b"data", 4, struct.pack(">q", -1)),
        ("FLAC", b"fLaC", 22, bytes(20)),
    ],
)
def test_a_header_that_was_never_finished_gives_what_is_there_and_a_warning(
    pinna, kind, marker, offset, size
):
    wanted, content = written(pinna, kind)
    if kind == "WAV":
        content = replaced(
            content, b"RIFF", 4, struct.pack("<I", min(36 + struct.unpack("<I", size)[0], 2**32 - 1))
        )
    code, said = render(pinna, replaced(content, marker, offset, size))
    assert code == 0 and "never finished" in said
    assert error_db(pinna.read("out.wav"), wanted) < -120


@pytest.mark.parametrize("tail", [b"TAG" + bytes(range(125)), bytes(3000), b"LIST\x03\0\0\0abc"])
def test_tags_and_padding_after_the_sound_are_not_played(pinna, tail):
    wanted, content = written(pinna, "WAV")
    assert render(pinna, content + tail) == (0, "")
    assert error_db(pinna.read("out.wav"), wanted) < -120


@pytest.mark.parametrize("kind", ["WAV", "RF64", "W64", "AIFF", "CAF", "FLAC"])
def test_a_cut_file_is_refused_and_a_damaged_one_never_crashes(pinna, kind):
    _, content = written(pinna, kind)
    for length in (30, len(content) // 2, len(content) - 20):
        code, said = render(pinna, content[:length])
        assert code == 1 and said.startswith("error: take: ") and ("cut short" in said or "damaged" in said)
    for at in range(4, 100, 3):
        assert render(pinna, content[:at] + b"\xff\xff" + content[at + 2 :])[0] in (0, 1)


def test_a_broadcast_files_time_stamp_carries_over(pinna):
    wanted, content = written(pinna, "WAVEX")
    stamp = b"Scene 4".ljust(320, b"\0") + b"2024-05-0610:20:30" + struct.pack("<Q", 2**32 + 12345)
    bext = b"bext" + struct.pack("<I", 611) + (stamp + b"\2\0").ljust(602, b"\7") + b"A=PCM,M=3\0"
    body = b"WAVE" + bext + b"iXML\x03\0\0\0<a>" + content[12:]
    assert render(pinna, b"RIFF" + struct.pack("<I", len(body)) + body) == (0, "")
    assert b"bext" + struct.pack("<I", 602) + stamp + bytes(256) in (pinna.folder / "out.wav").read_bytes()
    assert error_db(pinna.read("out.wav"), wanted) < -120


@pytest.mark.parametrize(("bits", "channels"), [(16, 2), (24, 1), (24, 3)])
def test_integers_get_triangular_dither_and_clipping_is_told(pinna, bits, channels):
    step, flags = 2.0 ** (1 - bits), [through(pinna, channels), "--bits", bits]
    steps = pinna.render(np.full((channels, 40001), 0.3 * step, "float32"), *flags, rate=44100) / step
    assert soundfile.info(pinna.folder / "out.wav").subtype == f"PCM_{bits}"
    # Lipshitz, Wannamaker and Vanderkooy: no bias, and three times the power of rounding alone.
    assert abs(steps.mean() - 0.3) < 0.01 and abs(steps.var() - 0.25) < 0.01

    soundfile.write(pinna.folder / "loud.wav", np.outer([0.25, 1, -0.75], np.ones(channels)), 44100, "FLOAT")
    code, said = pinna.attempt("render", "loud.wav", *flags, "--gain=6.0206", "-o", "out.wav")
    assert code == 0 and f"clipped in {2 * channels} samples, by up to 6.0 dB" in said
    assert np.allclose(pinna.read("out.wav"), [0.5, 1, -1], atol=1e-4)
