"""Programs with no window: their reads are packed, asked for ahead and pushed, and count as their frames."""

import base64
import functools
import io
import json
import re
import signal
import subprocess
import urllib.request

import pytest
from PIL import Image

from harness.cases import case, passes, run_case
from harness.drivers import STRICT
from harness.failover import Pool
from harness.link import Link
from harness.pictures import rendered, saved_frames
from harness.processes import BUILD, GLRELAY, PRELOAD, Background, Endpoint, Server, relayed_environment, wait_until

pytestmark = pytest.mark.threads
OBSERVE = [BUILD / "bin" / "observe", 640, 480]
PRIVATE = [GLRELAY, "run", "--"]


@functools.cache
def direct(*command):
    return passes([], command)


def counted(launcher, command, folder, *flags, **variables):
    """Returns the output and the statistics."""
    output = passes([*launcher[:-1], *flags, "--stats", folder / "stats", "--"], command, **variables)
    stats = json.loads((folder / "stats").read_text())
    assert stats["wrong_claims"] == 0
    return output, stats


def digest(output):
    return re.search(r"digest (\w+)", output)[1]


@pytest.fixture
def distant(egl_server):
    with Link(egl_server.host_and_port, round_trip=0.03, rate=50e6) as link:
        yield Endpoint(link.address).run_command()


def test_a_step_takes_one_round_trip_and_an_eighth_of_its_bytes(distant, tmp_path):
    output, stats = counted(distant, [*OBSERVE, 0.1], tmp_path)
    assert digest(output) == digest(direct(*OBSERVE, 0)) and f" {stats['frames']} steps" in output
    assert stats["steady"]["round_trips_by_call"]["glReadPixels"] == stats["steady"]["frames"]
    assert stats["bytes_received"] < stats["frames"] * 640 * 480 * 7 / 8


def test_on_one_machine_no_pixel_goes_through_a_socket(tmp_path):
    output, stats = counted(PRIVATE, [*OBSERVE, 0], tmp_path)
    assert digest(output) == digest(direct(*OBSERVE, 0)) and stats["bytes_received"] < 100_000


@pytest.mark.parametrize("form", ["dse", "dte"])
def test_choosing_the_source_and_checking_errors_between_reads_costs_no_round_trip(egl_server, form, tmp_path):
    command = case("buffered_reads"), form, 200
    output, stats = counted(egl_server.run_command(), command, tmp_path)
    assert output == direct(*command) and stats["round_trips"] < 220 and stats["reads_guessed"]["rightly"] > 190


@pytest.mark.parametrize("form", ["m", "g", "re", "tes", "1g", "1o", "gn", "fo", "p"])
@pytest.mark.parametrize("link", ["near", "distant"])
def test_a_double_buffered_loop_makes_no_round_trips(egl_server, distant, form, link, tmp_path):
    command = case("buffered_reads"), form, 48
    output, stats = counted(distant if link == "distant" else egl_server.run_command(), command, tmp_path)
    assert output == direct(*command) and stats["round_trips"] < 20
    assert "t" in form or stats["steady"] == {**stats["steady"], "frames": 32, "round_trips": 0}


@pytest.mark.parametrize("way", ["private", "tcp", "checked", "far", "strict"])
def test_random_draws_and_reads_give_the_direct_bytes(egl_server, way, tmp_path):
    seeds = {"private": (1, 24), "tcp": (25, 48), "checked": (49, 64), "far": (65, 80), "strict": (81, 92)}[way]
    command = case("random_reads"), *seeds
    variables = {"checked": {"GLRELAY_CHECK": "1"}, "far": {"GLRELAY_SYNC": "far"}}.get(way, {})
    with STRICT.server() if way == "strict" else Server() as server:
        output, stats = counted(PRIVATE if way == "private" else server.run_command(),
                                ["env", *(f"{name}={value}" for name, value in variables.items()), *command], tmp_path)
    assert output.splitlines() == direct(*command).splitlines()
    assert 50 < stats["reads_guessed"]["rightly"] < stats["reads_guessed"]["count"]


@pytest.mark.parametrize("form", ["ds", "g"])
def test_guesses_and_pushes_outlive_their_server(form, tmp_path):
    command = case("buffered_reads"), form, 1000 if PRELOAD else 3000
    with Pool() as pool, Background([*pool.run_command("--failover", "--stats", tmp_path / "stats"), *command],
                                    env=relayed_environment(), stdout=subprocess.PIPE) as run:
        wait_until(lambda: any(client["frames"] > 50 for client in pool.servers[0].status()["clients"]))
        pool.servers[0].process.send_signal(signal.SIGSTOP)
        pool.replace(signal.SIGKILL)
        assert run.process.communicate(timeout=60)[0] == direct(*command)
    assert json.loads((tmp_path / "stats").read_text())["failovers"] == 1


@pytest.mark.parametrize("form", ["ds", "m"])
def test_read_backs_are_saved_as_the_frames_that_their_recording_renders(form, tmp_path):
    command = case("buffered_reads"), form, 6
    assert counted(PRIVATE, command, tmp_path, "--frames-out", tmp_path / "out")[1]["frames"] == 6
    assert passes([GLRELAY, "record", tmp_path / "a.glr", "--"], command) == direct(*command)
    assert saved_frames(tmp_path / "out") == rendered(tmp_path / "a.glr", tmp_path / "rendered")
    assert len(set(saved_frames(tmp_path / "out").values())) == 6


def test_the_status_counts_read_backs_and_shows_their_picture():
    with Server("--http", "127.0.0.1:0") as server, Background([*server.run_command(), *OBSERVE, 30],
                                                               env=relayed_environment()):
        wait_until(lambda: any(client["frames"] > 3 for client in server.status()["clients"]))
        page = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(server.url).read().decode()
    picture = Image.open(io.BytesIO(base64.b64decode(re.search('base64,([^"]+)', page)[1])))
    assert picture.size == (160, 120) and len(picture.getcolors(1 << 16)) > 100


def test_the_warning_about_round_trips_suggests_pixel_buffers(distant):
    assert "reading into pixel buffers" in run_case(distant, [case("buffered_reads"), "d", 70]).stderr
