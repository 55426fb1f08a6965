"""An X server with a window manager, a mouse and a keyboard, for hosts that need their window."""

import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

from PIL import Image, ImageGrab

T = TypeVar("T")
PATIENCE = 90
"""Seconds after which a host counts as hung."""
JACK_NAME = "pinna-tests"


def wait_for(find: Callable[[], T | None], what: str) -> T:
    deadline = time.monotonic() + PATIENCE
    while not (found := find()):
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.1)
    return found


@contextmanager
def running(*words: object, environment: dict[str, str], log: Path) -> Iterator["subprocess.Popen[bytes]"]:
    with log.open("wb") as file:
        line = [str(word) for word in words]
        process = subprocess.Popen(line, env=environment, stdout=file, stderr=subprocess.STDOUT)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(3)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def free_jack_name() -> str:
    """The name of a server that an earlier test had to kill, or else a new one.

    JACK has places for eight servers. One that was killed keeps its place until another takes its name.
    """
    ending = f"_{os.getuid()}_0"
    for socket in sorted(Path("/dev/shm").glob(f"jack_{JACK_NAME}-*{ending}")):
        name = socket.name.removeprefix("jack_").removesuffix(ending)
        check = subprocess.run(["jack_wait", "--check", "--server", name], capture_output=True, text=True)
        if check.stdout.strip() == "not running":
            return name
    return f"{JACK_NAME}-{os.getpid()}"


class Screen(ExitStack):
    """Leaving it ends every program that it has started."""

    def __init__(self, home: Path) -> None:
        super().__init__()
        self.home = home
        self.environment = {"HOME": str(home), "PATH": os.environ["PATH"], "LANG": "C.UTF-8"}

    def __enter__(self) -> "Screen":
        # By default the server starts anew when its last client leaves, and turns away one that comes then.
        self.start("Xvfb", "-displayfd", 1, "-screen", 0, "1600x1000x24", "-nolisten", "tcp", "-noreset")
        number = wait_for(lambda: next(filter(str.isdigit, self.log("Xvfb").split("\n")), None), "Xvfb")
        self.environment["DISPLAY"] = f":{number}"
        self.start("openbox")
        wait_for(lambda: self.do("get_num_desktops") not in ("", "0"), "the window manager")
        return self

    def start(self, program: str, *words: object) -> "subprocess.Popen[bytes]":
        log = self.home / f"{Path(program).name}.log"
        return self.enter_context(running(program, *words, environment=self.environment, log=log))

    def start_jack(self, rate: int) -> "subprocess.Popen[bytes]":
        """Starts a server of its own on the dummy driver, which every later program finds."""
        self.environment |= {
            "JACK_DEFAULT_SERVER": free_jack_name(),
            "JACK_NO_START_SERVER": "1",
            "JACK_NO_AUDIO_RESERVATION": "1",
        }
        # The server waits for a client that is late, so that a busy machine loses no block.
        driver = ["-d", "dummy", "--rate", rate, "--period", 1024]
        server = self.start("jackd", "--no-realtime", "--sync", *driver)
        line = ["jack_wait", "--wait", "--timeout", "60"]
        waited = subprocess.run(line, env=self.environment, capture_output=True)
        assert waited.returncode == 0, self.log("jackd")
        return server

    def log(self, program: str) -> str:
        return (self.home / f"{program}.log").read_text(errors="replace")

    def do(self, *words: object) -> str:
        """Runs xdotool, and returns what it prints."""
        line = ["xdotool", *map(str, words)]
        return subprocess.run(line, env=self.environment, capture_output=True, text=True).stdout.strip()

    def find(self, title: str) -> str | None:
        """The window whose title matches."""
        return next(iter(self.do("search", "--onlyvisible", "--name", title).split()), None)

    def focus(self, title: str) -> str:
        window = wait_for(lambda: self.find(title), f"the window {title}")
        self.do("windowactivate", "--sync", window)
        return window

    def size(self, window: str) -> tuple[int, int]:
        geometry = dict(line.split("=") for line in self.do("getwindowgeometry", "--shell", window).split())
        return int(geometry["WIDTH"]), int(geometry["HEIGHT"])

    def click(self, window: str, x: int, y: int, button: int = 1) -> None:
        self.do("mousemove", "--window", window, x, y, "sleep", 0.2, "click", button)

    def picture(self) -> Image.Image:
        return ImageGrab.grab(xdisplay=self.environment["DISPLAY"])
