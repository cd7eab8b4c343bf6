"""The portable archive, on the oldest system that it is for and on this one."""

import re
import shutil
import subprocess
import urllib.request
from pathlib import Path

import pytest

from harness.cases import CASES, case, passes
from harness.drivers import HAS_OSMESA
from harness.processes import (ROOT, Background, Server, descendants, direct_environment, read_line, status_of,
                               wait_until)
from harness.pictures import program
from harness.sshd import Sshd
from harness.web import Web

CONDA = ROOT / "build-conda" / "environment"
MUJOCO = ROOT / "build" / "mujoco"


@pytest.fixture
def root(unpacked, tmp_path):
    """It has glibc 2.28 and the archive."""
    for folder in ("proc", "dev", "tmp", "lib64", "sim"):
        (tmp_path / folder).mkdir()
    tmp_path.chmod(0o755)
    (tmp_path / "tmp").chmod(0o1777)
    [glibc] = CONDA.glob("*-conda-linux-gnu/sysroot/lib64")
    for name in ("ld-linux-x86-64.so.2", "libc.so.6", "libm.so.6", "libdl.so.2", "librt.so.1", "libpthread.so.0",
                 "libutil.so.1"):
        shutil.copy(glibc / name, tmp_path / "lib64")
    assert b"release version 2.28" in (tmp_path / "lib64/libc.so.6").read_bytes()
    shutil.copytree(unpacked, tmp_path / "glrelay")
    return tmp_path


def build_into(root, source, *flags):
    [compiler] = CONDA.glob("bin/*-conda-linux-gnu-cc")
    subprocess.run([compiler, CASES / source, f"-I{CONDA}/include", "-O2", "-o", root / "program", "-Wl,--as-needed",
                    *flags], check=True)


def run_in(root, *command, **variables):
    """As an ordinary user, on a server outside. MuJoCo's environment is at /sim."""
    script = (f'mount --rbind /proc "$0/proc"; mount --rbind /dev "$0/dev"; mount --bind "{MUJOCO}" "$0/sim"; '
              'exec chroot --userspec=1234:1234 "$0" "$@"')
    with Server("--insecure") as server:
        done = subprocess.run(["unshare", "--mount", "sh", "-ec", script, root, "/glrelay/bin/glrelay", "run",
                               "--server", server.address, "--", *command], text=True, capture_output=True,
                              env={"PATH": "/usr/sbin:/usr/bin", **variables}, timeout=120)
    assert done.returncode == 0 and "glrelay (llvmpipe" in done.stdout + done.stderr, done.stderr
    return done.stdout


def test_it_draws_from_a_root_that_has_only_glibc_2_28_and_the_program(root):
    build_into(root, "draws_headless.c", f"-L{CONDA}/lib", "-lGL", "-lEGL", f"-Wl,-rpath,{CONDA}/lib")
    for library in re.findall(rf"=> ({CONDA}\S+)", subprocess.check_output(["ldd", root / "program"], text=True)):
        shutil.copy(library, root / "lib64")
    assert not list(root.glob("lib64/libstdc++*"))
    assert run_in(root, "/program").startswith("glrelay (llvmpipe")


@pytest.mark.skipif(not HAS_OSMESA, reason="this system has no OSMesa to compare with")
def test_c_pyopengl_and_mujoco_get_the_bytes_of_mesas_osmesa_in_a_root_that_has_no_mesa(root):
    assert not list(MUJOCO.rglob("lib*[mM]esa*"))
    build_into(root, "osmesa_api.c", "-idirafter/usr/include", f"-L{root}/glrelay/lib/glrelay/osmesa",
               "-l:libOSMesa.so.8", "-pthread")
    assert run_in(root, "/program") == passes([], [case("osmesa_api", "-lOSMesa")])
    for script, *arguments in (["e2e/programs/osmesa_script.py"], ["bench/mujoco_steps.py", "320", "240", "0"]):
        shutil.copy(ROOT / "tests" / script, root / "script.py")
        outputs = (run_in(root, "/sim/bin/python3", "/script.py", *arguments, MUJOCO_GL="osmesa"),
                   passes([], [MUJOCO / "bin/python3", root / "script.py", *arguments], MUJOCO_GL="osmesa"))
        relayed, direct = (re.findall("[0-9a-f]{16,}", output) for output in outputs)
        assert relayed == direct != []


def test_the_hosts_driver_gets_the_hosts_run_time_and_a_program_only_libraries_with_our_names(unpacked, display):
    glrelay = unpacked / "bin" / "glrelay"
    assert subprocess.run([glrelay, "doctor"], capture_output=True).returncode == 0
    with Background([glrelay, "run", "--", *program("guest", "draws_until_killed")], env=direct_environment(display),
                    stdout=subprocess.PIPE) as run:
        assert read_line(run.process.stdout) == "drawing"
        ours = {status_of(pid)["Name"][0]: set(re.findall(rf"{unpacked}/.*/(.*)",
                                                          Path(f"/proc/{pid}/maps").read_text()))
                for pid in descendants(run.pid)}
    assert "libstdc++.so.6" in ours["glrelay-bridge"]
    for name in ("glrelay-worker", "guest"):
        assert len(ours[name]) > 3 and all("glrelay" in library for library in ours[name]), ours[name]


def test_it_serves_a_program_to_a_browser(unpacked):
    with Web(["glxgears"], start=[unpacked / "bin" / "glrelay"]) as web:
        wait_until(lambda: web.screen().any(axis=2).mean() > 0.1)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(web.url + "page.js") as script:
            assert script.read() == (ROOT / "cli" / "web" / "page.js").read_bytes()


def test_it_takes_itself_along_over_ssh_once(unpacked, display):
    with Sshd() as sshd:
        env = {**direct_environment(display), **sshd.variables(), "GLRELAY_REMOTE_COMMAND": ""}
        for is_first in (True, False):
            done = subprocess.run([unpacked / "bin" / "glrelay", "ssh", "far", "--", "glmark2", "-b",
                                   "build:nframes=20"],
                                  env=env, input="", capture_output=True, text=True, timeout=120)
            assert done.returncode == 0 and "glrelay (llvmpipe" in done.stdout, done.stderr
            assert ("sending glrelay" in done.stderr) == is_first
