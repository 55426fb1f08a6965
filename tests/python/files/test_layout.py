"""`pinna layout`: its limits, its drawings as other programs read them, and arrays that are worn."""

import re
import signal
import subprocess
import time

import ezdxf
import numpy as np
import pytest
from command import TARGET, Pinna
from PIL import Image
from scipy import ndimage
from scipy.special import eval_legendre, spherical_jn, spherical_yn

KEPT = np.array([[0.03, 0.01, 0.0], [-0.02, 0.035, 0.0]])
SPACING, HOLE, MOUNT = 0.012, 0.007, 0.011
REQUEST = "layout --microphones 6 --size 0.1 --quick --keep kept.csv"
REQUEST += f" --spacing {SPACING} --hole {HOLE} --avoid 0,0,0,{MOUNT}"
HOLE_COLOUR = (0x9F, 0xE0, 0xD6)


def write_table(path, positions):
    np.savetxt(path, positions, delimiter=",", header="x,y,z", comments="")


@pytest.fixture(scope="module")
def plate(tmp_path_factory):
    """The builder's folder, the positions and what was printed."""
    desk = Pinna(tmp_path_factory.mktemp("layout"))
    write_table(desk.folder / "kept.csv", KEPT)
    printed = desk.output(*REQUEST.split(), "-o", "plate.csv")
    return desk, np.loadtxt(desk.folder / "plate.csv", delimiter=",", skiprows=1), printed


def test_a_layout_keeps_every_limit(plate):
    _, positions, _ = plate
    assert positions.shape == (6, 3) and not positions[:, 2].any()
    assert np.array_equal(positions[:2], KEPT)
    distances = np.linalg.norm(positions, axis=1)
    assert distances.min() >= MOUNT and distances.max() <= 0.05
    between = np.linalg.norm(positions[:, None] - positions, axis=2)
    assert between[np.triu_indices(6, 1)].min() >= SPACING


def test_a_layout_is_better_than_a_ring(plate):
    def level(name):
        return float(re.search(rf"^{name} +(\S+)", plate[2], re.MULTILINE)[1])

    assert level("golomb-24") < level("this layout") < level("a ring of 6")


def test_the_same_flags_give_the_same_layout_on_any_number_of_threads(plate, monkeypatch):
    desk = plate[0]
    monkeypatch.setenv("RAYON_NUM_THREADS", "3")
    desk.run(*REQUEST.split(), "-o", "again.csv")
    assert (desk.folder / "again.csv").read_text() == (desk.folder / "plate.csv").read_text()


def test_the_printed_drawing_has_the_holes_at_true_scale(plate):
    desk, positions, _ = plate
    # At 254 dots to the inch, a dot is a tenth of a millimetre.
    line = ["rsvg-convert", "--dpi-x=254", "--dpi-y=254", "plate.svg", "-o", "plate.png"]
    subprocess.run(line, cwd=desk.folder, check=True)
    is_hole = (np.array(Image.open(desk.folder / "plate.png").convert("RGB")) == HOLE_COLOUR).all(-1)
    boxes = ndimage.find_objects(ndimage.label(ndimage.binary_fill_holes(is_hole))[0])
    centres = np.array([[(side.start + side.stop) / 2 for side in box] for box in boxes]) * -1e-4
    # The front is up the page, and the left is on the left.
    wanted = positions[:, :2] - positions[:, :2].mean(0)
    misses = np.linalg.norm((centres - centres.mean(0))[:, None] - wanted, axis=2).min(0)
    assert len(centres) == 6 and misses.max() < 0.00015
    assert all(abs((box[0].stop - box[0].start) * 1e-4 - HOLE) < 0.0004 for box in boxes)


def test_a_cutter_gets_the_outline_the_holes_and_their_numbers(plate):
    desk, positions, _ = plate
    drawing = ezdxf.readfile(desk.folder / "plate.dxf")
    assert drawing.units == ezdxf.units.MM and not drawing.audit().has_errors
    outline, *holes = drawing.modelspace().query("CIRCLE[layer=='CUT']")
    assert outline.dxf.radius > 50 + 500 * HOLE
    found = np.array([(hole.dxf.center.y, -hole.dxf.center.x, hole.dxf.radius) for hole in holes])
    assert np.allclose(found, 1000 * (positions + np.array([0, 0, HOLE / 2])), atol=0.001)
    *numbers, front = drawing.modelspace().query("TEXT[layer=='ENGRAVE']")
    assert front.dxf.text == "FRONT" and front.dxf.insert.y > 50
    for number in numbers:
        nearest = min(holes, key=lambda hole: hole.dxf.center.distance(number.dxf.insert))
        assert number.dxf.text == str(holes.index(nearest) + 1)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        # Seven points fit in a disc whose radius is just over their spacing: a hexagon and its centre.
        ("--microphones 9 --size 0.041 --spacing 0.02", "The most that fit is 7"),
        ("--microphones 65 --size 0.2", "from 2 to 64"),
        ("--microphones 4 --size 0.1 --avoid 0,0,0,1", "Not even 2 fit"),
        ("--microphones 30 --size 0.1 --keep golomb-24", "lies outside this shape"),
        ("--microphones 4 --size 0.1 --shape worn", "stand clear of the head"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_and_writes_nothing(tmp_path, flags, words):
    code, said = Pinna(tmp_path).attempt("layout", *flags.split(), "-o", "plate.csv")
    assert code == 1 and words in said
    assert not list(tmp_path.iterdir())


def test_ctrl_c_leaves_an_earlier_table_as_it_was(tmp_path):
    table = tmp_path / "plate.csv"
    table.write_text("earlier")
    line = [TARGET / "release/pinna", "layout", "--microphones=64", "--size=0.3", "-o", table]
    with subprocess.Popen(line) as search:
        while search.poll() is None and len(list(tmp_path.iterdir())) == 1:
            time.sleep(0.01)
        search.send_signal(signal.SIGINT)
    assert search.returncode == 130
    assert list(tmp_path.iterdir()) == [table] and table.read_text() == "earlier"


def beside_a_sphere(hertz, radius, distance, cosine):
    """The pressure of a plane wave, as in Morse and Ingard, "Theoretical Acoustics", section 8.2."""
    orders, wavenumber = np.arange(45), 2 * np.pi * hertz / 343

    def outgoing(length, derivative=False):
        arguments = (orders, wavenumber * length, derivative)
        return spherical_jn(*arguments) - 1j * spherical_yn(*arguments)

    reflected = spherical_jn(orders, wavenumber * radius, True) / outgoing(radius, True)
    radial = spherical_jn(orders, wavenumber * distance) - reflected * outgoing(distance)
    return np.sum((2 * orders + 1) * 1j**orders * radial * eval_legendre(orders, cosine))


def test_worn_microphones_hear_what_the_closed_form_says(tmp_path):
    desk, radius, frames = Pinna(tmp_path), 0.0875, 4800
    glasses = np.array([[0.1, 0.03, 0.02], [0.06, -0.085, 0.02], [-0.02, 0.095, 0.0], [-0.05, -0.02, 0.13]])
    write_table(tmp_path / "glasses.csv", glasses)
    desk.run("design", "--array", "glasses.csv", "--sphere-radius", radius, "-o", "glasses.pinna")
    click = np.zeros((1, frames), np.float32)
    click[0, 1000] = 0.1
    heard = desk.process("simulate", click, "--preset", "glasses.pinna", "--source", "30,0")
    spectra = np.fft.rfft(heard, frames)
    source = np.array([np.cos(np.pi / 6), np.sin(np.pi / 6), 0])
    distances = np.linalg.norm(glasses, axis=1)
    for hertz in (300, 1000, 3000, 8000):
        places = zip(distances, glasses @ source / distances, strict=True)
        wanted = np.array([beside_a_sphere(hertz, radius, *place) for place in places])
        got = spectra[:, hertz * frames // 48000]
        assert np.allclose(np.abs(got), 0.1 * np.abs(wanted), rtol=0.02)
        assert np.allclose(got / got[0], wanted / wanted[0], atol=0.02)


CROWDED_MM = """
    66.30 13.23 40.66 0.67 0.27 -0.66 -42.24 -13.21 -8.11 -66.14 -18.23 -7.58 -19.09 -64.04 -9.06 -7.73
    -0.51 3.91 5.80 58.09 20.01 14.57 6.47 24.57
    19.10 10.58 73.10 20.58 10.83 2.86 74.91 19.25 10.59 15.13 0.62 -1.35 -13.26 -50.29 -10.10 -22.68
    -5.21 -67.06 -16.95 -53.14 -13.90 -2.90 -1.22 -1.69
"""
"""Each x, and then each y. In the bass, rounding outweighs the least loading of its normal equations."""


def test_a_crowded_array_gets_filters_that_keep_the_floor(tmp_path):
    x, y = np.array(CROWDED_MM.split(), float).reshape(2, 24) / 1000
    write_table(tmp_path / "crowded.csv", np.column_stack([x, y, 0 * x]))
    (tmp_path / "crowded.toml").write_text(
        'kind = "head"\narray.geometry = "crowded.csv"\nfit.horizon_share = 0.9'
    )
    printed = Pinna(tmp_path).output("design", "crowded.toml", "-o", "crowded.pinna")
    assert float(re.search(r"White noise gain +(\S+)", printed)[1]) > -3.5


def test_with_the_plate_of_24_the_constrained_fit_holds_to_the_papers_8_khz(tmp_path):
    (tmp_path / "paper.toml").write_text(
        'kind = "head"\narray.geometry = "plate-24"\nfit.method = "constrained"'
    )
    code, said = Pinna(tmp_path).attempt("design", "paper.toml", "-o", "paper.pinna")
    assert code == 0 and int(re.search(r"cannot be met at every yaw at (\d+)", said)[1]) > 8000
