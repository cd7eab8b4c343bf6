"""deploy/render.sbatch on a Slurm of one node, in a network namespace that has only loopback."""

import contextlib
import os
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness.pictures import film_frames, program, record, saved_frames
from harness.processes import ROOT, Background, children, wait_until
from harness.slurm import slurm_files

MACHINES = "SlurmctldHost=localhost\nNodeName=localhost CPUs=2\nPartitionName=all Nodes=localhost Default=YES"


@pytest.fixture
def slurm():
    """Yields a function that runs a command of Slurm's, and the id of slurmd."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, contextlib.ExitStack() as stack:
        env, munged = slurm_files(Path(folder), MACHINES)
        # Every process ends with the namespace's first.
        alone = ["unshare", "--net", "--uts", "--pid", "--kill-child", "--mount-proc"]
        # The resolver returns no address on a host that has only 127.0.0.1.
        script = f"""hostname localhost; ip link set lo up; ip address add 127.0.0.2/8 dev lo
            {munged}
            slurmctld -D & slurmd -D & wait"""
        node = stack.enter_context(Background([*alone, "sh", "-c", script], env=env))
        node.STOP = signal.SIGKILL
        first = wait_until(lambda: children(node.pid))[0]

        def run(*command, **options):
            inside = ["nsenter", "--target", str(first), "--net", "--uts", *map(str, command)]
            return subprocess.run(inside, env=env, capture_output=True, text=True, timeout=60, **options).stdout

        wait_until(lambda: "idle" in run("sinfo"), 60)
        yield run, first


def renders_below(pid):
    with contextlib.suppress(OSError):
        if Path(f"/proc/{pid}/cmdline").read_bytes().startswith(b"glrelay\0render\0"):
            return [pid]
        return [found for child in children(pid) for found in renders_below(child)]
    return []


def test_one_submission_ends_in_a_film_though_a_task_is_killed(slurm, egl_server, display, tmp_path):
    run, first = slurm
    recording, live = record(egl_server, program("frames", 6, 3000), display, tmp_path)
    job = run("sbatch", "--parsable", "--array=0-3", ROOT / "deploy" / "render.sbatch", recording, "out", 4,
              "a $film.mp4", cwd=tmp_path)
    wait_until(lambda: (tmp_path / "out" / "frame-000020.png").exists(), 60)
    victim = next(pid for pid in renders_below(first) if b"0/4" in Path(f"/proc/{pid}/cmdline").read_bytes())
    os.kill(victim, signal.SIGKILL)
    wait_until(lambda: "JOBID" in (queue := run("squeue")) and queue.count("\n") == 1, 240)
    tasks = run("scontrol", "--oneliner", "show", "job", job.strip())
    assert (tasks.count("JobState=COMPLETED"), tasks.count("Restarts=1")) == (4, 1), tasks
    assert "had been rendered before" in (tmp_path / f"slurm-{job.strip()}_0.out").read_text()
    assert saved_frames(tmp_path / "out") == live
    assert len(film_frames(tmp_path / "a $film.mp4", 96, 64)) == len(live)
