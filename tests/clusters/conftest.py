import subprocess
import tempfile
from pathlib import Path

import pytest

from harness.processes import ROOT


@pytest.fixture(scope="session")
def unpacked():
    """The portable archive, where every user can read it and no node's own /tmp hides it."""
    [archive] = (ROOT / "build" / "packages").glob("glrelay-*.tar.gz")
    assert archive.stat().st_size < 25e6
    with tempfile.TemporaryDirectory(dir="/var/tmp") as folder:
        subprocess.run(["tar", "-xzf", archive, "--strip-components=1", "-C", folder], check=True)
        Path(folder).chmod(0o755)
        yield Path(folder)
