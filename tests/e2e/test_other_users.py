"""A server with no credentials serves its own user and root, and each certificate is a tenant."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

from harness.access import Secrets
from harness.cases import case, run_case
from harness.command_line import drawing, unshared
from harness.processes import BUILD, GLRELAY, Server, children, glrelay, wait_until

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can be another user")
FETCH = """import http.client, sys
connection = http.client.HTTPConnection(sys.argv[1])
connection.request("GET", sys.argv[2])
print(connection.getresponse().status)"""


def as_user(user):
    return ["setpriv", f"--reuid={user}", f"--regid={user}", "--clear-groups", "env", "HOME=/nonexistent"]


@pytest.fixture(scope="module")
def public():
    """A copy of glrelay that every user can reach, in a folder that all can write."""
    folder = subprocess.check_output(["mktemp", "-d"], text=True).strip()
    os.chmod(folder, 0o1777)
    shutil.copytree(BUILD / "lib" / "glrelay", f"{folder}/lib/glrelay", symlinks=True)
    os.mkdir(f"{folder}/bin")
    shutil.copy(GLRELAY, f"{folder}/bin")
    yield folder
    shutil.rmtree(folder)


def status_for(user, public, server):
    return subprocess.run([*as_user(user), f"{public}/bin/glrelay", "status", "--server", server.address],
                          capture_output=True, text=True, timeout=30)


def http_status_for(user, server, path):
    return int(subprocess.check_output([*as_user(user), sys.executable, "-c", FETCH, server.url.split("/")[2], path]))


@needs_root
@pytest.mark.parametrize("listen", ["127.0.0.1:0", "unix:{}/socket"])
@pytest.mark.parametrize("flags, is_open", [([], False), (["--insecure"], True)])
def test_another_user_gets_in_only_with_insecure(public, listen, flags, is_open):
    with Server("--http", "127.0.0.1:0", *flags, listen=listen.format(public),
                start=[*as_user(4321), f"{public}/bin/glrelay", "serve"]) as server:
        assert [status_for(user, public, server).returncode == 0 for user in (4321, 0, 4322)] == [True, True, is_open]
        for path in ("/", "/metrics"):
            assert [http_status_for(user, server, path) == 200 for user in (4321, 0, 4322)] == [True, True, is_open]
        assert http_status_for(4322, server, "/healthz") == 200


@needs_root
def test_another_user_is_told_why_and_cannot_render(public):
    with Server() as server:
        command = [f"{public}/bin/glrelay", "run", "--server", server.address, "--", "true"]
        done = subprocess.run([*as_user(4322), *command], capture_output=True, text=True, timeout=30)
    assert done.returncode != 0 and "serves only its own user and root" in done.stderr


@needs_root
def test_a_memory_limit_holds_under_hidepid(public):
    hide = [*unshared("--mount", "--pid", "--fork"), "sh", "-c",
            'mount -t proc -o hidepid=2 proc /proc && exec "$@"', "sh", *as_user(4321)]
    with Server("--max-memory", "256MiB", start=[*hide, f"{public}/bin/glrelay", "serve"]) as server:
        try:
            done = run_case(server.run_command(), [case("greedy")])
        finally:
            # unshare passes no signal on.
            os.kill(children(server.pid)[0], signal.SIGINT)
    assert done.returncode == 69 and "256 MiB" in done.stderr


def test_a_server_that_cannot_measure_memory_says_so_and_does_not_start():
    # It keeps the /proc of the namespace outside, where its workers have other numbers.
    done = subprocess.run([*unshared("--pid", "--fork", "--kill-child"), GLRELAY, "serve", "--listen", "127.0.0.1:0"],
                          capture_output=True, text=True, timeout=30)
    assert (done.returncode, done.stdout) == (1, "") and "--max-memory none" in done.stderr


def test_each_certificate_is_a_tenant_and_ends_with_its_authority(secrets, display, tmp_path):
    (tmp_path / "other").mkdir()
    other = Secrets(tmp_path / "other", authority="other")
    authorities = [(each.folder / "authority.pem").read_text() for each in (secrets, other)]
    (tmp_path / "authorities").write_text("".join(authorities))
    kept, gone = ([*secrets.trust, *each.identity("client")] for each in (secrets, other))
    with (Server(*secrets.tls, "--client-ca", tmp_path / "authorities") as server,
          drawing(server.run_command(*kept), display) as stays, drawing(server.run_command(*gone), display) as ends):
        [one], [two] = (server.status(*flags)["clients"] for flags in (kept, gone))
        assert (one["id"], two["id"]) == (1, 2) and one["tenant"] != two["tenant"]
        (tmp_path / "authorities").write_text(authorities[0])
        server.process.send_signal(signal.SIGHUP)
        assert ends.process.wait(20) == 69 and "has been withdrawn" in ends.process.stderr.read()
        assert glrelay("status", "--server", server.address, *gone).returncode != 0
        frames = server.status(*kept)["clients"][0]["frames"]
        assert wait_until(lambda: server.status(*kept)["clients"][0]["frames"] > frames) and not stays.process.poll()
