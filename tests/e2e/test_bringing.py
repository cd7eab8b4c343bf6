"""glrelay goes along to a host that does not have it."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.command_line import assert_fails_with, unshared
from harness.link import Link
from harness.processes import GLRELAY, PRELOAD
from harness.ssh_ways import Way, make_portable_files
from harness.sshd import Sshd

pytestmark = pytest.mark.skipif(bool(PRELOAD), reason="a sanitized build does not start by itself")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return make_portable_files(tmp_path_factory.mktemp("portable"))


def bringing(way, files, **options):
    return {**way.environment(**options), "GLRELAY_REMOTE_COMMAND": "", "GLRELAY_PORTABLE": str(files)}


@pytest.mark.parametrize("name", ["here", "there"])
def test_it_is_sent_once_and_again_if_it_is_damaged(name, display, files):
    with Sshd(renders=name == "there") as sshd, Link(("127.0.0.1", sshd.port)) as link:
        def sends(_=None):
            done = way.run(["glxinfo", "-B"], env=bringing(way, files, port=link.port))
            assert "glrelay (llvmpipe" in done.stdout, done.stderr
            return "sending glrelay to far" in done.stderr

        way, versions = Way(name, sshd, display), sshd.folder / ".cache/glrelay/versions"
        for age, old in enumerate(["newer", "old", "older", "oldest", ".new-abandoned"]):
            (versions / old).mkdir(parents=True)
            os.utime(versions / old, (0, 1e9 - age))
        # Two logins at once would also compete for xauth's file.
        assert any(list(ThreadPoolExecutor().map(sends, range(1 if name == "here" else 2))))
        [own] = [path for path in versions.iterdir() if path.name not in ("newer", "old")]
        assert len(list(versions.iterdir())) == 3
        before = link.carried
        assert not sends() and link.carried - before < 1e6
        (own / "lib/glrelay/glrelay-bridge").unlink()
        assert sends() and not sends()


def test_a_host_that_has_this_version_gets_nothing(display, files):
    with Sshd(variables={"PATH": f"{os.path.dirname(GLRELAY)}:/usr/bin"}) as sshd:
        way = Way("here", sshd, display)
        assert way.run(["true"], env=bringing(way, files)).stderr.count("sending") == 0
        assert not (sshd.folder / ".cache/glrelay/versions").exists()


@pytest.mark.parametrize("words, mount", [
    ("as under noexec", "noexec"), ("No space left on device", "size=1m"), ("Read-only file system", "ro")])
def test_a_home_that_cannot_take_it_gets_one_clear_line(words, mount, files, tmp_path):
    ssh = tmp_path / "ssh"
    ssh.write_text(f"""#!/bin/sh
        for line; do :; done
        exec {" ".join(unshared("--mount"))} sh -c 'mount -t tmpfs -o {mount} none "$HOME" && eval "$0"' "$line"
    """)
    ssh.chmod(0o755)
    (tmp_path / "home").mkdir()
    env = {"PATH": "/usr/bin", "HOME": str(tmp_path / "home"), "GLRELAY_SSH": str(ssh), "GLRELAY_PORTABLE": str(files)}
    done = subprocess.run([GLRELAY, "ssh", "far", "--", "true"], env=env, capture_output=True, text=True, timeout=60)
    [line] = [line for line in done.stderr.splitlines() if "sending" not in line]
    assert done.returncode == 1 and line.startswith("glrelay: on far, ") and words in line


def test_another_processor_and_changed_files_get_one_clear_line(display, tmp_path):
    files = make_portable_files(tmp_path, "vax")
    with Sshd() as sshd:
        way = Way("here", sshd, display)
        assert_fails_with("are for vax", *way.command()[1:], "true", env=bringing(way, files))
        (files / "share/glrelay/machine").write_text(os.uname().machine)
        assert "do not have their hashes" in way.run(["true"], env=bringing(way, files)).stderr
        assert list((sshd.folder / ".cache/glrelay/versions").iterdir()) == []
