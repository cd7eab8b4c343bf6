"""What a replay leaves out, with programs whose frames depend on each other in every way."""

import os
import subprocess

import numpy
import pytest

from harness.pictures import assert_same, direct_pictures, output_of, program, read_ppms, streamed
from harness.processes import GLRELAY, glrelay, relayed_environment
from harness.wire import intercepting

FRAMES = 16
SEEDS = range(int(os.environ.get("CHAIN_SEEDS", 15)))


def record_undrawn(server, command, display, path):
    output_of([GLRELAY, "record", path, "--server", server.address, "--", *command], relayed_environment(display),
              "glrelay")
    return path


@pytest.mark.parametrize("seed", SEEDS)
def test_random_chains_of_passes_give_the_direct_frames_in_any_shard(egl_server, display, seed, tmp_path):
    command = program("chains", seed, FRAMES, ["swap", "read", "swap", "pack", "swap"][seed % 5])
    direct = direct_pictures([*command, "print"], display)
    path = tmp_path / "a.glr"
    if seed % 3 == 0:
        # Following a session must not change what it draws.
        output = output_of([*egl_server.run_command("--record", path), *command, "print"], relayed_environment(display),
                           "glrelay")
        assert_same(read_ppms(output), direct)
    else:
        record_undrawn(egl_server, command, display, path)
    assert_same(streamed(path, egl_server, shards=(1, 2, 3)[seed // 3 % 3]), direct)
    assert_same(streamed(path, egl_server, shards=8), direct)
