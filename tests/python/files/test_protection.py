"""What a new design for Transaural spares loudspeakers and listeners, and what it says of a room."""

import json
import re

import numpy as np
import pytest
from seat import HERTZ, drive, driver, paths, separation_db

PAIR = np.array([[0.7, 0.3, 0], [0.7, -0.3, 0]])
DESK = f'kind = "transaural"\narray.positions = {PAIR.tolist()}\n'


def power_db(filters):
    """Input, bin: what all loudspeakers get together."""
    return 10 * np.log10((np.abs(filters) ** 2).sum(1) + 1e-20)


def between(low, high):
    return (low <= HERTZ) & (high >= HERTZ)


@pytest.mark.parametrize("flags", [[], ["--strength=0"], ["--stereo"], ["--position=-0.5,0.2", "--yaw=40"]])
@pytest.mark.parametrize("keys", ["", "fit.own_ears = true\n", 'fit.method = "delay-and-sum"\n'])
def test_nothing_is_boosted_outside_the_band(pinna, keys, flags):
    for low, high in [(200, 20000), (300, 6000)]:
        preset = pinna.design("desk", f"{DESK}{keys}fit.band_hz = [{low}, {high}]")
        assert power_db(drive(pinna, preset, *flags))[:, ~between(low, high)].max() < 0


@pytest.mark.parametrize("array", ["stereo-pair", "arc-16"])
@pytest.mark.parametrize("yaw", [0, 30])
def test_with_a_strangers_ears_the_treble_is_even_and_the_separation_stays(pinna, array, yaw):
    recipe = f'kind = "transaural"\narray.geometry = "{array}"\n'
    held, free = (
        drive(pinna, pinna.design("ears", recipe + keys), f"--yaw={yaw}")
        for keys in ["", "fit.protect = false"]
    )

    def over_middle(filters):
        middle = 10 * np.log10((10 ** (power_db(filters)[:, between(700, 1400)] / 10)).mean(1, keepdims=True))
        return power_db(filters) - middle

    assert over_middle(free)[:, HERTZ > 4000].max() > 9
    assert over_middle(held)[:, HERTZ > 4000].max() < 6
    assert over_middle(held)[:, between(4000, 18000)].min() > -6
    assert np.abs(held - free)[..., between(300, 2500)].max() < 0.003 * np.abs(free).max()


def test_the_largest_gain_follows_its_curve_and_counts_the_equaliser(pinna):
    pinna.write("driver.wav", np.float32([np.fft.irfft(driver(60, order=1))[:900]]))
    preset = pinna.design(
        "curve", f'{DESK}array.equalise = "driver.wav"\nfit.max_gain_db = [[150, 0], [600, 9]]'
    )
    filters = drive(pinna, preset)
    limit = np.interp(np.log(HERTZ + 1), np.log([150, 600]), [0, 9])
    assert (power_db(filters) < limit).all()
    assert separation_db(filters, paths(PAIR)) > 6


def test_a_small_driver_is_not_driven_below_its_range(pinna):
    pinna.write("driver.wav", np.float32([np.fft.irfft(driver(220))[:900]]))
    filters = drive(pinna, pinna.design("small", f'{DESK}array.equalise = "driver.wav"'))
    assert power_db(filters)[:, HERTZ < 160].max() < 0


def test_the_bass_goes_to_the_subwoofer_and_the_sum_at_the_ears_stays_flat(pinna):
    places = [*PAIR.tolist(), [1.2, 0.9, -0.9]]
    recipe = f'kind = "transaural"\narray.positions = {places}\narray.subwoofer = 3\nfit.crossover_hz = 150'
    preset = pinna.design("bass", recipe)
    filters = drive(pinna, preset)
    assert np.abs(filters[:, :2, HERTZ < 70]).max() < 0.03 and np.abs(filters[:, 2, HERTZ > 240]).max() < 0.01
    click = np.zeros((2, 16384), np.float32)
    click[:, 4096] = 1
    heard = pinna.process("simulate", pinna.render(click, f"--preset={preset}"), f"--preset={preset}")
    assert np.abs(20 * np.log10(np.abs(np.fft.rfft(heard))[:, between(40, 500)])).max() < 2


def test_the_ceiling_of_a_file_takes_one_gain_from_all_loudspeakers(pinna):
    tone = np.float32([0.89 * np.sin(2 * np.pi * 200 * np.arange(48000) / 48000), np.zeros(48000)])
    preset = pinna.design("desk", DESK)
    free, held = (
        pinna.render(tone, f"--preset={preset}", *flags)[:, 20000:40000] for flags in [[], ["--ceiling=-3"]]
    )
    assert np.abs(free).max() > 0.9 and 0.68 < np.abs(held).max() < 10 ** (-3 / 20)
    assert np.allclose(held, free * np.abs(held).max() / np.abs(free).max(), atol=1e-3)


@pytest.mark.parametrize("flags", [[], ["--room=8,6,3", "--reverb=1"], ["--room=8,6,3", "--reverb=0.1"]])
def test_the_verdict_and_the_facts_count_the_room(pinna, flags):
    figures = json.loads(pinna.output("report", "stereo-pair", "--json", *flags))
    decibels = figures["room_separation_db"]
    grade = ["poor", "fair", "good", "very good"][np.searchsorted([8, 12, 17], decibels)]
    assert f"Separation is {grade}:" in figures["verdict"] and "set" in figures["verdict"].split(". ", 2)[2]
    facts = pinna.output("info", "stereo-pair", *flags)
    assert float(re.search(r"In a room +(\S+)", facts)[1]) == pytest.approx(decibels, abs=0.06)
    # A pair at this distance separates by 5 to 8 dB in the four rooms of Hummersone, Mason and Brookes.
    assert flags or 5 < decibels < 8


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("fit.max_gain_db = [[400, 0], [100, 3]]", "do not rise"),
        ("fit.max_gain_db = [3, 4]", "[hertz, decibels]"),
        ("fit.crossover_hz = 90", "no subwoofer"),
        ("array.subwoofer = 2", "fewer than two"),
        ("array.reversed = [3]", "under reversed"),
        ("array.measured_ms = 5", "no file under measured"),
        ("fit.protect = false\nfit.own_ears = false", "Remove own_ears"),
    ],
)
def test_a_wrong_key_is_explained(pinna, keys, words):
    (pinna.folder / "wrong.toml").write_text(DESK + keys)
    code, said = pinna.attempt("design", "wrong.toml", "-o", "wrong.pinna")
    assert code == 1 and "wrong.toml" in said and words in said
