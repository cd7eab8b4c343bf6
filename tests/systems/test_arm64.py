"""The arm64 client's package, under qemu-user, against this machine's server. `./dev systems arm64` runs this."""

import os
import subprocess
from pathlib import Path

import pytest

from harness.pictures import FIXTURE, program, rendered, saved_frames
from harness.processes import BUILD, ROOT, Server, glrelay

NAME = os.environ["ARM64_TREE"]
TREE = BUILD / "systems" / NAME
LIBRARIES = "/usr/lib/glrelay"


def in_tree(*command):
    done = subprocess.run([ROOT / "tests/systems/tree", NAME, *map(str, command)], capture_output=True, text=True,
                          timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def server():
    package, = (BUILD / "packages-arm64").glob("*.deb")
    assert package.name.endswith("_arm64.deb")
    in_tree("apt-get", "install", "-y", "--reinstall", "--no-install-recommends", BUILD / "packages" / package.name)
    with Server() as running:
        yield running


@pytest.fixture
def folder():
    """As the tree sees it, and as this machine does."""
    inside = Path(in_tree("mktemp", "-d").strip())
    yield inside, TREE / inside.relative_to("/")
    in_tree("rm", "-r", inside)


def test_the_demo_draws_its_exact_picture(server, folder, tmp_path):
    inside, outside = folder
    assert "aarch64" in in_tree("file", BUILD / "bin" / "meshes")
    said = in_tree(f"GLRELAY_SERVER={server.address}", f"LD_LIBRARY_PATH={LIBRARIES}", "qemu-aarch64",
                   BUILD / "bin" / "meshes", inside / "demo.png")
    assert said.startswith("glrelay (llvmpipe")
    glrelay("run", "--server", server.address, "--", *program("meshes", tmp_path / "demo.png"), check=True)
    assert saved_frames(outside) == saved_frames(tmp_path) != {}


def test_doctor_finds_nothing_wrong(server):
    said = in_tree("qemu-aarch64", "/usr/bin/glrelay", "doctor", "--server", server.address)
    assert "aarch64" in said and said.count(": right") == 8


def test_a_recording_from_amd64_replays(server, folder, tmp_path):
    inside, outside = folder
    in_tree("qemu-aarch64", "/usr/bin/glrelay", "render", FIXTURE, "--server", server.address, "--out", inside)
    assert saved_frames(outside) == rendered(FIXTURE, tmp_path)
