"""Who gets in: TLS, certificates and tokens."""

import os
import stat
from pathlib import Path

import pytest

from harness.access import TOKEN
from harness.command_line import assert_fails_with, unshared
from harness.pictures import assert_same, direct_pictures, output_of, program, read_ppms, relayed_pictures
from harness.processes import GLRELAY, Endpoint, Server, direct_environment, glrelay, relayed_environment


@pytest.fixture(scope="module")
def guarded(secrets):
    with Server(*secrets.serve) as server:
        yield server
        assert TOKEN not in server.log() and "quite-the-wrong-token" not in server.log()


def assert_refused(words, server, *flags):
    assert_fails_with(words, "run", "--server", server.address, *flags, "--", "true")


def test_a_client_with_a_token_draws_over_tls(guarded, secrets):
    command = program("headless.py", "surfaceless")
    assert_same(relayed_pictures(guarded, command, flags=secrets.connect), direct_pictures(command))


def test_the_child_of_a_fork_has_the_credentials_too(guarded, secrets, display):
    output_of(
        [*guarded.run_command(*secrets.connect), *program("guest", "forks")], relayed_environment(display), "glrelay"
    )


def test_a_missing_or_wrong_token_is_refused(guarded, secrets, tmp_path):
    assert_refused("needs a token", guarded, *secrets.trust)
    for wrong in ("quite-the-wrong-token", TOKEN[:-1], TOKEN + "x"):
        (tmp_path / "token").write_text(wrong)
        assert_refused("the token is wrong", guarded, *secrets.trust, "--token-file", tmp_path / "token")


def test_plain_text_to_a_tls_port_is_refused_and_so_is_the_reverse(guarded, egl_server, secrets):
    assert_refused("if it uses TLS, add --tls-ca", guarded, "--token-file", secrets.folder / "token")
    assert_refused("does it use TLS", egl_server, *secrets.trust)


def test_a_server_with_the_wrong_certificate_is_not_trusted(guarded, secrets):
    assert_refused("does --tls-ca vouch for it", guarded, "--tls-ca", secrets.folder / "stranger.pem")
    assert_refused("does --tls-ca vouch for it", guarded, "--tls-ca", "system")
    assert_refused("for another name", guarded, *secrets.connect, "--tls-name", "elsewhere")
    assert glrelay("status", "--server", guarded.address, *secrets.connect, "--tls-name", "glrelay").returncode == 0


def test_only_a_client_with_a_signed_certificate_gets_in(secrets):
    with Server(*secrets.tls, "--client-ca", secrets.folder / "authority.pem") as server:
        assert_refused("--tls-cert", server, *secrets.trust)
        assert_refused("--tls-cert", server, *secrets.trust, *secrets.identity("stranger"))
        assert relayed_pictures(
            server, program("headless.py", "surfaceless"), flags=secrets.trust + secrets.identity("client")
        )


@pytest.mark.parametrize(
    "saved",
    [
        f"\ufeff{TOKEN}\r\n\r\n".encode(),
        f"{TOKEN}\r\n".encode("utf-16"),
        f"\ufeff{TOKEN}\r".encode("utf-16-be"),
        f"# für die Farm\n\n  {TOKEN}\t \n\n".encode(),
        f"{TOKEN}  # for the farm\n".encode(),
    ],
    ids=["mark and CRLF", "UTF-16", "big-endian", "comment and spaces", "comment after it"],
)
def test_a_token_file_works_however_it_was_saved(guarded, secrets, saved, tmp_path):
    (tmp_path / "token").write_bytes(saved)
    assert guarded.status(*secrets.trust, "--token-file", tmp_path / "token")["clients"] == []
    with Server("--token-file", tmp_path / "token") as server:
        assert server.status("--token-file", secrets.folder / "token")["clients"] == []
        assert_refused("needs a token", server)


def test_unusable_files_stop_the_server_from_starting(secrets, tmp_path):
    serve = ["serve", "--listen", "127.0.0.1:0"]
    (tmp_path / "empty").write_text("\n# nothing\n")
    (tmp_path / "spaced").write_text(f"{TOKEN}\n{TOKEN}2 words\n")
    assert_fails_with("holds no token", *serve, "--token-file", tmp_path / "empty")
    assert_fails_with("name is empty", *serve, "--token-file", "")
    assert_fails_with("line 2: a token is", *serve, "--token-file", tmp_path / "spaced")
    assert_fails_with("is not the key of", *serve, *secrets.tls[:3], secrets.folder / "client.key")
    assert_fails_with("holds no certificate", *serve, *secrets.tls, "--client-ca", tmp_path / "empty")
    assert_fails_with("--tls-key", *serve, *secrets.tls[:2])


def test_an_address_that_others_can_reach_needs_tls_and_authentication(secrets):
    # Each of these is refused before anything is bound.
    for flags in ([], secrets.tls, ["--token-file", secrets.folder / "tokens"]):
        assert_fails_with("or else --insecure", "serve", "--listen", "0.0.0.0:0", *flags)
    assert_fails_with("or else --insecure", "serve", "--listen", "127.0.0.1:0", "--http", "0.0.0.0:0")
    # These pass that check, and stop at the missing file.
    missing = ["--listen", "0.0.0.0:0", "--token-file", "/nonexistent"]
    assert_fails_with("cannot read /nonexistent", "serve", *missing, "--insecure")
    assert_fails_with("cannot read /nonexistent", "serve", *missing, *secrets.tls)


def test_insecure_serves_on_every_address():
    # In a network namespace of its own, which has only loopback and so cannot be reached.
    is_root = os.geteuid() == 0
    start = [*unshared("--net"), "sh", "-c", 'ip link set lo up && exec "$@"', "sh", GLRELAY, "serve"]
    with Server("--insecure", listen="0.0.0.0:0", start=start) as server:
        host, port = server.host_and_port
        enter = ["nsenter", "-t", str(server.pid), "-n", *([] if is_root else ["-U", "--preserve-credentials"])]
        command = [*enter, *Endpoint(f"127.0.0.2:{port}").run_command(), *program("headless.py", "surfaceless")]
        assert host == "0.0.0.0"
        assert_same(read_ppms(output_of(command, relayed_environment(), "glrelay")),
                    direct_pictures(program("headless.py", "surfaceless")))


def test_a_token_never_leaves_the_machine_in_plain_text(secrets):
    # This is not a loopback address by its looks, but it could only ever reach this machine.
    assert_fails_with("in plain text", "status", "--server", "0.0.0.0:1", "--token-file", secrets.folder / "token")


def test_the_private_server_is_reachable_by_its_own_user_only():
    script = 'socket=${GLRELAY_SERVER#unix:}; test -S "$socket" && stat -c "%a %u %n" "${socket%/*}"'
    mode, owner, folder = glrelay("run", "--", "sh", "-c", script, env=direct_environment(), umask=0).stdout.split()
    assert (int(mode, 8), int(owner)) == (stat.S_IRWXU, os.getuid()) and not Path(folder).exists()
