"""Qtractor on JACK's dummy driver: it opens a project with a CLAP plugin, and exports it."""

import base64
import json
import shutil
import struct
import subprocess
import zlib
from pathlib import Path

import soundfile
from command import TARGET, Audio
from screen import Screen, wait_for

RATE = 48000
EXPORT_DIALOG = "^Export Audio Tracks"

SETTINGS = """
[Shortcuts]
qtractorMainForm\\trackExportAudioAction=F9

[Options]
Audio\\ExportExt=wav
Audio\\ExportType=0
Audio\\ExportFormat=3
"""
"""F9 exports, as a WAV file of floats."""

PROJECT = """<!DOCTYPE qtractorSession>
<session name="take">
 <properties><directory>{folder}</directory><sample-rate>{rate}</sample-rate></properties>
 <devices>
  <audio-engine>
   <audio-bus name="Master" mode="duplex">
    <channels>{channels}</channels><auto-connect>0</auto-connect>
   </audio-bus>
  </audio-engine>
  <midi-engine><midi-bus name="Master" mode="duplex"/></midi-engine>
 </devices>
 <tracks>
  <track name="Take" type="audio">
   <properties><input-bus>Master</input-bus><output-bus>Master</output-bus></properties>
   <clips>
    <clip name="take">
     <properties><start>0</start><offset>0</offset><length>{frames}</length></properties>
     <audio-clip><filename>take.wav</filename></audio-clip>
    </clip>
   </clips>
   <plugins>
    <plugin type="CLAP">
     <filename>{plugin}</filename><index>0</index><activated>1</activated>
     <configs><config key="state">{state}</config></configs>
    </plugin>
   </plugins>
  </track>
 </tracks>
</session>
"""


def packed(state: dict[str, object]) -> str:
    """A plugin's state, as CLAP frames it and Qt compresses it."""
    text = json.dumps(state).encode()
    framed = struct.pack("<Q", len(text)) + text
    return base64.b64encode(struct.pack(">I", len(framed)) + zlib.compress(framed)).decode()


def bounce(folder: Path, plugin: str, take: Audio, state: dict[str, object]) -> Audio:
    """The output has as many channels as the take, and is late by the plugin's latency."""
    assert shutil.which("qtractor"), "Qtractor is missing: run `cargo xtask test`"
    channels, frames = take.shape
    soundfile.write(folder / "take.wav", take.T, RATE, "FLOAT")
    library = TARGET / "bundled" / f"{plugin}.clap"
    project = PROJECT.format(
        folder=folder, rate=RATE, channels=channels, frames=frames, plugin=library, state=packed(state)
    )
    (folder / "take.qtr").write_text(project)
    (folder / ".config/rncbc.org").mkdir(parents=True)
    (folder / ".config/rncbc.org/Qtractor.conf").write_text(SETTINGS)
    sequencer, source = folder / "no_midi.so", Path(__file__).with_name("no_midi.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-Wall", "-Werror", "-o", sequencer, source], check=True)

    with Screen(folder) as screen:
        screen.start_jack(RATE)
        screen.environment["LD_PRELOAD"] = str(sequencer)
        screen.start("qtractor", folder / "take.qtr")
        screen.focus("take.qtr")
        screen.do("key", "F9")
        dialog = screen.focus(EXPORT_DIALOG)
        # Into the list of outputs, choose them all, and start.
        width, height = screen.size(dialog)
        screen.click(dialog, 3 * width // 4, height // 2)
        screen.do("key", "Home", "ctrl+a", "Return")
        wait_for(lambda: screen.find(EXPORT_DIALOG) is None, "the end of the export")
    [exported] = set(folder.glob("*.wav")) - {folder / "take.wav"}
    sound: Audio = soundfile.read(exported, dtype="float32", always_2d=True)[0].T
    return sound
