"""Outages that are longer than any limit of gRPC's or of the server's. They run side by side."""

from concurrent.futures import ThreadPoolExecutor

from harness.processes import Xvfb
from harness.ssh_ways import OUTAGES, Way
from harness.sshd import Sshd


def live_through(name, outage):
    with Sshd(renders=name == "there") as sshd, Xvfb() as x:
        return Way(name, sshd, x.display).live_through([outage], 125)


def test_both_directions_last_through_two_minutes_of_each_outage():
    with ThreadPoolExecutor(6) as threads:
        runs = [threads.submit(live_through, name, outage) for name in ("here", "there") for outage in OUTAGES]
    assert ["has ended" in run.result() for run in runs] == [False] * 6
