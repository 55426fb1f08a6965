import os
import signal

import pytest
from command import Pinna
from hosts import HOSTS

# DawDreamer opens a window to load a state if it finds a screen, and tries the first one unasked.
os.environ["DISPLAY"] = "none"
# A job that a script starts in the background ignores Ctrl-C, and so would every program that a test starts.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--host", choices=list(HOSTS), default="dawdreamer")


def pytest_generate_tests(metafunc):
    """`width` is every VST3 layout that the host can choose. Each test module names its default."""
    if "width" in metafunc.fixturenames:
        chooses = HOSTS[metafunc.config.getoption("--host")].CHOOSES_LAYOUT
        metafunc.parametrize("width", range(2, 65) if chooses else [metafunc.module.DEFAULT_WIDTH])


@pytest.fixture(scope="session")
def host(request):
    return HOSTS[request.config.getoption("--host")]


@pytest.fixture(scope="session")
def pinna(tmp_path_factory):
    return Pinna(tmp_path_factory.mktemp("pinna"))


@pytest.fixture(scope="session", autouse=True)
def own_home(tmp_path_factory):
    """No test reads or changes the user's own ears, cache or settings."""
    os.environ["PINNA_HOME"] = str(tmp_path_factory.mktemp("home"))
    os.environ.pop("PINNA_EARS", None)
