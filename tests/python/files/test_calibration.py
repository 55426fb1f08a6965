"""From a take at the seat to a preset, scored on loudspeakers and ears that are simulated here."""

import re

import numpy as np
import pytest
import tomllib
from heads import head, with_netcdf
from scipy import signal
from seat import BAR, HERTZ, drive, driver, faults, paths, record, separation_db, table

DECIBELS = [0, 3, -2, 1.5, -3, 0.5, 2, -1]
MILLISECONDS = [0, 0.3, -0.2, 0.11, -0.3, 0.05, 0.23, -0.13]
SIGNS = [1, 1, -1, 1, 1, 1, 1, 1]
DRIVERS = np.array([driver(lowest) for lowest in [110, 120, 130, 115, 125, 120, 110, 130]])[:, None]
FAULTY = faults(DECIBELS, MILLISECONDS, SIGNS) * DRIVERS
EARS = '\n[hrtf]\nfile = "head.sofa"\nequalise = "none"\n'
CALIBRATE = ["calibrate", "take.wav", "--sweep=all.wav", "--array=bar.csv", "-o", "seat.toml"]


@pytest.fixture(scope="module")
def sweeps(pinna):
    with_netcdf(pinna.folder / "head.sofa", head())
    (pinna.folder / "bar.csv").write_text(table(BAR))
    pinna.run("sweep", "--loudspeakers=8", "--seconds=1", "--silence=0.5", "-o", "all.wav")
    return pinna.read("all.wav")


def calibrated(pinna, take, *flags):
    """The filters, the recipe, and the warnings."""
    pinna.write("take.wav", take)
    code, said = pinna.attempt(*CALIBRATE, *flags)
    assert code == 0, said
    recipe = (pinna.folder / "seat.toml").read_text()
    (pinna.folder / "own.toml").write_text(recipe + EARS)
    assert pinna.attempt("design", "own.toml", "-o", "own.pinna") == (0, "")
    return drive(pinna, "own.pinna"), tomllib.loads(recipe), said


@pytest.mark.parametrize(
    ("walls", "noise_db", "ppm", "least_db"),
    [(0, -110, 0, 30), (0, -110, 80, 26), (0.7, -110, 0, 22), (0.7, -50, -40, 20)],
)
def test_one_microphone_finds_each_fault(pinna, sweeps, walls, noise_db, ppm, least_db):
    take = record(sweeps, FAULTY * paths(BAR, walls, has_ears=False), noise_db, ppm)
    filters, recipe, said = calibrated(pinna, take)
    assert not said
    array = recipe["array"]
    assert array["reversed"] == [3]
    assert np.ptp(np.add(array["trim_db"], DECIBELS)) < 0.5
    assert np.ptp(np.add(array["delay_ms"], MILLISECONDS)) < 0.012
    assert 70 < recipe["fit"]["band_hz"][0] < 160
    assert separation_db(filters, FAULTY * paths(BAR)) > least_db


def test_without_calibration_those_loudspeakers_hardly_separate(pinna, sweeps):
    preset = pinna.design("plain", f'kind = "transaural"\narray.geometry = "bar.csv"{EARS}')
    assert separation_db(drive(pinna, preset), FAULTY * paths(BAR)) < 8


def test_it_equalises_a_coloured_loudspeaker(pinna, sweeps):
    peak = 1 + 1.2 * signal.freqz(*signal.iirpeak(1500, 1.5, fs=48000), HERTZ, fs=48000)[1]
    coloured = FAULTY * np.where(np.arange(8)[:, None, None] == 4, peak, 1)
    filters = calibrated(pinna, record(sweeps, coloured * paths(BAR, has_ears=False)))[0]
    assert separation_db(filters, coloured * paths(BAR)) > 28


@pytest.mark.parametrize("dead", [[0], [7], [1, 4]])
def test_dead_loudspeakers_are_named_and_left_silent(pinna, sweeps, dead):
    living = FAULTY * np.where(np.isin(np.arange(8), dead), 0, 1)[:, None, None]
    take = record(sweeps, living * paths(BAR, 0.5, has_ears=False), -70)
    filters, recipe, said = calibrated(pinna, take)
    assert recipe["array"]["exclude"] == [index + 1 for index in dead] and "dead" in said
    assert not filters[:, dead].any()
    assert separation_db(filters, living * paths(BAR)) > 20


def test_a_subwoofer_is_found_and_takes_the_bass(pinna, sweeps):
    mixed = np.concatenate([FAULTY[:7], driver(30, 130, 4)[None, None]])
    filters, recipe, _ = calibrated(pinna, record(sweeps, mixed * paths(BAR, has_ears=False)))
    assert recipe["array"]["subwoofer"] == 8
    assert np.abs(filters[:, 7, HERTZ > 300]).max() < 0.01


@pytest.mark.parametrize("gains", [[1, 1], [0, 1], [-1]])
def test_one_microphone_may_come_twice_beside_silence_or_reversed(pinna, sweeps, gains):
    take = record(sweeps, FAULTY * paths(BAR, has_ears=False))
    assert calibrated(pinna, take * np.float32(gains)[:, None])[1]["array"]["reversed"] == [3]


def test_at_the_ears_the_early_room_helps_a_listener_who_has_moved(pinna, sweeps):
    take = record(sweeps, FAULTY * paths(BAR, 0.7), -70)
    moved = FAULTY * paths(BAR, 0.7, moved=[0.014, 0.014, 0])
    direct, early = (
        separation_db(calibrated(pinna, take, *flags)[0], moved) for flags in [["--window=3"], []]
    )
    assert early > direct + 1 and direct > 8
    free = FAULTY * paths(BAR)
    assert separation_db(calibrated(pinna, record(sweeps, free))[0], free) > 30


@pytest.mark.parametrize("walls", [0.3, 0.7])
def test_a_second_take_measures_the_separation_that_is_reached(pinna, sweeps, walls):
    preset = pinna.design("plain", f'kind = "transaural"\narray.geometry = "bar.csv"{EARS}')
    pinna.run("sweep", "--loudspeakers=2", "--seconds=1", "-o", "ears.wav")
    room = paths(BAR, walls)
    take = record(pinna.render(pinna.read("ears.wav"), f"--preset={preset}"), room, -70)
    pinna.write("second.wav", take * np.float32([[1], [0.5]]))
    words = ["separation", "second.wav", "--sweep=ears.wav"]
    measured = float(re.search(r"is (\S+) dB", pinna.output(*words))[1])
    assert measured == pytest.approx(separation_db(drive(pinna, preset), room), abs=0.7)
    assert "--channels 2,1" in pinna.attempt(*words, "--channels=2,1")[1]


@pytest.mark.parametrize(
    ("spoil", "flags", "words"),
    [
        (lambda take: take[:, : take.shape[1] // 2], [], "does not last through the sweep of loudspeaker"),
        (lambda take: np.delete(take, range(300_000, 301_024), 1), [], "lost or gained samples"),
        (lambda take: np.tile(take, (3, 1)), [], "has 3 channels"),
        (lambda take: 0 * take, [], "holds no recording"),
        (lambda take: take, ["--window=5"], "Leave out --window"),
    ],
)
def test_a_spoilt_take_is_refused_and_the_last_recipe_stays(pinna, sweeps, spoil, flags, words):
    (pinna.folder / "seat.toml").write_text("kept")
    pinna.write("take.wav", spoil(record(sweeps, FAULTY * paths(BAR, has_ears=False))))
    code, said = pinna.attempt(*CALIBRATE, *flags)
    assert code == 1 and "take.wav" in said and words in said
    assert (pinna.folder / "seat.toml").read_text() == "kept"


@pytest.mark.parametrize("dead", [[], [0], [5]])
def test_a_take_with_no_noise_no_lead_and_flat_loudspeakers(pinna, sweeps, dead):
    flat = faults(DECIBELS, MILLISECONDS, np.where(np.isin(np.arange(8), dead), 1e-3, SIGNS))
    take = record(sweeps, flat * paths(BAR, has_ears=False), noise_db=-400, lead=0)
    filters, recipe, said = calibrated(pinna, take[:, 200 : 200 + sweeps.shape[1]])
    assert recipe["array"].get("exclude", []) == [index + 1 for index in dead]
    assert "subwoofer" not in recipe["array"] and said.count("warning") == len(dead)
    assert separation_db(filters, flat * paths(BAR)) > 30
