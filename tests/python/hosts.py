"""Two real VST3 hosts behind one shape. Both give their output with the reported latency taken out."""

from pathlib import Path

import numpy as np
from command import TARGET, Audio


def bundle(name: str) -> str:
    path = TARGET / "bundled" / f"{name}.vst3"
    assert path.exists(), f"{path} is missing: run `cargo xtask test`"
    return str(path)


class DawDreamer:
    CHOOSES_LAYOUT = False
    """It asks for other layouts in a form that VST3 cannot express, so it gets only the default."""

    def __init__(self, name: str, rate: int = 48000, block: int = 512) -> None:
        import dawdreamer

        self.rate = rate
        self.engine = dawdreamer.RenderEngine(rate, block)
        self.plugin = self.engine.make_plugin_processor("pinna", bundle(name))

    def index(self, name: str) -> int:
        found = self.plugin.get_parameters_description()
        return int(next(parameter["index"] for parameter in found if parameter["name"] == name))

    def set(self, name: str, share: float) -> None:
        """Sets a parameter to a share of its range."""
        self.plugin.set_parameter(self.index(name), share)

    def text(self, name: str) -> str:
        return str(self.plugin.get_parameter_text(self.index(name)))

    def load_preset(self, path: Path) -> None:
        assert self.plugin.load_vst3_preset(str(path))

    def save_state(self, path: Path) -> None:
        self.plugin.save_state(str(path))

    def load_state(self, path: Path) -> None:
        self.plugin.load_state(str(path))

    def play(self, audio: Audio) -> Audio:
        channels, frames = audio.shape
        assert self.plugin.get_num_input_channels() == channels
        source = self.engine.make_playback_processor("source", audio)
        assert self.engine.load_graph([(source, []), (self.plugin, ["source"])])
        assert self.engine.render(frames / self.rate + 0.1)
        latency = self.plugin.get_latency_samples()
        return np.array(self.engine.get_audio()[:, latency : latency + frames])

    def automate(self, audio: Audio, name: str, shares: Audio) -> Audio:
        """Plays with a parameter at a share of its range for each frame."""
        self.plugin.set_automation(self.index(name), shares)
        return self.play(audio)


class Pedalboard:
    CHOOSES_LAYOUT = True

    def __init__(self, name: str, rate: int = 48000, block: int = 512) -> None:
        import pedalboard

        self.rate, self.block = rate, block
        self.plugin = pedalboard.load_plugin(bundle(name))

    def set(self, name: str, share: float) -> None:
        self.plugin._get_parameter(name).raw_value = share

    def text(self, name: str) -> str:
        return str(self.plugin._get_parameter(name).string_value)

    def load_preset(self, path: Path) -> None:
        self.plugin.load_preset(str(path))

    def save_state(self, path: Path) -> None:
        path.write_bytes(self.plugin.raw_state)

    def load_state(self, path: Path) -> None:
        self.plugin.raw_state = path.read_bytes()

    def play(self, audio: Audio) -> Audio:
        return np.array(self.plugin.process(audio, self.rate, self.block))

    def automate(self, audio: Audio, name: str, shares: Audio) -> Audio:
        parts = []
        for start in range(0, audio.shape[1], self.block):
            self.set(name, float(shares[start]))
            block = np.ascontiguousarray(audio[:, start : start + self.block])
            parts.append(self.plugin.process(block, self.rate, self.block, reset=False))
        return np.concatenate(parts, axis=1)


HOSTS = {"dawdreamer": DawDreamer, "pedalboard": Pedalboard}
