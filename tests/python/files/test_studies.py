"""Presets against other heads and measurements, many heads at once, and the head that a preset achieves."""

import csv
import json

import numpy as np
import pytest
import sofar
from command import error_db, noise
from heads import GRID, RATE, head, responses, vectors, with_netcdf
from signals import decibels

PLACES = 0.06 * vectors(np.array([(0, 20), (60, -20), (120, 20), (180, -20), (240, 20), (300, -20)], float))


def array(gains=1):
    """Omnidirectional microphones in the free field."""
    away = np.arange(128) - 48 + (vectors(GRID) @ PLACES.T)[..., None] * RATE / 343
    taps = np.sinc(away) * np.cos(np.pi * np.clip(away / 80, -0.5, 0.5)) ** 2
    return {**head(), "Data.IR": taps * np.reshape(gains, (-1, 1))}


@pytest.fixture(scope="module")
def study(pinna):
    with_netcdf(pinna.folder / "me.sofa", head())
    with_netcdf(pinna.folder / "array.sofa", array(), convention="GeneralFIR")
    pinna.design("own", 'kind = "panner"\nhrtf.file = "me.sofa"\nhrtf.equalise = "none"')
    pinna.design("measured", 'kind = "head"\nhrtf.file = "me.sofa"\narray.measured = "array.sofa"')
    pinna.design("modelled", f'kind = "head"\narray.positions = {PLACES.tolist()}')
    return pinna


def against(pinna, preset, *flags):
    return json.loads(pinna.output("report", preset, "--json", *flags))["against"]


def test_a_listener_whose_left_ear_is_louder_and_later_is_off_by_just_that(study):
    other = responses(GRID)
    other[:, 0] = 10 ** (2 / 20) * np.roll(other[:, 0], 3, -1)
    with_netcdf(study.folder / "other.sofa", {**head(), "Data.IR": other})
    score = against(study, "own.pinna", "--against=other.sofa", "--dummy=other.sofa")
    assert score["preset"]["level_db"] == pytest.approx(1, abs=0.05)
    assert score["preset"]["ild_db"] == pytest.approx(2, abs=0.1)
    assert score["preset"]["itd_us"] == pytest.approx(62.5, abs=3)
    dummy = score["dummy_head"]
    assert dummy["level_db"] == 0 and dummy["quadrant_percent"] == dummy["own_quadrant_percent"]
    assert "worse in colour" in score["verdict"]
    assert "better in colour" in against(study, "own.pinna", "--against=me.sofa")["verdict"]


@pytest.mark.parametrize("preset", ["em32", "ambix-3"])
def test_against_its_own_head_a_preset_has_its_own_figures(pinna, preset):
    """Panner is not among them, since its own figures are not taken from what its renderer plays."""
    figures = json.loads(pinna.output("report", preset, "--json", "--against=kemar"))
    for key, within in [("level_db", 0.1), ("ild_db", 0.1), ("itd_us", 5), ("quadrant_percent", 1)]:
        if key in figures:
            assert figures["against"]["preset"][key] == pytest.approx(figures[key], abs=within)


def test_a_measurement_that_the_design_has_not_seen_shows_a_microphone_that_has_aged(study):
    with_netcdf(study.folder / "aged.sofa", array([1, 1, 0.3, 1, 1, 1]), convention="GeneralFIR")
    for preset in ["measured.pinna", "modelled.pinna"]:
        own = json.loads(study.output("report", preset, "--json"))["level_db"]
        seen, aged = (
            against(study, preset, f"--measured={name}.sofa")["preset"]["level_db"]
            for name in ["array", "aged"]
        )
        assert seen == pytest.approx(own, abs=0.15) and aged > seen + 0.3
    assert (
        "has 6 microphones, but em32 takes 32"
        in study.attempt("report", "em32", "--json", "--measured=aged.sofa")[1]
    )


def test_a_listener_who_was_measured_on_the_horizon_gets_no_figures_off_it(study):
    with_netcdf(study.folder / "ring.sofa", head(GRID[GRID[:, 1] == 0]))
    score = against(study, "own.pinna", "--against=ring.sofa")
    assert "level_db" in score["preset"] and "localisation" not in score["verdict"]
    assert not {"quadrant_percent", "off_plane_level_db"} & {*score["preset"], *score["dummy_head"]}


def test_loudspeakers_separate_less_for_a_stranger(study):
    own, strangers = (
        against(study, "arc-16", f"--against={ears}")["preset"] for ears in ["kemar", "me.sofa"]
    )
    assert own["mistracked_separation_db"] > strangers["mistracked_separation_db"] + 1 > 6


def test_the_page_sets_it_beside_the_dummy_head_and_keeps_names_as_text(study):
    with_netcdf(study.folder / "<b>.sofa", head())
    study.run("report", "em32", "kemar-16", "--against=<b>.sofa", "-o", "page.html")
    page = (study.folder / "page.html").read_text()
    assert "dummy head kemar, for &lt;b&gt;" in page and "for <b>" not in page and "wrong quadrant, %" in page


@pytest.mark.parametrize(("flags", "most_db"), [(["--measured=array.sofa"], -30), ([], -25)])
def test_a_measured_array_is_simulated_as_its_geometry_is(study, flags, most_db):
    spectrum = np.fft.rfft(noise(1, 9600)) * (np.fft.rfftfreq(9600, 1 / RATE) < 12000)
    sound = np.float32(np.fft.irfft(spectrum) * np.hanning(9600))
    wanted = study.process("simulate", sound, "--preset=modelled.pinna", "--source=47,12")
    assert (
        error_db(
            study.process("simulate", sound, "--preset=measured.pinna", "--source=47,12", *flags), wanted
        )
        < most_db
    )


@pytest.mark.parametrize("preset", ["em32", "ambix-2", "kemar-16"])
def test_the_achieved_head_is_what_rendering_a_source_gives(pinna, preset):
    pinna.run("export", preset, "--yaw=20", "-o", "achieved.sofa")
    sofa = sofar.read_sofa(pinna.folder / "achieved.sofa", verbose=False)
    taps = sofa.Data_IR[np.abs(sofa.SourcePosition[:, :2] - [50, 0]).sum(1).argmin()]
    click = np.float32([np.arange(4096) == 1000]) / 4
    if preset != "kemar-16":
        click = pinna.process("simulate", click, f"--preset={preset}", "--source=70,0")
    heard = 4 * pinna.render(
        click, f"--preset={preset}", "--yaw=20", *["--source=70,0"] * (preset == "kemar-16")
    )
    bands = [
        np.add.reduceat(np.abs(np.fft.rfft(one, 4096)) ** 2, [10, 40, 100, 300, 700, 1300], 1)
        for one in (taps, heard)
    ]
    assert np.abs(decibels(bands[0] / bands[1]))[:, :-1].max() < 0.1
    pinna.run("design", "--kind=panner", "--hrtf=achieved.sofa", "-o", "again.pinna")


def test_flags_override_a_recipe_in_another_folder(study):
    (study.folder / "recipes").mkdir()
    (study.folder / "recipes/base.toml").write_text('kind = "panner"\ntaps = 128\n[hrtf]\nears = "kemar"')
    study.run(
        "design",
        "recipes/base.toml",
        "--hrtf=me.sofa",
        "--set=hrtf.equalise=none",
        "--set",
        "taps=256",
        "-o",
        "new.pinna",
    )
    new, wanted = (
        study.render(noise(1), f"--preset={name}.pinna", "--source=40,0") for name in ["new", "own"]
    )
    assert np.array_equal(new, wanted)
    assert "`taps`" in study.attempt("design", "recipes/base.toml", "--set=tapz=3", "-o", "new.pinna")[1]


def test_a_folder_of_heads_gives_one_table_whose_names_stay_text(study):
    (study.folder / "heads").mkdir()
    names = ["007.sofa", '=1+1,"x".sofa', "Zoë.SOFA"]
    for name in names:
        with_netcdf(study.folder / "heads" / name, head())
    for name in ["broken.sofa", "._007.sofa", "notes.txt"]:
        (study.folder / "heads" / name).write_text("no head")
    code, said = study.attempt("design", "own.toml", "--hrtf=heads", "-o", "presets")
    assert code == 1 and "1 of 4 heads" in said
    with open(study.folder / "presets/figures.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["head"] for row in rows] == ["007.sofa", f"'{names[1]}", "broken.sofa", "Zoë.SOFA"]
    assert "broken.sofa" in rows[2]["error"] and not rows[2]["level_db"]
    figures = json.loads(study.output("report", "presets/Zoë.pinna", "--json", "--against=me.sofa"))
    assert float(rows[3]["level_db"]) == pytest.approx(figures["level_db"], abs=1e-3)
    assert float(rows[3]["dummy_ild_db"]) == pytest.approx(
        figures["against"]["dummy_head"]["ild_db"], abs=1e-3
    )
