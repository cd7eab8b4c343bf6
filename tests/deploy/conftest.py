import subprocess

import pytest

from harness.pictures import FIXTURE, rendered
from harness.processes import ROOT


@pytest.fixture(scope="session")
def pool_secrets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pool")
    subprocess.run([ROOT / "deploy" / "make-secrets", folder], check=True, capture_output=True)
    return folder


@pytest.fixture(scope="session")
def fixture_frames(tmp_path_factory):
    return rendered(FIXTURE, tmp_path_factory.mktemp("frames"))
