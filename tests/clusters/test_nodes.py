"""A real Slurm, whose node has a network and a /tmp of its own, behind a login node with a real sshd."""

import json
import os
import shlex
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness.processes import Background, children, read_line, wait_until
from harness.slurm import slurm_files

RENDERER = "wflinfo --platform surfaceless_egl --api gl"
NODES = """SlurmctldHost=login(10.7.0.1)
NodeName=node NodeAddr=10.7.0.2 CPUs=2
PartitionName=all Nodes=node Default=YES"""
SCRIPT = """
hostname login; ip link set lo up; mkdir -p /run/sshd
ip link add near type veth peer name far; ip address add 10.7.0.1/24 dev near; ip link set near up
{munged}
unshare --net --uts --mount sh -ec 'hostname node; mount -t tmpfs none /tmp; touch {folder}/waits
    until ip link set far up 2>/dev/null; do sleep 0.1; done
    ip link set lo up; ip address add 10.7.0.2/24 dev far; exec slurmd -D' &
until [ -e {folder}/waits ]; do sleep 0.1; done
ip link set far netns $!
/usr/sbin/sshd -f {folder}/sshd; exec slurmctld -D
"""


@pytest.fixture(scope="module")
def cluster(unpacked):
    """Yields the start of a command in the login node's network, `glrelay ssh` from there, and the home."""
    with tempfile.TemporaryDirectory(dir="/var/tmp") as name:
        folder = Path(name)
        env, munged = slurm_files(folder, NODES)
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / "ssh-key"], check=True)
        (folder / "sshd").write_text(
            f"ListenAddress 127.0.0.1\nHostKey {folder}/ssh-key\nAuthorizedKeysFile {folder}/ssh-key.pub\n"
            f"PidFile none\nStrictModes no\nMaxSessions 1\nSetEnv HOME={folder} SLURM_CONF={env['SLURM_CONF']}\n")
        alone = ["unshare", "--net", "--uts", "--pid", "--kill-child", "--mount-proc"]
        with Background([*alone, "sh", "-ec", SCRIPT.format(folder=folder, munged=munged)], env=env) as machines:
            machines.STOP = signal.SIGKILL
            inside = ["nsenter", "--target", str(wait_until(lambda: children(machines.pid))[0]), "--net", "--uts"]
            wait_until(lambda: b"idle" in subprocess.run([*inside, "sinfo"], env=env, capture_output=True).stdout, 60)
            # The laptop is known by its driver.
            yield inside, [*inside, "env", "GALLIUM_DRIVER=softpipe", unpacked / "bin" / "glrelay", "ssh", "-F", "none",
                           "-i", folder / "ssh-key", "-o", "StrictHostKeyChecking=no", "-o",
                           "UserKnownHostsFile=/dev/null", "127.0.0.1", "--", "sh", "-c"], folder


def test_srun_draws_on_the_laptop(cluster):
    _, login, _ = cluster
    step = shlex.quote(f'hostname; test -e "$GLRELAY_LOGIN_SOCKET" || echo apart; {RENDERER}')
    done = subprocess.run([*login, f"srun sh -c {step}"], input="", capture_output=True, text=True, timeout=120)
    assert done.stdout.startswith("node\napart\n") and "glrelay (softpipe" in done.stdout, done.stderr


def test_a_batch_job_that_outlives_the_login_has_a_server_of_its_own(cluster):
    _, login, home = cluster
    job = shlex.quote(f"until [ -e {home}/logged-out ]; do sleep 0.1; done; {RENDERER}; echo ended")
    subprocess.run([*login, f"sbatch -o {home}/job --wrap {job}"], input=b"", check=True, timeout=120)
    (home / "logged-out").touch()
    wait_until(lambda: (home / "job").exists() and "ended" in (home / "job").read_text(), 60)
    assert all(words in (home / "job").read_text() for words in ("glrelay (llvmpipe", "a batch job may outlive"))


def test_another_user_gets_nothing_from_the_port_or_the_socket(cluster):
    inside, login, _ = cluster
    nobody = [*inside, "setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
    with Background([*login, "printenv GLRELAY_LOGIN; exec cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as own:
        key, port, _, _, path = read_line(own.process.stdout, 60).split()

        def answer(*flags):
            # gRPC answers any greeting with its settings.
            return subprocess.run([*nobody, "timeout", "2", "openssl", "s_client", "-quiet", "-connect",
                                   f"10.7.0.1:{port}", *flags], input=b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n",
                                  capture_output=True).stdout

        assert answer("-psk", key.encode().hex()) != b""
        assert answer("-psk", os.urandom(32).hex()) == answer() == answer("-tls1_2") == b""
        script = f"import socket; socket.socket(socket.AF_UNIX).connect({json.dumps(path)})"
        assert b"PermissionError" in subprocess.run([*nobody, "/usr/bin/python3", "-c", script],
                                                    capture_output=True).stderr
