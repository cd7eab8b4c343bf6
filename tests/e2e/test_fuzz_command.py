"""glrelay fuzz, against the real server, and against one that a proxy makes go wrong in a known way."""

import os
import re
import signal
import struct
import subprocess
import threading

import pytest

from harness.command_line import assert_fails_with
from harness.pictures import program
from harness.processes import GLRELAY, Background, Server, glrelay, relayed_environment, wait_until
from harness.wire import OPCODES, intercepting


def fuzz(server, out, *flags):
    done = glrelay("fuzz", "--server", server.address, "--out", out, *flags)
    assert done.returncode == (3 if list(out.iterdir()) else 0), done.stdout + done.stderr
    return done.stdout


def opcodes_in(commands):
    while len(commands) >= 4:
        length, opcode = struct.unpack_from("<HH", commands)
        yield opcode
        commands = commands[max(length, 4):]


def has(message, name):
    return OPCODES[name] in opcodes_in(message.batch.commands)


def calls_of(finding):
    return re.findall(r"\bgl\w+", glrelay("dump", finding, check=True).stdout.replace("glrelay", ""))


def batches_sent(server, out, *flags):
    sent = []
    with intercepting(server, lambda message: sent.append(message.batch.commands)) as spy:
        assert fuzz(spy, out, "--inputs", 60, *flags).startswith("60 inputs")
    return [batch for batch in sent if batch]


def test_the_same_seed_gives_the_same_inputs(egl_server, tmp_path):
    first, again, other = (batches_sent(egl_server, tmp_path, "--seed", seed) for seed in (1, 1, 2))
    assert first == again and len(set(first) - set(other)) > 40


@pytest.fixture(scope="module")
def seed(egl_server, display, tmp_path_factory):
    path = tmp_path_factory.mktemp("seed") / "seed.glr"
    subprocess.run([*egl_server.run_command("--record", path), *program("scenes", "resize", 20, 20)],
                   env=relayed_environment(display), capture_output=True, check=True)
    return path


def test_a_recording_serves_as_the_seed(egl_server, seed, tmp_path):
    sent = batches_sent(egl_server, tmp_path / "out", "--seed", 1, seed)
    assert sum(OPCODES["Rotatef"] in opcodes_in(batch) for batch in sent) > 30


@pytest.mark.parametrize("kind", ["crash", "hang"])
def test_a_fault_is_reduced_grouped_and_saved_as_a_recording_that_replays(seed, tmp_path, kind):
    session = threading.local()

    def mark(message):
        if has(message, "Rotatef"):
            message.ping.token = 777

    # The worker has got as far as the command, and nothing more is heard of it.
    def break_worker(message):
        if message.pong.token == 777 and kind == "crash" and not session.is_broken:
            os.kill(int(re.findall(r"with worker (\d+)", server.log())[-1]), signal.SIGSEGV)
        session.is_broken = not message.HasField("welcome") and (session.is_broken or message.pong.token == 777)
        if session.is_broken:
            message.notice.context = 0

    with Server() as server, intercepting(server, mark, break_worker) as faulty:
        output = fuzz(faulty, tmp_path, "--seed", 1, "--inputs", 3, "--hang-time", 2, seed)
        [finding] = tmp_path.glob(f"{kind}-glRotatef-*.glr")
        assert f"{finding}\n" in output and re.search(r"seen \d times; 1 command\n1 finding\n", output)
        assert calls_of(finding) == ["glRotatef"]
        if kind == "crash":
            replayed = glrelay("render", finding, "--out", tmp_path / "frames", "--server", faulty.address)
            assert "worker was killed by signal 11" in replayed.stderr
        assert glrelay("render", finding, "--out", tmp_path / "frames", "--server", server.address).returncode == 0


def test_a_bystander_whose_picture_changes_is_a_finding(egl_server, tmp_path):
    has_leaked = [False]

    def leak(message):
        has_leaked[0] |= has(message, "CopyTexSubImage2D")
        if has(message, "DrawElementArrayATI") and has(message, "ClearColor") and has_leaked[0]:
            message.batch.commands = message.batch.commands.replace(struct.pack("<f", 0.2), struct.pack("<f", 0.9))
            has_leaked[0] = False

    with intercepting(egl_server, leak) as leaky:
        output = fuzz(leaky, tmp_path, "--seed", 1, "--inputs", 100)
    [finding] = tmp_path.iterdir()
    assert "its picture has changed" in output and calls_of(finding) == ["glCopyTexSubImage2D"]


def test_two_servers_are_compared(egl_server, tmp_path):
    assert "no findings" in fuzz(egl_server, tmp_path, "--against", egl_server.address, "--seed", 1, "--inputs", 150)
    with Server(env={**os.environ, "MESA_EXTENSION_OVERRIDE": "-GL_ARB_draw_indirect"}) as other:
        output = fuzz(egl_server, tmp_path, "--against", other.address, "--seed", 1, "--inputs", 30)
    assert re.search(r"at gl\w+, the first server gives no error, and the second GL_INVALID_ENUM", output)
    assert all(len(calls_of(finding)) < 8 for finding in tmp_path.glob("difference-*.glr"))


def test_a_difference_has_both_values_and_replays_with_compare(egl_server, tmp_path):
    def add_one(message):
        if len(message.reply.data) == 24:
            message.reply.data = message.reply.data[:20] + bytes([message.reply.data[20] ^ 1]) + message.reply.data[21:]

    with intercepting(egl_server, on_received=add_one) as other:
        output = fuzz(egl_server, tmp_path / "found", "--against", other.address, "--seed", 1, "--inputs", 30)
        path, one, two = re.search(r"(\S+\.glr)\n  at gl\w+, the answers differ: the first server gives (.+), and the "
                                   r"second (.+)", output).groups()
        done = glrelay("compare", path, "--server", egl_server.address, "--against", other.address, "--out", tmp_path)
    assert one != two and done.returncode == 3 and f"gives {one}, and the second {two}\n" in done.stdout


def test_an_interruption_ends_the_search_with_its_result(tmp_path):
    with Server() as server, Background([GLRELAY, "fuzz", "--server", server.address, "--out", tmp_path, "--seed", 1,
                                         "--seconds", 600], stdout=subprocess.PIPE) as run:
        wait_until(lambda: "client 3 is" in server.log())
        run.process.send_signal(signal.SIGINT)
        assert re.match(r"\d+ inputs with seed 1", run.process.communicate(timeout=60)[0])


def test_only_a_server_that_is_named_is_fuzzed(egl_server, tmp_path):
    assert_fails_with("--server is required", "fuzz", "--out", tmp_path,
                      env={**os.environ, "GLRELAY_SERVER": egl_server.address})
    assert_fails_with("cannot reach", "fuzz", "--server", f"unix:{tmp_path}/none", "--out", tmp_path)
    assert_fails_with("cannot write findings", "fuzz", "--server", egl_server.address, "--out", "/dev/null/out")
    assert_fails_with("recording", "fuzz", "--server", egl_server.address, "--out", tmp_path, __file__)
