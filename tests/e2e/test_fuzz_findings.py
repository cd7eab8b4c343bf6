"""Every input with which the fuzzer has found a fault of glrelay's."""

import subprocess

import pytest

from fuzz.findings import TOOL
from fuzz.launch import REGRESSIONS, TARGETS
from harness.processes import direct_environment

FINDINGS = [path for target in TARGETS for path in sorted(REGRESSIONS.glob(f"{target}/*"))]


@pytest.mark.parametrize("finding", FINDINGS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_finding_no_longer_fails_and_can_be_printed(finding):
    arguments = {"env": direct_environment(), "capture_output": True, "text": True, "timeout": 10}
    replayed = subprocess.run([TOOL, "replay", finding.parent.name, finding], **arguments)
    assert replayed.returncode == 0, replayed.stderr
    assert subprocess.run([TOOL, "print", finding.parent.name, finding], **arguments).stdout.strip()
