"""Whatever a program destroys is freed, in the program, in its bridge and on the server."""

import os
import subprocess

import pytest

from harness.cases import case
from harness.processes import (Background, Server, descendants, direct_environment, read_line, relayed_environment,
                               status_of)

KINDS = subprocess.check_output([case("destroyed_objects")], text=True).split()
# What the program's malloc has given out is exact. Other processes are measured by their resident memory,
# which for a worker comes in huge pages. The server may be starting its spare worker.
HEAP_SLACK = 96 << 10
RESIDENT_SLACK = 8 << 20
DESCRIPTOR_SLACK = 4


def rounds_of(kind):
    return 40 if kind.endswith(("context", "thread", "display")) else 4000 if kind.startswith("gl_") else 300


def usage(pid):
    status, folder = status_of(pid), f"/proc/{pid}/fd"
    resident = (int(status["RssAnon"][0]) + int(status["RssShmem"][0])) << 10
    return resident, len(os.listdir(folder)) if os.access(folder, os.R_OK) else 0, int(status["Threads"][0])


def growth_without_glrelay(kind, display):
    """libglvnd keeps an entry for every plain X window that it has seen."""
    if kind != "glx_plain_window":
        return 0
    first, last = subprocess.check_output([case("destroyed_objects"), kind], env=direct_environment(display), text=True,
                                          input=f"{rounds_of(kind)} {9 * rounds_of(kind)}").split()
    return int(last) - int(first)


@pytest.mark.parametrize("flags", [[], ["--sync", "far"]], ids=["near", "far"])
@pytest.mark.parametrize("kind", KINDS)
def test_memory_is_level_from_n_to_10_n(display, kind, flags):
    with Server() as server, Background([*server.run_command(*flags), case("destroyed_objects"), kind],
                                        env=relayed_environment(display), stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE) as run:
        def after(rounds):
            print(rounds, file=run.process.stdin, flush=True)
            heap = int(read_line(run.process.stdout, 600))
            processes = [*descendants(run.pid), server.pid, server.worker_of(1)]
            return heap, {f"{status_of(pid)['Name'][0]} {pid}": usage(pid) for pid in processes}

        heap, before = after(rounds_of(kind))
        later_heap, later = after(9 * rounds_of(kind))
    growth = {name: [now - then for now, then in zip(later[name], before[name])] for name in before}
    print(f"{kind}: the heap grows by {later_heap - heap}; bytes, descriptors and threads by {growth}")
    assert later_heap - heap < HEAP_SLACK + growth_without_glrelay(kind, display)
    assert all(size < RESIDENT_SLACK and descriptors <= DESCRIPTOR_SLACK and threads <= 2
               for size, descriptors, threads in growth.values())
