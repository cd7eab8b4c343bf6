"""What was written against a release, or stored with it, keeps working."""

import re
import subprocess

import pytest

from harness.command_line import assert_fails_with
from harness.pictures import (FIXTURE, SCENES, assert_same, direct_pictures, program, record, relayed_pictures,
                              rendered, saved_frames)
from harness.processes import BUILD, GLRELAY, PRELOAD, ROOT, Endpoint, Server, direct_environment
from harness.releases import RELEASES, NoHistory, Release

PROGRAMS = [*(("scenes", name, "333", "211") for name in SCENES), ("headless.py", "surfaceless")]


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    try:
        return Release(request.param)
    except NoHistory as reason:
        pytest.skip(str(reason))


@pytest.fixture(scope="module")
def old_server(release):
    with Server("--backend", "egl", start=[release.glrelay, "serve"]) as running:
        yield running


@pytest.fixture
def old_client(release, egl_server):
    return Endpoint(egl_server.address, release.glrelay)


def output(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120, **options).stdout


@pytest.mark.parametrize("command", PROGRAMS, ids="-".join)
def test_old_and_new_draw_exactly_on_each_other(command, old_client, old_server, display):
    expected = direct_pictures(program(*command), display)
    for pair in (old_client, old_server):
        assert_same(relayed_pictures(pair, program(*command), display), expected)


def test_the_released_demo_runs_on_this_library(release, tmp_path):
    demo = release.build / "bin" / "meshes"
    env = direct_environment()
    assert f"=> {BUILD}/lib/glrelay/libglrelay.so" in output(GLRELAY, "run", "--", "ldd", demo, env=env)
    for name, launcher in (("old", release.glrelay), ("new", GLRELAY)):
        (tmp_path / name).mkdir()
        output(launcher, "run", "--", demo, tmp_path / name / "demo.png", env=env)
    assert saved_frames(tmp_path / "new") == saved_frames(tmp_path / "old") != {}


def test_a_released_recording_replays_whole(release, old_server, display, tmp_path):
    recording, live = record(Endpoint(old_server.address, release.glrelay), program("frames", 2, 12), display, tmp_path)
    assert rendered(recording, tmp_path / "replayed", shards=2) == live != {}
    assert output(GLRELAY, "dump", recording) == output(release.glrelay, "dump", recording)


def test_an_older_server_refuses_a_newer_recording_and_says_why(old_server, tmp_path):
    assert_fails_with("upgrade the server", "render", FIXTURE.with_name("version-2.glr"), "--out", tmp_path, "--server",
                      old_server.address)


def test_no_flag_variable_opcode_or_field_has_gone(release):
    for command in ("run", "serve", "render", "dump", "status"):
        old, new = (set(re.findall(r"--[a-z-]+|GLRELAY_\w+", output(glrelay, command, "--help")))
                    for glrelay in (release.glrelay, GLRELAY))
        assert {"--help"} < old <= new
    for path, entry in (("proto/registry/opcodes.txt", r"(?m)^\d+ \w+"), ("proto/relay.proto", r"[\w<>, ]+ = \d+;")):
        old, new = (set(re.findall(entry, (tree / path).read_text())) for tree in (release.source, ROOT))
        assert len(old) > 100 and old <= new


@pytest.mark.skipif(PRELOAD != "", reason="a sanitized library exports other symbols")
def test_the_library_still_exports_the_api(release):
    old, new = (set(output("nm", "-D", "--defined-only", "-j", build / "lib/glrelay/libglrelay.so.0").split())
                for build in (release.build, BUILD))
    # A program has its own copy of an interface's vtable, which a library has only if it is not optimized.
    assert len(old) > 5 and {name for name in old if not name.startswith("_ZTV")} <= new


def test_a_checkout_without_history_says_so(tmp_path):
    output("git", "init", tmp_path)
    with pytest.raises(NoHistory, match=f"{RELEASES[0]} is not in this checkout's history"):
        Release(RELEASES[0], tmp_path)
