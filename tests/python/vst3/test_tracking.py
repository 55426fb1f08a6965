import math
import socket
import struct
import subprocess
import time

import numpy as np
import pytest
from command import noise
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import OscMessageBuilder
from pythonosc.udp_client import SimpleUDPClient

HALF = math.sqrt(0.5)
TURNED_LEFT = [
    ("/ypr", [90.0, 0.0, 0.0]),
    ("/yaw", [90]),
    ("/quaternion", [HALF, 0.0, 0.0, -HALF]),
    ("/SceneRotator/ypr", [270.0, 0.0, 0.0]),
    ("/SceneRotator/quaternions", [0.7, 0.0, 0.0, -0.7]),
    ("/SceneRotator/yaw", [-90.0]),
    ("/adm/lis/ypr", [90.0, 0.0, 0.0]),
    ("/3DTI-OSC/receiver/pry", [0.0, 0.0, -math.pi / 2]),
    ("/orientation", [-90.0, 0.0, 0.0]),
    ("/mapped", [0.75]),
]


class Rig:
    """Two instances of Pinna Head on one port, and a source in front."""

    def __init__(self, host, pinna):
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.client = SimpleUDPClient("127.0.0.1", self.port)
        self.audio = pinna.process("simulate", noise(1), "--source=0,0")
        self.plugins = [host("Pinna Head") for _ in range(2)]
        for plugin in self.plugins:
            plugin.load_preset(pinna.export("golomb-24", "--port", self.port, "--map=yaw=/mapped,1,0..1"))

    def comes_to(self, is_wanted, send):
        deadline = time.monotonic() + 20
        while True:
            send()
            ears = [plugin.play(self.audio) for plugin in self.plugins]
            right_over_left = [10 * np.log10((one[1] ** 2).sum() / (one[0] ** 2).sum()) for one in ears]
            if all(map(is_wanted, right_over_left)):
                return
            assert time.monotonic() < deadline, right_over_left

    def source_moves_right(self, send):
        self.comes_to(lambda db: abs(db) < 2, lambda: self.client.send_message("/pinna/ypr", [0, 0, 0]))
        self.comes_to(lambda db: db > 6, send)


@pytest.fixture(scope="module")
def rig(host, pinna):
    return Rig(host, pinna)


@pytest.mark.parametrize(("address", "values"), TURNED_LEFT)
def test_a_head_turned_left_by_python_osc_hears_the_front_on_its_right(rig, address, values):
    rig.source_moves_right(lambda: rig.client.send_message(address, values))


@pytest.mark.parametrize(("address", "values"), TURNED_LEFT)
def test_a_head_turned_left_by_liblo_in_doubles_does_too(rig, address, values):
    line = ["oscsend", "127.0.0.1", str(rig.port), address, "d" * len(values), *map(str, values)]
    rig.source_moves_right(lambda: subprocess.run(line, check=True))


def test_a_bundle_does_too(rig):
    message, bundle = OscMessageBuilder("/yaw"), OscBundleBuilder(IMMEDIATELY)
    message.add_arg(90.0)
    bundle.add_content(message.build())
    rig.source_moves_right(lambda: rig.client.send(bundle.build()))


def test_opentrack_does_too(rig):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        packet = struct.pack("<6d", 1, 2, 3, -90, 0, 0)
        rig.source_moves_right(lambda: sender.sendto(packet, ("127.0.0.1", rig.port)))
