"""The manual's commands, recipes and scripts run, and it names all that there is.

A page's blocks run in order, in a folder with the files that a user would bring. A `toml` or `csv`
block is saved under the name in its first line. A `console` block needs a person, and is not run.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from command import TARGET, noise
from heads import GRID, head, responses, with_netcdf

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|toml|csv|python)\n(.*?)^```", re.M | re.S)
SOUNDS = {
    **{name: 24 for name in ("take.wav", "takes/one.wav", "takes/two.wav")},
    **{name: 1 for name in ("voice.wav", "guitar.wav", *(f"card/Tr{n}.WAV" for n in range(1, 25)))},
    **{"em32.wav": 32, "session.wav": 32, "mix.wav": 6, "binaural.wav": 2, "song.wav": 2, "hesuvi.wav": 14},
}


def furnish(folder, blocks):
    for name, channels in SOUNDS.items():
        (folder / name).parent.mkdir(exist_ok=True)
        soundfile.write(folder / name, noise(channels).T / 4, 48000, "PCM_24")
    with_netcdf(folder / "me.sofa", head())
    (folder / "heads").mkdir()
    with_netcdf(folder / "heads/a.sofa", head())
    with_netcdf(folder / "heads/b.sofa", head(delayed=0.6))
    with_netcdf(folder / "headphones.sofa", head(GRID[:3]), convention="SimpleHeadphoneIR")
    four = np.concatenate([responses(GRID), responses(GRID + np.array([90, 0]))], 1)
    with_netcdf(folder / "array.sofa", {**head(), "Data.IR": four}, convention="GeneralFIR")
    (folder / "turn.csv").write_text("time,yaw\n0,0\n1,90\n")
    picture = ["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "color=size=32x16:duration=0.1", "picture.mp4"]
    if any("picture.mp4" in text for _, text in blocks):
        subprocess.run(picture, cwd=folder, check=True)
    (folder / ".vst3").symlink_to(TARGET / "bundled")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_every_example_runs(page, tmp_path):
    furnish(tmp_path, BLOCK.findall(page.read_text()))
    path = f"{TARGET / 'release'}{os.pathsep}{os.environ['PATH']}"
    unused = set()
    for language, text in BLOCK.findall(page.read_text()):
        if language in ("toml", "csv"):
            name = text.split()[1]
            (tmp_path / name).write_text(text)
            unused.add(name)
            continue
        # Building and testing are what runs this.
        script = re.sub(r"^cargo .*", "", text.replace("cargo run --release --", "pinna"), flags=re.M)
        line = ["sh", "-ec", script] if language == "sh" else [sys.executable, "-c", script]
        subprocess.run(line, cwd=tmp_path, env={**os.environ, "PATH": path, "HOME": tmp_path}, check=True)
        unused -= set(script.split())
    assert not [name for name in unused if name.endswith(".toml")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text()


def test_the_reference_names_every_command_and_flag():
    def visit(*words):
        line = [TARGET / "release/pinna", *words, "--help"]
        usage = subprocess.run(line, capture_output=True, text=True, check=True).stdout
        yield from set(re.findall(r"^ +(?:-\w, )?(--[a-z-]+)", usage, re.M)) - {"--help", "--version"}
        listing = usage.partition("Commands:")[2].partition("Options:")[0]
        for name in set(re.findall(r"^  (\w+)", listing, re.M)) - {"help"}:
            yield " ".join(["pinna", *words, name])
            yield from visit(*words, name)

    names, reference = set(visit()), (ROOT / "docs/commands.md").read_text()
    assert len(names) > 30 and [name for name in names if name not in reference] == []


@pytest.mark.parametrize("kind", ["head", "transaural", "panner"])
def test_the_reference_names_every_key_of_a_recipe(pinna, kind):
    reference, keys = (ROOT / "docs/recipes.md").read_text(), set()
    for table in ("", "hrtf.", "array.", "fit.", "decomposition.", "headphones.", "room.", "output."):
        (pinna.folder / "odd.toml").write_text(f'kind = "{kind}"\n{table}0 = 1')
        said = pinna.attempt("design", "odd.toml", "-o", "odd.pinna")[1]
        keys |= set(re.findall(r"\w+", said.partition("Use one of:")[2]))
    assert len(keys) > 12 and [key for key in keys if not re.search(rf"[`\[ ]{key}[`\]]", reference)] == []
