"""The Python module gives the command's results, and behaves as a Python library should."""

import json
import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings

import numpy as np
import pinna as module
import pyfar
import pytest
import sofar
from command import TARGET, error_db, noise

RATE = 48000
GRID = np.array([(a, e) for e in range(-60, 90, 30) for a in range(0, 360, 15)], float)
SQUARE = 0.05 * np.array([[1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0.5]])


def simple_head():
    side = (np.sin(np.radians(GRID[:, 0])) * np.cos(np.radians(GRID[:, 1])))[:, None] * [1, -1]
    away = np.arange(96) - 48 + 14 * side[..., None]
    return (10 ** (side / 5))[..., None] * np.sinc(away) * np.hanning(96)


@pytest.mark.parametrize(
    ("channels", "options", "flags"),
    [
        (32, {"preset": "em32", "yaw": -30, "focus": 50}, ["--preset=em32", "--yaw=-30", "--focus=50"]),
        (
            4,
            {"preset": "ambix-1", "mounting": (10, 0, 180), "tail": True},
            ["--preset=ambix-1", "--mounting=10,0,180", "--tail"],
        ),
        (
            26,
            {"channels": range(3, 27), "trim": {5: -4.5}, "reverse": [2]},
            ["--channels=3-26", "--trim=5=-4.5", "--reverse=2"],
        ),
        (
            2,
            {"sources": [(30, 0), (-100, 20, 2)], "room": "studio"},
            ["--source=30,0", "--source=-100,20,2", "--room=studio"],
        ),
        (
            2,
            {"preset": "arc-16", "position": (0, 0.1), "stereo": True},
            ["--preset=arc-16", "--position=0,0.1", "--stereo"],
        ),
        (
            6,
            {"layout": "5.1", "loudness": -30, "sample_rate": 44100},
            ["--layout=5.1", "--loudness=-30", "--sample-rate=44100"],
        ),
    ],
)
def test_it_renders_as_the_command_does(pinna, channels, options, flags):
    sound = noise(channels, 80_000)
    assert np.array_equal(module.render(sound.T, RATE, **options).T, pinna.render(sound, *flags))


def test_any_memory_order_and_float_type_gives_one_result():
    sound = noise(4, 9000).T.astype(np.float16)
    wanted = module.render(np.ascontiguousarray(sound, np.float32), RATE, "ambix-1")
    unaligned = np.frombuffer(b"x" + sound.astype("f4").tobytes(), "f4", offset=1).reshape(sound.shape)
    spaced = np.repeat(sound.astype("f8"), 2, 1)[:, ::2]
    backwards = sound[::-1].astype("f4", order="C")[::-1]
    for form in [
        sound,
        np.asfortranarray(sound, "f8"),
        sound.astype(">f4"),
        sound.astype(np.longdouble),
        unaligned,
        spaced,
        backwards,
        sound.tolist(),
    ]:
        assert np.array_equal(module.render(form, RATE, "ambix-1"), wanted)
    assert np.array_equal(module.render(pyfar.Signal(sound.T.astype(float), RATE), preset="ambix-1"), wanted)
    assert module.render(sound[:0], RATE, "ambix-1").shape == (0, 2)


def test_blocks_of_any_size_give_the_whole_with_a_track_in_any_form(pinna):
    sound = noise(24, 30_000)
    (pinna.folder / "turn.csv").write_text("time,yaw\n0,0\n0.5,90\n")
    wanted = pinna.render(sound, "--track=turn.csv", "--yaw=10").T
    for track in [{"time": [0, 0.5], "yaw": [0, 90]}, [[0, 0], [0.5, 90]], pinna.folder / "turn.csv"]:
        assert np.array_equal(module.render(sound.T, RATE, track=track, yaw=10), wanted)
        player = module.Player("golomb-24", RATE, track=track)
        padded = np.pad(sound.T, [(0, player.latency), (0, 0)])
        blocks = [player.process(block, yaw=10) for block in np.split(padded, [1, 24, 24, 700, 5000])]
        assert np.array_equal(np.concatenate(blocks)[player.latency :], wanted)


def test_a_player_moves_its_sources():
    player, sound = module.Player(None, RATE, sources=[(90, 0)]), noise(1, 9000)[0]
    for sources, louder in [(None, 0), (pyfar.Coordinates(0, -1, 0), 1)]:
        powers = (player.process(sound, sources=sources)[4000:] ** 2).sum(0)
        assert powers[louder] > 5 * powers[1 - louder]


def test_it_designs_from_keywords_a_recipe_and_a_dictionary_as_the_command_does(pinna):
    np.savetxt(pinna.folder / "square.csv", SQUARE, delimiter=",", header="x,y,z", comments="")
    path = pinna.design(
        "square", 'kind = "head"\ntaps = 128\narray.geometry = "square.csv"\nfit.min_wng_db = -6'
    )
    wanted = module.Preset(path)
    assert wanted.figures == json.loads(pinna.output("report", path, "--json"))
    pinna.run("export", path, "--yaw=40", "-o", "filters.wav")
    assert np.array_equal(
        np.sort(pinna.read("filters.wav").ravel()), np.sort(wanted.filters(yaw=40).taps.ravel())
    )
    for preset in [
        module.design(pinna.folder / "square.toml"),
        module.design({"taps": 128, "array": {"positions": SQUARE}, "fit": {"min_wng_db": -6}}),
        module.design(
            array=pyfar.Coordinates(*SQUARE.T), method="magnitude", taps=128, fit={"min_wng_db": -6}
        ),
        pickle.loads(pickle.dumps(wanted)),
    ]:
        assert np.array_equal(preset.filters(yaw=40).taps, wanted.filters(yaw=40).taps)
        assert np.allclose(preset.positions, SQUARE)


def test_responses_may_come_from_a_file_from_arrays_from_sofar_and_from_pyfar(tmp_path):
    sofa = sofar.Sofa("SimpleFreeFieldHRIR")
    sofa.Data_IR, sofa.Data_SamplingRate = simple_head(), RATE
    sofa.SourcePosition = np.column_stack([GRID, np.full(len(GRID), 1.5)])
    sofar.write_sofa(tmp_path / "head.sofa", sofa)
    forms = [
        tmp_path / "head.sofa",
        module.Responses(simple_head(), GRID, RATE),
        sofa,
        pyfar.io.read_sofa(tmp_path / "head.sofa"),
    ]
    wanted, *others = (
        module.design(kind="panner", hrtf=form).filters(sources=[(70, 10)]).taps for form in forms
    )
    assert all(error_db(other, wanted) < -80 for other in others)


def test_it_simulates_inspects_and_measures_as_the_command_does(pinna):
    sound = noise(1, 48_000)
    take = module.simulate(sound[0], RATE, "em32", sources=[(-60, 10)])
    assert np.array_equal(take.T, pinna.process("simulate", sound, "--preset=em32", "--source=-60,10"))
    found, wanted = (
        module.inspect(take, RATE, "em32"),
        json.loads(pinna.output("inspect", "out.wav", "--preset=em32", "--json")),
    )
    assert found["sources"] == wanted["sources"] and found["sources"]

    sweep = module.sweep(seconds=1, silence=0.5)
    measured = module.measure(np.pad(np.outer(sweep, [1, -0.5]), [(9600, 0), (0, 0)]), sweep, RATE)
    assert measured.delay == pytest.approx(0.2, abs=1e-4)
    assert np.allclose(measured.responses[:, 1], -0.5 * measured.responses[:, 0], atol=1e-5)


def test_it_finds_the_commands_layout(pinna):
    found = module.layout(3, 0.1, quick=True, seed=2)
    pinna.run("layout", "--microphones=3", "--size=0.1", "--quick", "--seed=2", "-o", "three.csv")
    assert np.allclose(
        found.positions, np.loadtxt(pinna.folder / "three.csv", delimiter=",", skiprows=1), atol=1e-5
    )
    assert found.figures["level_db"] > found.others["golomb-24"]["level_db"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: module.render(noise(32), RATE, "em32"), "seems to be transposed"),
        (lambda: module.render(noise(32, 100), RATE, "em32"), "seems to be transposed"),
        (lambda: module.Player("em32", RATE).process(noise(32, 64)), "seems to be transposed"),
        (lambda: module.Player("em32", RATE).process(noise(4).T), "em32 expects 32"),
        (lambda: module.render(noise(5).T, RATE, "em32"), "has 5 channels, but em32 expects 32"),
        (lambda: module.render(np.zeros((99, 4), np.int16), RATE), "floating-point"),
        (lambda: module.render(noise(32).T, RATE, jaw=3), "no option `jaw`. Did you mean `yaw`"),
        (lambda: module.render(noise(32).T, RATE, yaw=float("nan")), "`yaw`"),
        (lambda: module.render(noise(32).T, 44100.5), "whole number of hertz"),
        (lambda: module.render(noise(32).T, RATE, track=[[1, 0], [0, 9]]), "^track: Time runs backwards"),
        (lambda: module.Player("em32", RATE, loudness=-23), "`loudness` needs the whole"),
        (lambda: module.design(array=SQUARE.T), "transposed"),
        (lambda: module.design(array="em32", fit={"min_wgn_db": 0}), "min_wng_db"),
    ],
)
def test_a_mistake_is_an_exception_that_says_what_to_do(call, words):
    with pytest.raises(module.PinnaError, match=words):
        call()


def test_a_missing_file_is_an_os_error_and_a_warning_is_pythons_own_at_the_callers_line():
    with pytest.raises(OSError, match=r"absent\.pinna"):
        module.Preset("absent.pinna")
    player = module.Player("em32", RATE, pitch=20)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        module.render(noise(32).T, RATE, "em32", pitch=20)
        for _ in range(3):
            player.process(noise(32).T)
    assert [(one.category, one.filename) for one in caught] == [(module.PinnaWarning, __file__)] * 2
    assert "follows yaw alone" in str(caught[0].message)


def test_other_threads_run_meanwhile_and_ctrl_c_ends_the_work():
    def interrupt():
        time.sleep(0.3)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt).start()
    # Uninterrupted, this takes many minutes, and the other thread could not run if it held the lock.
    with pytest.raises(KeyboardInterrupt):
        module.layout(64, 0.3, shape="ball", counts=range(20, 24))


def level_of_a_design(taps):
    return module.design(kind="panner", taps=taps).figures["level_db"]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_design_after_its_parent_has():
    wanted = level_of_a_design(256)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(level_of_a_design, [256]).get(300) == wanted


def test_the_one_wheel_works_in_a_clean_environment_outside_the_checkout_and_has_its_types(tmp_path):
    [wheel] = (TARGET / "wheels").glob("*.whl")
    assert "-cp310-abi3-" in wheel.name
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "clean"], check=True)
    python = tmp_path / "clean/bin/python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", wheel], check=True)
    (tmp_path / "use.py").write_text(
        "import numpy, pinna\n"
        "assert pinna.render(numpy.ones((99, 32)) / 9, 48000, preset='em32', yaw=30).shape == (99, 2)\n"
        "assert all(getattr(pinna, name).__doc__ for name in pinna.__all__)\n"
        "def wrong() -> str:\n    return pinna.Preset('em32').inputs\n"
    )
    subprocess.run([python, "use.py"], cwd=tmp_path, check=True)
    line = [sys.executable, "-m", "mypy", "--python-executable", python, "use.py"]
    said = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True).stdout
    assert 'got "int", expected "str"' in said and "Found 1 error" in said
