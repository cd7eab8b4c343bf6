"""The portable archive, on the oldest system that it is for and on this one."""

import re
import shutil
import subprocess
from pathlib import Path

from harness.cases import CASES
from harness.processes import ROOT, Background, Server, descendants, direct_environment, read_line, status_of
from harness.pictures import program
from harness.sshd import Sshd

CONDA = ROOT / "build-conda" / "environment"


def test_it_draws_from_a_root_that_has_only_glibc_2_28_and_the_program(unpacked, tmp_path):
    root = tmp_path / "root"
    for folder in ("proc", "dev", "tmp", "lib64"):
        (root / folder).mkdir(parents=True)
    (root / "tmp").chmod(0o1777)
    [glibc] = CONDA.glob("*-conda-linux-gnu/sysroot/lib64")
    for name in ("ld-linux-x86-64.so.2", "libc.so.6", "libm.so.6", "libdl.so.2", "librt.so.1", "libpthread.so.0"):
        shutil.copy(glibc / name, root / "lib64")
    assert b"release version 2.28" in (root / "lib64/libc.so.6").read_bytes()
    [compiler] = CONDA.glob("bin/*-conda-linux-gnu-cc")
    subprocess.run([compiler, CASES / "draws_headless.c", f"-I{CONDA}/include", f"-L{CONDA}/lib", "-O2", "-o",
                    root / "program", "-Wl,--as-needed", "-lGL", "-lEGL", f"-Wl,-rpath,{CONDA}/lib"], check=True)
    for library in re.findall(rf"=> ({CONDA}\S+)", subprocess.check_output(["ldd", root / "program"], text=True)):
        shutil.copy(library, root / "lib64")
    assert not list(root.glob("lib64/libstdc++*"))
    shutil.copytree(unpacked, root / "glrelay")
    script = 'mount --rbind /proc "$0/proc"; mount --rbind /dev "$0/dev"; exec chroot --userspec=1234:1234 "$0" "$@"'
    with Server("--insecure") as server:
        done = subprocess.run(["unshare", "--mount", "sh", "-ec", script, root, "/glrelay/bin/glrelay", "run",
                               "--server", server.address, "--", "/program"], env={"PATH": "/usr/sbin:/usr/bin"},
                              text=True, capture_output=True, timeout=60)
    assert (done.returncode, done.stdout[:17]) == (0, "glrelay (llvmpipe"), done.stderr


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


def test_it_takes_itself_along_over_ssh_once(unpacked, display):
    with Sshd() as sshd:
        env = {**direct_environment(display), **sshd.variables(), "GLRELAY_REMOTE_COMMAND": ""}
        for is_first in (True, False):
            done = subprocess.run([unpacked / "bin" / "glrelay", "ssh", "far", "--", "glmark2", "-b",
                                   "build:nframes=20"],
                                  env=env, input="", capture_output=True, text=True, timeout=120)
            assert done.returncode == 0 and "glrelay (llvmpipe" in done.stdout, done.stderr
            assert ("sending glrelay" in done.stderr) == is_first
