"""Choosing a device, saying which renders, the GPU profile, and `doctor`. The strict driver plays three GPUs."""

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
import urllib.request
from collections import Counter

import pytest

from harness.cases import case
from harness.command_line import assert_fails_with
from harness.drivers import DRIVERS, HAS_LANDLOCK, LLVMPIPE, STRICT
from harness.pictures import program, relayed_output, relayed_pictures
from harness.processes import BUILD, GLRELAY, Background, Server, glrelay, read_line, relayed_environment
from harness.wire import ending_of, session_on

SERVE = ["serve", "--listen", "127.0.0.1:0"]
BAD_ALLOC = "0x3003"


def with_a_gpu_node(mode, *command):
    """Runs the command where /dev/dri has a file, which no driver can use."""
    script = f'mount -t tmpfs none /dev && mknod -m 666 /dev/null c 1 3 && mknod -m 666 /dev/urandom c 1 9 && \
               mkdir /dev/dri && install -m {mode} /dev/null /dev/dri/renderD128 && exec "$@"'
    if os.geteuid() != 0 or subprocess.run(["unshare", "-m", "sh", "-c", script, "sh", "true"]).returncode != 0:
        pytest.skip("only root can make device files")
    return ["unshare", "-m", "sh", "-c", script, "sh", GLRELAY, *command]


def test_the_log_the_status_and_its_page_name_the_renderer():
    with STRICT.server("--http", "127.0.0.1:0", device="1") as server, session_on(server):
        words = "Strict <GPU> 1 on GPU 1, /dev/dri/renderD141"
        status = server.status()
        assert status["clients"][0]["renderer"] == words and status["drivers"][0]["sandbox_profile"] == "GPU"
        assert f"rendering with {words}" in server.log() and " warning " not in server.log()
        assert words in glrelay("status", "--server", server.address).stdout
        page = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(server.url).read().decode()
        assert "Strict &#60;GPU&#62; 1 on GPU 1" in page


def test_all_spreads_workers_over_the_gpus_that_work():
    with STRICT.server(device="all") as server, contextlib.ExitStack() as sessions:
        for _ in range(6):
            sessions.enter_context(session_on(server))
        used = Counter(client["renderer"].split(" on ")[0] for client in server.status()["clients"])
        assert used == {"Strict <GPU> 0": 3, "Strict <GPU> 1": 3}
        assert server.log().count("GPU 2 gets no workers") == 1


@pytest.mark.parametrize("device, ranks, used", [
    ("all", [1, 1, 0], [1, 1, 0]), ("all", [0, 1], [0, 1]), ("all", [0, 0], [0, 1]), ("1", [0], [1])])
def test_a_client_chooses_among_the_gpus_and_device_0_is_the_least_used(device, ranks, used):
    with STRICT.server(device=device) as server, contextlib.ExitStack() as stack:
        for rank, gpu in zip(ranks, used):
            run = stack.enter_context(Background([*server.run_command(), case("chosen_device"), rank],
                                                 env=relayed_environment(), stdin=subprocess.PIPE,
                                                 stdout=subprocess.PIPE))
            # The third GPU is listed until the server has found that it does not work.
            count, renderer = read_line(run.process.stdout).split(" ", 1)
            assert count in ("23" if device == "all" else "1") and renderer == f"glrelay (Strict <GPU> {gpu})"


@pytest.mark.parametrize("variables, device, renderer", [
    ({"DRI_PRIME": "1"}, "all", "Strict <GPU> 1"),
    ({"DRI_PRIME": "2"}, "all", "Strict <GPU> 0"),
    ({"CUDA_VISIBLE_DEVICES": "1"}, "0", "Strict <GPU> 1"),
    ({"CUDA_VISIBLE_DEVICES": "2", "__GL_STRICT": "fastest-last"}, "0", "Strict <GPU> 0"),
    ({"CUDA_VISIBLE_DEVICES": "1", "__GL_STRICT": "no-cuda"}, "0", "Strict <GPU> 1"),
    ({"CUDA_VISIBLE_DEVICES": "GPU-a1a1a1a1-a1", "__GL_STRICT": "no-cuda"}, "0", "Strict <GPU> 1"),
    ({"CUDA_VISIBLE_DEVICES": "1,-1,0", "__GL_STRICT": "no-cuda"}, "0", "Strict <GPU> 1"),
    *(({"CUDA_VISIBLE_DEVICES": none}, "all", "llvmpipe") for none in ("", "NoDevFiles", "7")),
    ({}, "software", "llvmpipe"),
])
def test_the_usual_variables_choose_a_gpu(variables, device, renderer):
    with STRICT.server(device=device, variables=variables) as server:
        assert server.status()["drivers"][0]["renderer"].startswith(renderer)


@pytest.mark.parametrize("words, flags, driver", [
    ("there is no GPU 7", ["--device", "7"], STRICT),
    ("GPU 2 does not work: EGL cannot start a driver (EGL error 0x3001)", ["--device", "2"], STRICT),
    ("give a GPU's number", ["--device", "nvidia"], LLVMPIPE),
    ("give a GPU's number", ["--device", "-1"], LLVMPIPE),
    ("needs --backend egl", ["--device", "0", "--backend", "osmesa"], LLVMPIPE),
])
def test_a_device_that_cannot_be_had_is_not_replaced_in_silence(words, flags, driver):
    assert_fails_with(words, *SERVE, *flags, env=driver.server_environment())


@pytest.mark.parametrize("device, warns", [("auto", True), ("software", False)])
def test_a_server_warns_when_it_leaves_a_gpu_idle(device, warns):
    with Server("--device", device, start=with_a_gpu_node(666, "serve")) as server:
        driver = server.status()["drivers"][0]
        assert ("has a GPU, but the server renders in software" in server.log()) == driver["leaves_gpu_idle"] == warns
        assert driver["sandbox_profile"] == "software"


@pytest.mark.parametrize("mode, advice", [(600, 'the group that owns the file'), (666, "Install the GPU's EGL driver")])
def test_doctor_says_why_a_gpu_is_idle(mode, advice):
    done = subprocess.run(with_a_gpu_node(mode, "doctor"), capture_output=True, text=True, timeout=120)
    assert done.returncode == 1 and "FAILED: The machine has a GPU" in done.stdout and advice in done.stdout


@pytest.mark.parametrize("landlock", [True, False])
def test_a_gpu_driver_gets_what_it_needs_and_each_denial_is_logged_once(landlock):
    start = [GLRELAY, "serve"] if landlock else [BUILD / "bin" / "without_landlock", GLRELAY, "serve"]
    with STRICT.server(variables={"__GL_STRICT": "greedy"}, start=start) as server:
        for _ in range(2):
            assert relayed_pictures(server, program("headless.py", "surfaceless"))
        assert server.status()["denials"] == ["open /etc/passwd", "socket"]
        assert re.findall("the sandbox has denied (.*)", server.log()) == ["open /etc/passwd", "socket"]
        assert landlock or not server.status()["drivers"][0]["has_landlock"]


@pytest.mark.parametrize("name, profile", [("llvmpipe", "software"), ("softpipe", "software"), ("zink", "GPU")])
def test_doctor_examines_this_machine(name, profile):
    done = glrelay("doctor", env=DRIVERS[name].server_environment(GLRELAY_DEVICE="software"))
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    for line in (f"Driver +{name}", f"Sandbox +{profile} profile", r"Round trip +[\d.]+ ms", r"Rate +\d+ Mbit/s",
                 r"OpenGL core +\d", r"Formats +\d+", "Everything works"):
        assert re.search(f"^{line}", done.stdout, re.MULTILINE), done.stdout
    assert done.stdout.isascii() and "/tmp" not in done.stdout


@pytest.mark.skipif(not HAS_LANDLOCK, reason="only Landlock limits what a starting driver opens")
def test_a_driver_under_another_prefix_reads_its_own_settings_and_makes_its_files():
    with tempfile.TemporaryDirectory(dir="/tmp") as prefix:
        for folder in ("lib", "share/drirc.d"):
            os.makedirs(f"{prefix}/{folder}")
        shutil.copy(BUILD / "strict" / "libEGL.so.1", f"{prefix}/lib")
        os.chmod(prefix, 0o755)
        variables = {"LD_LIBRARY_PATH": f"{prefix}/lib/", "__GL_STRICT": f"under-prefix={prefix}"}
        with STRICT.server(variables=variables) as server:
            assert server.status()["denials"] == []


def test_doctor_tells_of_formats_that_fail_and_of_those_that_are_supplied():
    done = glrelay("doctor", "--device", "0", env=STRICT.server_environment(__GL_STRICT="no-flip"))
    assert done.returncode == 0 and done.stdout.count(": right") == 8, done.stdout
    assert re.search(r"by framebuffers +\d+ \(4 samples, sRGB, sRGB with 4 samples\)", done.stdout)
    assert "formats that fail their trial" in done.stdout


def test_llvmpipes_multisampled_formats_are_tried_and_supplied_when_they_are_first_used():
    # The strict driver's pbuffers are the same on its software device, which has llvmpipe's name.
    done = glrelay("doctor", "--device", "software", env=STRICT.server_environment())
    assert re.search("Driver +llvmpipe", done.stdout) and "multisampling: right" in done.stdout, done.stdout


def test_doctor_finds_a_driver_that_draws_wrongly():
    done = glrelay("doctor", "--device", "0", env=STRICT.server_environment(__GL_STRICT="no-es-draws"))
    assert done.returncode == 1 and done.stdout.count(": right") == 7
    assert 'FAILED: The scene "OpenGL ES 3": glReadPixels has #000000 at 16,48, and should have #FF0000' in done.stdout


@pytest.mark.parametrize("flags, words", [(["--server", "unix:/nonexistent"], "cannot reach"),
                                          (["--device", "63"], "there is no GPU 63")])
def test_doctor_says_what_to_do_when_there_is_no_server(flags, words):
    done = glrelay("doctor", *flags)
    assert done.returncode == 1 and re.search(rf"\nFAILED: .*{words}.*\n  \w+", done.stdout), done.stdout


def surfaces(server, height, *widths):
    return relayed_output(server, program("big_surfaces.py", height, *widths)).decode().splitlines()


def test_a_surface_that_the_driver_cannot_make_or_bind_is_an_error_of_that_call():
    with STRICT.server() as server:
        assert surfaces(server, 400, 4001, 3001, 100) == [
            f"4001 {BAD_ALLOC} 0x0", f"3001 0x0 {BAD_ALLOC}", "100 0x0 0x0", "ff00ff"]


def test_so_is_one_past_a_limit():
    with Server("--max-surfaces", "3", "--max-memory", "1GiB") as server:
        assert surfaces(server, 16000, 16000, 1, 1, 1) == [
            f"16000 {BAD_ALLOC} 0x0", "1 0x0 0x0", "1 0x0 0x0", f"1 {BAD_ALLOC} 0x0", "ff00ff"]


def test_a_client_that_knows_no_refusals_is_told_why_its_session_ends():
    with STRICT.server() as server, session_on(server) as session:
        session.send(create_surface={"surface": 2, "width": 4001, "height": 1})
        assert "cannot make a surface" in ending_of(session).details()
