"""Whatever a program destroys is freed, in the program, in its bridge and on the server."""

import os
import subprocess

import pytest

from harness.cases import case
from harness.processes import Background, Server, descendants, read_line, relayed_environment, status_of

KINDS = subprocess.check_output([case("destroyed_objects")], text=True).split()
# What the program's malloc has given out is exact. Other processes are measured by their resident memory.
HEAP_SLACK = 96 << 10
RESIDENT_SLACK = 3 << 20


def rounds_of(kind):
    return 40 if kind.endswith(("context", "thread", "display")) else 4000 if kind.startswith("gl_") else 300


def usage(pid):
    status = status_of(pid)
    resident = (int(status["RssAnon"][0]) + int(status["RssShmem"][0])) << 10
    return resident, len(os.listdir(f"/proc/{pid}/fd")) if os.access(f"/proc/{pid}/fd", os.R_OK) else 0, int(
        status["Threads"][0])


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
    assert later_heap - heap < HEAP_SLACK
    assert all(size < RESIDENT_SLACK and descriptors <= 2 and threads <= 2
               for size, descriptors, threads in growth.values())
