import pytest

from harness.access import Secrets
from harness.processes import Server, Xvfb


@pytest.fixture(scope="session")
def display():
    with Xvfb() as x:
        yield x.display


@pytest.fixture(scope="session", params=["egl", "osmesa"])
def server(request):
    with Server("--backend", request.param) as running:
        running.backend = request.param
        yield running


@pytest.fixture(scope="session")
def egl_server():
    with Server("--backend", "egl") as running:
        yield running


@pytest.fixture(scope="session")
def secrets(tmp_path_factory):
    return Secrets(tmp_path_factory.mktemp("secrets"))
