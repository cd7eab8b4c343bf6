"""The Containerfiles, and the packages in them, on a Debian that has nothing else."""

import contextlib
import json
import os
import shutil
import signal
import subprocess

import pytest
import yaml

from harness.pictures import FIXTURE, assert_same, direct_pictures, program, relayed_pictures, saved_frames
from harness.processes import (BUILD, ROOT, Background, Endpoint, descendants, free_port, read_line, status_of,
                               wait_until)
from harness.web import browser, seen

BASE = BUILD / "debian-base"


class Buildah:
    """With storage of its own."""

    def __init__(self, folder):
        self.command = ["buildah", "--root", folder / "images", "--runroot", folder / "run", "--storage-driver", "vfs"]

    def __call__(self, *arguments):
        done = subprocess.run([*map(str, self.command + list(arguments))], capture_output=True, text=True, timeout=900)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout.strip()

    def container(self, name, *arguments):
        source = [
            "-f",
            ROOT / "deploy" / f"{name}.Containerfile",
            "--build-arg",
            "BASE=localhost/base",
            *(f"--build-arg={each}" for each in arguments),
            BUILD / "packages",
        ]
        self("build", "--isolation", "chroot", "--pull-never", "-t", name, *source)
        return self("from", "--pull-never", f"localhost/{name}")


@pytest.fixture(scope="module")
def buildah(tmp_path_factory):
    if not BASE.exists():
        subprocess.run(
            ["/usr/sbin/debootstrap", "--variant=minbase", "bookworm", f"{BASE}.new"], check=True, capture_output=True
        )
        shutil.rmtree(f"{BASE}.new/var/cache/apt/archives")
        os.rename(f"{BASE}.new", BASE)
    folder = tmp_path_factory.mktemp("buildah")
    tool = Buildah(folder)
    empty = tool("from", "scratch")
    tool("add", empty, BASE, "/")
    tool("commit", "--rm", empty, "base")
    yield tool
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def served(buildah, pool_secrets, tmp_path_factory):
    """The server image's own command, but on loopback."""
    container = buildah.container("server")
    config = json.loads(buildah("inspect", "--type", "image", "localhost/server"))["OCIv1"]["config"]
    command = [
        *config["Entrypoint"],
        *(f"127.0.0.1:{free_port()}" if "0.0.0.0" in part else part for part in config["Cmd"]),
    ]
    secrets = shutil.copytree(pool_secrets, tmp_path_factory.mktemp("mounted") / "secrets")
    subprocess.run(["chown", "-R", config["User"], secrets], check=True)
    run = [*buildah.command, "run", "--isolation", "chroot", "-v", f"{secrets}:/etc/glrelay", container, "--", *command]
    with Background(run, stdout=subprocess.PIPE) as running:
        server = Endpoint(read_line(running.process.stdout, 60).removeprefix("listening on "))
        server.pid = next(pid for pid in descendants(running.pid) if status_of(pid)["Name"] == ["glrelay-server"])
        yield server
        with contextlib.suppress(ProcessLookupError):
            os.kill(server.pid, signal.SIGINT)
        running.process.wait(20)


def test_a_client_renders_through_the_server_image_which_is_not_root(served, pool_secrets):
    command = program("headless.py", "surfaceless")
    access = ["--tls-ca", pool_secrets / "ca.crt", "--token-file", pool_secrets / "tokens"]
    assert_same(relayed_pictures(served, command, flags=access), direct_pictures(command))
    assert status_of(served.pid)["Uid"] == ["7421"] * 4


def test_the_client_image_has_no_mesa_and_renders_through_the_server(
    buildah, served, pool_secrets, fixture_frames, tmp_path
):
    container = buildah.container("client")
    variables = {"SERVER": served.address, "TLS_CA": "/secrets/ca.crt", "TOKEN_FILE": "/secrets/tokens"}
    shutil.copy(FIXTURE, tmp_path)

    def run(script):
        settings = [f"--env=GLRELAY_{name}={value}" for name, value in variables.items()]
        volumes = ["-v", f"{pool_secrets}:/secrets", "-v", f"{tmp_path}:/job"]
        return buildah("run", "--isolation", "chroot", *settings, *volumes, container, "--", "sh", "-c", script)

    run(f"glrelay render /job/{FIXTURE.name} --out /job/frames")
    assert saved_frames(tmp_path / "frames") == fixture_frames
    # A program that is added later brings no Mesa either, and needs no launcher.
    run("apt-get update && apt-get install -y --no-install-recommends waffle-utils")
    assert "OpenGL renderer string: glrelay (llvmpipe" in run("wflinfo --platform surfaceless_egl --api gl")
    assert run("find /usr/lib -name '*_dri.so' -o -name 'lib*_mesa.so*' -o -name 'libLLVM*'") == ""
    assert "the server is not installed here" in run("glrelay serve 2>&1; true")


def test_the_desktop_image_has_no_mesa_and_shows_the_servers_gears(buildah, served, pool_secrets, tmp_path):
    if "localhost/client" not in buildah("images"):
        buildah.container("client")
    container = buildah.container("desktop", "CLIENT=localhost/client")
    config = json.loads(buildah("inspect", "--type", "image", "localhost/desktop"))["OCIv1"]["config"]
    service = yaml.safe_load((ROOT / "deploy" / "compose.yaml").read_text())["services"]["desktop"]
    secrets = shutil.copytree(pool_secrets, tmp_path / "secrets")
    subprocess.run(["chown", "-R", config["User"], secrets], check=True)
    volumes = [f"--volume={tmp_path}/{each}" for each in service["volumes"] if each.startswith("./secrets")]
    variables = {**service["environment"], "GLRELAY_SERVER": served.address}
    command = ["127.0.0.1" if "0.0.0.0" in part else part for part in config["Entrypoint"] + config["Cmd"]]
    start = ["run", "--isolation", "chroot", *volumes, *(f"--env={name}={value}" for name, value in variables.items())]
    with (Background([*buildah.command, *start, container, "--", *command], stderr=subprocess.PIPE) as running,
          browser("--ignore-certificate-errors") as driver):
        url = read_line(running.process.stderr, 60).removeprefix("glrelay: open ")
        try:
            assert url.startswith("https://127.0.0.1:"), url
            driver.get(url)
            wait_until(lambda: (seen(driver) @ [1, 0, -2] > 100).mean() > 0.05)
        finally:
            for gears in (pid for pid in descendants(running.pid) if status_of(pid)["Name"] == ["glxgears"]):
                os.kill(gears, signal.SIGTERM)
            running.process.wait(20)
    drivers = "find /usr/lib -name '*_dri.so' -o -name 'lib*_mesa.so*' -o -name 'libLLVM*'"
    assert buildah(*start, container, "--", "sh", "-c", drivers) == ""
