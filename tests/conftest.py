import signal

import pytest

from harness.access import Secrets
from harness.drivers import BACKENDS, DRIVERS
from harness.link import Link
from harness.processes import GLRELAY, Endpoint, Server, Xvfb


def pytest_addoption(parser):
    parser.addoption("--drivers", default="strict", help=f"for test_drivers.py, with commas: {', '.join(DRIVERS)}")


def pytest_configure():
    """A shell's `&` ignores these, and every program would inherit that. A handler is not inherited."""
    for number in (signal.SIGINT, signal.SIGQUIT):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


def pytest_generate_tests(metafunc):
    if "other_server" in metafunc.fixturenames:
        metafunc.parametrize("other_server", metafunc.config.getoption("drivers").split(","), indirect=True)


@pytest.fixture(scope="session")
def other_server(request):
    with DRIVERS[request.param].server() as running:
        yield running


@pytest.fixture(scope="session")
def display():
    with Xvfb() as x:
        yield x.display


@pytest.fixture(scope="session", params=BACKENDS)
def server(request):
    with Server("--backend", request.param) as running:
        running.backend = request.param
        yield running


@pytest.fixture(scope="session")
def egl_server():
    with Server("--backend", "egl") as running:
        yield running


@pytest.fixture(params=["private", "tcp"])
def launcher(request, egl_server):
    return [GLRELAY, "run", "--"] if request.param == "private" else egl_server.run_command()


@pytest.fixture(scope="session")
def secrets(tmp_path_factory):
    return Secrets(tmp_path_factory.mktemp("secrets"))


@pytest.fixture
def far(egl_server):
    with Link(egl_server.host_and_port, round_trip=0.03, rate=10e6) as link:
        yield Endpoint(link.address)
