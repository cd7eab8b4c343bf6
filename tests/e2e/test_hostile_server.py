"""A server that lies cannot make the client write past a program's arrays, or send what it has not given to GL."""

import struct
import subprocess

import pytest

from fuzz.findings import TOOL
from harness.cases import case, run_case
from harness.pictures import program
from harness.processes import GLRELAY, direct_environment, relayed_environment
from harness.wire import intercepting

STEPS = subprocess.check_output([TOOL, "hostile", "list"], text=True).splitlines()
# In the steps before this one, the protocol's own checks are all that is needed.
GUARDED = STEPS[STEPS.index("upload an image"):]


def tell_every_lie(step, **variables):
    return subprocess.run([TOOL, "hostile", step], env={**direct_environment(), **variables}, capture_output=True,
                          text=True, timeout=600)


@pytest.mark.parametrize("step", STEPS)
def test_no_lie_reaches_memory_that_the_program_has_not_given(step):
    done = tell_every_lie(step)
    assert done.returncode == 0, done.stderr[-2000:]
    assert int(done.stdout.split()[0]) > 20


# The first is guarded even then, and the second takes two lies that fit together.
@pytest.mark.parametrize("step", sorted(set(GUARDED) - {"map a buffer", "read pixels into a buffer"}))
def test_some_lie_works_on_a_client_that_trusts_the_server(step):
    assert tell_every_lie(step, GLRELAY_TRUST_SERVER="1").returncode != 0


def test_lies_across_a_real_connection_are_named_once_and_the_program_goes_on(egl_server):
    sent = []

    def lie(message):
        data = message.reply.data
        if data[:20] == struct.pack("<IQQ", 1, 0, 64):
            message.reply.data = struct.pack("<IQQ", 1, 0, 4096) + b"\1" * 4096
        if data == struct.pack("<6I", 1, 0, 3, 1, 0, 1):
            message.reply.data = struct.pack("<6I", 1, 0, 300, 1, 0, 1)

    with intercepting(egl_server, lambda message: sent.append(message.batch.commands), lie) as liar:
        done = subprocess.run([*liar.run_command(), *program("secretive.py")], env=relayed_environment(),
                              capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (0, "64 bytes written\n"), done.stderr
    assert done.stderr.count("glrelay: the server has glGetTexImage reach memory that the program has not given") == 1
    assert b"\xC5" * 4 not in b"".join(sent)


def test_a_draw_whose_vertices_only_the_server_knows_is_refused_with_one_line(egl_server):
    done = run_case(egl_server.run_command(), [case("indices_from_gl")])
    assert done.stdout == "502 000102\n" and done.stderr.count("\n") == 1 and "GLRELAY_TRUST_SERVER" in done.stderr


def test_it_is_drawn_with_a_range_or_on_a_trusted_or_private_server(egl_server):
    command, remote = [case("indices_from_gl")], egl_server.run_command()
    for done in (run_case(remote, [*command, "range"]), run_case(remote, command, GLRELAY_TRUST_SERVER="1"),
                 run_case([GLRELAY, "run", "--"], command)):
        assert (done.stdout, done.stderr) == ("0 ffffff\n", "")
