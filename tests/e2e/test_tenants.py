"""Several tokens on one server: what each sees, what each may take, and reading them again."""

import contextlib
import os
import re
import shutil
import signal
import socket
import ssl

import grpc
import pytest

from harness.access import Secrets
from harness.command_line import drawing
from harness.pages import get
from harness.processes import Server, descendants, glrelay, status_of, wait_until
from harness.wire import Bystander, call, ending_of, loop_for_ever, session_on

TOKENS = """first-token-of-ann name=ann clients=2
second-token-of-ann name=ann
only-token-of-bob name=bob memory=400MiB
nameless-but-long
"""


def as_holder_of(token, tmp_path):
    (tmp_path / f"as-{token}").write_text(token)
    return ["--token-file", tmp_path / f"as-{token}"]


@pytest.fixture
def server(tmp_path):
    (tmp_path / "tokens").write_text(TOKENS)
    (tmp_path / "admin").write_text("token-of-the-operator\n")
    with Server("--token-file", tmp_path / "tokens", "--admin-token-file", tmp_path / "admin", "--max-clients", "6",
                "--http", "127.0.0.1:0") as server:
        yield server
        assert not re.search("of-ann|of-bob|nameless-but-long|token-of-the-operator", server.log())


def reload(server):
    """Returns the line that the server logs."""
    def lines():
        return re.findall(".*reload.*", server.log())

    before = len(lines())
    server.process.send_signal(signal.SIGHUP)
    return wait_until(lambda: lines()[before:])[0]


def refusal_for(server, token):
    with session_on(server, 0, token=token) as session:
        session.send(hello={"version": 1})
        return ending_of(session).details()


def test_a_token_sees_only_its_own_clients_and_the_admin_sees_all(server, tmp_path):
    with session_on(server, token="first-token-of-ann"), session_on(server, token="only-token-of-bob") as bobs:
        bobs.draw(b"")
        for token, names, frames in [("second-token-of-ann", ["ann"], 0), ("only-token-of-bob", ["bob"], 1),
                                     ("nameless-but-long", [], 0), ("token-of-the-operator", ["ann", "bob"], 1)]:
            assert [client["tenant"] for client in server.status(*as_holder_of(token, tmp_path))["clients"]] == names
            page, metrics = (get(server.url + path, Authorization=f"Bearer {token}")[1] for path in ("", "metrics"))
            assert re.findall(r"client \d+ of (\w+)", page) == names
            assert re.findall(r'tenant_clients\{tenant="(\w+)"\} 1', metrics) == names
            assert f"glrelay_clients {len(names)}\n" in metrics and f"glrelay_frames_total {frames}\n" in metrics
            assert ("bob" in metrics + page) == ("bob" in names)
    assert re.search(r"client 2 is .* for bob,", server.log()) and get(server.url, Authorization="Bearer no")[0] == 401


def test_tokens_of_one_name_share_their_limit_of_clients(server):
    with session_on(server, token="first-token-of-ann"), session_on(server, token="second-token-of-ann"):
        assert "this token has its 2 clients" in refusal_for(server, "first-token-of-ann")


def test_the_largest_client_of_a_token_that_takes_too_much_memory_is_ended(server):
    """The limit is over twice what an idle worker takes, which is 130 MiB with Mesa 25."""
    with Bystander(server, token="only-token-of-bob") as small, session_on(server, token="only-token-of-bob") as large:
        for name in range(1, 32):
            large.send(batch={"context": 1, "commands": call("BindBuffer", "II", 0x8892, name) + call(
                "BufferData", "IqII", 0x8892, 16 << 20, 0x88E4, 0xFFFFFFFD)})
        assert "took more than 400 MiB of memory, and this one the most" in ending_of(large).details()
        small.check()


@pytest.mark.alone
def test_a_greedy_token_leaves_the_others_a_place_and_is_held_back_while_they_draw(server):
    with contextlib.ExitStack() as sessions:
        for _ in range(4):
            loop_for_ever(sessions.enter_context(session_on(server, 1024, token="nameless-but-long")))
        assert "the other places are kept for tokens that have none" in refusal_for(server, "nameless-but-long")

        def stopped():
            return sum(status_of(server.worker_of(client))["State"][0] == "T" for client in range(1, 5))

        assert stopped() == 0
        with Bystander(server, token="first-token-of-ann") as ann, session_on(server, token="only-token-of-bob"):
            assert wait_until(lambda: ann.check() or stopped() > 0)
        assert wait_until(lambda: stopped() == 0)


def test_sighup_ends_the_clients_of_a_token_that_is_gone_and_no_others(server, tmp_path):
    with session_on(server, token="first-token-of-ann") as gone, Bystander(server, token="second-token-of-ann") as kept:
        (tmp_path / "tokens").write_text("token-of-a-newcomer\nsecond-token-of-ann name=anne\n")
        assert "reloaded" in reload(server)
        ending = ending_of(gone)
        assert (ending.code(), ending.details()) == (grpc.StatusCode.UNAUTHENTICATED, "its token has been withdrawn")
        kept.check()
        assert [client["tenant"] for client in server.status("--token-file", tmp_path / "admin")["clients"]] == ["anne"]
        assert refusal_for(server, "only-token-of-bob") == "the token is wrong"
        with session_on(server, token="token-of-a-newcomer") as session:
            assert session.draw(b"").size == (8, 8)


@pytest.mark.parametrize("text, words", [
    ("# nothing\n", "holds no token"),
    ("one\ntwo secret-words\n", "line 2: a token is"),
    ("one secret=\n", "settings are name=, clients= and memory="),
    (" name=secret clients=4\n", "line 1: the token is missing"),
    ("secret\n", "could be guessed"),
    ("one clients=0\n", "clients= takes"),
    ("one clients=2x\n", "clients= takes"),
    ("one memory=512\n", "memory= takes"),
    ('one name=a"}secret\n', "a token has one name"),
    ("one name=a clients=1\ntwo name=a clients=2\n", "line 2: this name has been given another limit"),
    ("one name=a\none name=b\n", "line 2: this token has been given another name"),
])
def test_a_bad_file_keeps_the_old_tokens_and_says_why(server, tmp_path, text, words):
    (tmp_path / "tokens").write_text(re.sub("^(one|two)", r"token-with-number-\1", text, flags=re.MULTILINE))
    line = reload(server)
    assert "keeping the old" in line and words in line and "secret" not in line
    assert server.status(*as_holder_of("nameless-but-long", tmp_path))["clients"] == []


def test_sighup_takes_a_new_certificate_unless_it_does_not_fit_its_key(secrets, tmp_path):
    (tmp_path / "new").mkdir()
    renewed = Secrets(tmp_path / "new")

    def install(source, *names):
        for name in names:
            shutil.copy(source.folder / name, tmp_path)

    def is_trusted_by(authority):
        works = glrelay("status", "--server", server.address, *authority.trust).returncode == 0
        with contextlib.suppress(OSError):
            tls = ssl.create_default_context(cafile=authority.folder / "authority.pem")
            return works, get(server.url, tls)[0] == 200
        return works, False

    install(secrets, "server.pem", "server.key")
    with Server("--tls-cert", tmp_path / "server.pem", "--tls-key", tmp_path / "server.key", "--http",
                "127.0.0.1:0") as server:
        install(renewed, "server.pem")
        assert "is not the key of" in reload(server)
        assert (is_trusted_by(secrets), is_trusted_by(renewed)) == ((True, True), (False, False))
        install(renewed, "server.key")
        assert "reloaded" in reload(server)
        assert (is_trusted_by(secrets), is_trusted_by(renewed)) == ((False, False), (True, True))


def test_connections_with_no_session_are_bounded_and_keep_no_one_out(tmp_path):
    with (Server("--max-unauthenticated", "16", "--handshake-time", "600") as server, Bystander(server) as earlier,
          contextlib.ExitStack() as flood):
        before = len(os.listdir(f"/proc/{server.pid}/fd"))
        for _ in range(300):
            flood.enter_context(socket.create_connection(server.host_and_port))
        with Bystander(server) as later:
            assert wait_until(lambda: len(os.listdir(f"/proc/{server.pid}/fd")) < before + 16 + 10)
            earlier.check()
            later.check()
        assert server.log().count("--max-unauthenticated") == 1


@pytest.mark.parametrize("worker", ["running", "stuck"])
def test_a_killed_process_group_frees_its_place_at_once(display, worker):
    with Server("--resume-time", "600") as server, drawing(server.run_command(), display, process_group=0) as run:
        if worker == "stuck":
            os.kill(server.worker_of(1), signal.SIGSTOP)
        run.signal_group(signal.SIGKILL)
        assert wait_until(lambda: "client 1 has left" in server.log())


def test_the_place_of_a_client_that_was_killed_whole_goes_to_the_next_that_needs_it(display):
    with Server("--resume-time", "600", "--max-clients", "1") as server:
        with drawing(server.run_command(), display) as run:
            for signal_number in (signal.SIGSTOP, signal.SIGKILL):
                for pid in descendants(run.pid):
                    os.kill(pid, signal_number)
        assert glrelay("run", "--server", server.address, "--", "true").returncode == 0
        assert "another client needed its place" in server.log()
