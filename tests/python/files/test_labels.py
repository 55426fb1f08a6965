"""What recorders and workstations note in a WAV file, and what Pinna notes in its own."""

import os
import struct

import numpy as np
import pytest
import soundfile
from command import Pinna, error_db, noise
from scenes import first_order

RATE = 48000
AMBIX = first_order(noise(1, 3000), [(70, 20)])
FUMA = AMBIX[[0, 3, 1, 2]] * np.array([[0.5**0.5], [1], [1], [1]])


@pytest.fixture
def pinna(tmp_path):
    return Pinna(tmp_path)


def wave(pinna, sound, mask=0, **added):
    """Writes take.wav with a channel mask and further chunks."""
    path = pinna.folder / "take.wav"
    soundfile.write(path, np.transpose(sound), RATE, "FLOAT", format="WAVEX")
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.index(b"fmt ") + 28, mask)
    for name, body in added.items():
        content += name.encode().ljust(4) + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)
    struct.pack_into("<I", content, 4, len(content) - 8)
    path.write_bytes(content)
    return path.name


def chunks(path):
    content, at, found = path.read_bytes(), 12, {}
    while at < len(content):
        name, size = struct.unpack_from("<4sI", content, at)
        found[name.decode().strip()] = content[at + 8 :][:size]
        at += 8 + size + size % 2
    return found


def tracks(tag, values, more=""):
    listed = "".join(f"<TRACK><{tag}>{value}</{tag}></TRACK>" for value in values.split())
    return f"<BWFXML>{more}<TRACK_LIST>{listed}</TRACK_LIST></BWFXML>".encode()


def bext(description):
    return description.encode().ljust(602, b"\0")


def rendered(pinna, *words):
    code, said = pinna.attempt("render", *words, "-o", "heard.wav")
    assert code == 0, said
    return pinna.read("heard.wav"), said


BESIDE_A_MIX = np.vstack([noise(2, 3000), FUMA])
FIRST_ORDER = {
    "Nuendo's functions": (AMBIX, {"iXML": tracks("FUNCTION", "ACN0-FOA ACN1-FOA ACN2-FOA ACN3-FOA")}, []),
    "padded names": (FUMA, {"iXML": tracks("NAME", "W X Y Z") + b"\xff" * 33}, []),
    "a bare ampersand": (FUMA, {"iXML": tracks("NAME", "W X Y Z", "<NOTE>wind & rain</NOTE>")}, []),
    "Zoom's FuMa": (FUMA, {"bext": bext("zNOTE=Rec Mode=FuMa; Mic Position=Upright\r\n")}, []),
    "Zoom's ambiX": (AMBIX, {"bext": bext("zNOTE=Rec Mode=AmbiX; Mic Position=Upright\r\n")}, []),
    "names in bext": (FUMA, {"bext": bext("zTRK1=W\r\nzTRK2=X\r\nzTRK3=Y\r\nzTRK4=Z\r\n")}, []),
    "beside a stereo mix": (BESIDE_A_MIX, {"iXML": tracks("NAME", "MixL MixR W X Y Z")}, []),
    "picked": (BESIDE_A_MIX, {"iXML": tracks("NAME", "MixL MixR W X Y Z")}, ["--channels=3-6"]),
}


@pytest.mark.parametrize("name", FIRST_ORDER)
def test_first_order_is_known_by_what_its_file_says(pinna, name):
    sound, added, flags = FIRST_ORDER[name]
    got, _ = rendered(pinna, wave(pinna, sound, **added), *flags)
    assert error_db(got, pinna.render(AMBIX, "--preset=ambix-1")) < -100


@pytest.mark.parametrize("is_named", [True, False])
def test_nine_channels_with_a_mask_of_seven_are_a_mix_and_no_ambisonics(pinna, is_named):
    functions = "L-7.1 R-7.1 C-7.1 Ls-7.1 Rs-7.1 Sl-GENERIC Sr-GENERIC Tsl-GENERIC Tsr-GENERIC"
    added = {"iXML": tracks("FUNCTION", functions)} if is_named else {}
    sound = noise(9, 3000)
    got, said = rendered(pinna, wave(pinna, sound, 0x637, **added))
    places = ["30", "-30", "0", "135", "-135", "90", "-90", "90,35", "-90,35"]
    assert error_db(got, pinna.render(sound, *(f"--source={place}" for place in places))) < -80
    assert ("warning" in said) != is_named


def test_only_loudspeakers_are_in_the_order_of_vorbis(pinna):
    halves = ["take_01-08.ogg", "take_09-16.ogg"]
    for name, half in zip(halves, np.split(noise(16, 6000), 2), strict=True):
        soundfile.write(pinna.folder / name, half.T, RATE)
    decoded = np.vstack([pinna.read(name) for name in halves])
    got, _ = rendered(pinna, *halves, "--preset=ambix-3")
    assert error_db(got, pinna.render(decoded, "--preset=ambix-3")) < -80
    # Section 4.3.9 of the Vorbis I specification has L C R, the sides, the rears, and the LFE.
    got, _ = rendered(pinna, halves[0])
    assert error_db(got, pinna.render(decoded[[0, 2, 1, 7, 5, 6, 3, 4]], "--layout=7.1")) < -80


@pytest.mark.parametrize("order", [1, 3])
def test_transients_in_vorbis_are_those_that_libvorbis_decodes(pinna, order):
    bursts = noise((order + 1) ** 2, 20000) * (np.arange(20000) % 5000 < 300)
    soundfile.write(pinna.folder / "take.ogg", bursts.T, RATE)
    got, _ = rendered(pinna, "take.ogg", f"--preset=ambix-{order}")
    assert error_db(got, pinna.render(pinna.read("take.ogg"), f"--preset=ambix-{order}")) < -80


def test_the_spare_channel_of_a_zylia_is_left_out(pinna):
    sound = noise(19, 2000)
    got, said = rendered(pinna, wave(pinna, np.pad(sound, [(0, 1), (0, 0)])))
    assert "Zylia" in said and error_db(got, pinna.render(sound, "--preset=zylia-zm1")) < -120


@pytest.mark.parametrize(("convention", "name"), [("ambix", "a.wav"), ("n3d", "a.wav"), ("fuma", "a.amb")])
def test_ambisonics_that_pinna_wrote_plays_with_no_flag(pinna, convention, name):
    source = wave(pinna, noise(4, 3000), bext=bext("zTRK1=Boom\r\n"), iXML=tracks("NAME", "FLU FRD BLD BRU"))
    pinna.run("design", "--array=tetrahedral", "--ambisonics=1", "-o", "encoder.pinna")
    pinna.run("render", source, "--preset=encoder.pinna", f"--convention={convention}", "-o", name)
    assert not any(label in (pinna.folder / name).read_bytes() for label in (b"Boom", b"FLU"))
    wanted = pinna.render(pinna.render(noise(4, 3000), "--preset=encoder.pinna"), "--preset=ambix-1")
    assert error_db(rendered(pinna, name)[0], wanted) < -80


def test_ambix_is_not_written_under_a_name_that_says_fuma(pinna):
    code, said = pinna.attempt(
        "simulate", wave(pinna, noise(1)), "--source=70", "--preset=ambix-1", "-o", "a.amb"
    )
    assert code == 1 and "taken for FuMa" in said


def test_a_render_keeps_the_scene_and_the_cue_marks_but_not_the_tracks_names(pinna):
    cue = struct.pack("<3I4s3I", 1, 7, 1200, b"data", 0, 0, 1200)
    label = b"adtllabl" + struct.pack("<2I", 10, 7) + b"slate\0"
    ixml = tracks("NAME", "W X Y Z", "<SCENE>12 &amp; 13</SCENE>")
    rendered(pinna, wave(pinna, FUMA, iXML=ixml, cue=cue, LIST=label))
    kept = chunks(pinna.folder / "heard.wav")
    assert (kept["cue"], kept["LIST"]) == (cue, label)
    assert b"<SCENE>12 &amp; 13</SCENE>" in kept["iXML"] and b"<NAME>W" not in kept["iXML"]


def test_the_responses_of_a_named_microphone_keep_its_convention(pinna):
    pinna.run("sweep", "-o", "sweep.wav", "--seconds=0.5", "--silence=0.5")
    take = first_order(np.pad(pinna.read("sweep.wav"), [(0, 0), (9000, 0)]), [(70, 20)])
    named = wave(pinna, take, iXML=tracks("FUNCTION", "ACN0-FOA ACN1-FOA ACN2-FOA ACN3-FOA"))
    pinna.run("measure", named, "--sweep=sweep.wav", "-o", "responses.wav")
    assert "ambix-1" in rendered(pinna, "responses.wav")[1]


def test_what_cannot_be_read_is_refused_under_its_true_name(pinna):
    (pinna.folder / "film.wav").write_bytes(b"\0\0\0\x18ftypmp42".ljust(100, b"\0"))
    os.mkfifo(pinna.folder / "stream.wav")
    for name, words in [("film.wav", "damaged or cut short"), ("stream.wav", "pipe")]:
        code, said = pinna.attempt("render", name, "-o", "out.wav")
        assert code == 1 and name in said and words in said


def test_no_file_is_called_after_standard_output(pinna):
    code, said = pinna.attempt("render", wave(pinna, noise(1)), "-o", "-")
    assert code == 1 and "standard output" in said and not (pinna.folder / "-").exists()
