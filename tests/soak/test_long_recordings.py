"""Real programs' recordings, whole and in shards."""

import os
import signal
import subprocess

from bench.glmark2 import SCENES
from harness.pictures import program, record, rendered, saved_frames
from harness.processes import Background, program_of, relayed_environment, wait_until

TO_TEXTURES = ["effect2d", "desktop:effect=blur", "shadow", "terrain"]


def assert_replays(recording, live, folder):
    for shards in (1, 2, 3, 7):
        replayed = rendered(recording, folder / str(shards), shards=shards)
        # A program that is killed may have swapped once more than it has shown.
        assert len(replayed) - len(live) in (0, 1) and live.items() <= replayed.items()


def test_glmark2(egl_server, display, tmp_path):
    scenes = [part for scene in [*SCENES.values(), *TO_TEXTURES] for part in ("-b", f"{scene}:nframes=6")]
    recording, live = record(egl_server, ["glmark2", "--size", "320x240", *scenes], display, tmp_path)
    assert len(set(live.values())) > 50
    assert_replays(recording, live, tmp_path)


def test_neverball(egl_server, display, tmp_path):
    launcher = egl_server.run_command("--record", tmp_path / "a.glr", "--frames-out", tmp_path / "live")
    env = {**relayed_environment(display), "HOME": str(tmp_path), "SDL_AUDIODRIVER": "dummy"}
    with Background([*launcher, "/usr/games/neverball"], env=env, stderr=subprocess.DEVNULL) as run:
        wait_until((tmp_path / "live" / "frame-000060.png").exists, 120)
        os.kill(program_of(run), signal.SIGKILL)
        run.process.wait(10)
    live = saved_frames(tmp_path / "live")
    assert len(set(live.values())) > 50
    assert_replays(tmp_path / "a.glr", live, tmp_path)


def test_the_demo(egl_server, tmp_path):
    recording, live = record(egl_server, program("meshes", tmp_path / "demo.png"), None, tmp_path)
    assert live
    assert_replays(recording, live, tmp_path)
