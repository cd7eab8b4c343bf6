"""A client's frame rate beside another token that opens all the clients it can, and loops in a shader in each."""

import contextlib
import tempfile
from pathlib import Path
from statistics import median

import grpc

from harness.processes import Server, relayed_environment
from harness.wire import loop_for_ever, session_on

from . import glmark2
from .report import table

SCENES = ["texture", "phong shading", "jellyfish"]


def open_all(server, sessions):
    opened = []
    with contextlib.suppress(grpc.RpcError):
        while True:
            opened.append(sessions.enter_context(session_on(server, 1024, token="greedy", seconds=3600)))
    return opened


def run(_server, display, options):
    scenes = [scene for scene in SCENES if options.scene in scene]
    with tempfile.TemporaryDirectory() as folder:
        tokens = Path(folder, "tokens")
        tokens.write_text("modest\ngreedy\n")
        with Server("--token-file", tokens, "--batch-time", "0") as server, contextlib.ExitStack() as sessions:
            def rates():
                launcher = server.run_command("--token-file", tokens, "--codec", "lossless")
                env = relayed_environment(display)
                rounds = [glmark2.frame_rates(launcher, env, "glrelay (", scenes, options.seconds)
                          for _ in range(options.rounds)]
                return [median(each[scene] for each in rounds) for scene in scenes]

            alone = rates()
            greedy = open_all(server, sessions)
            loop_for_ever(*greedy)
            beside = rates()
    table(["scene", "alone, frames/s", f"beside {len(greedy)} endless shaders", "share"],
          [[scene, f"{one:.0f}", f"{other:.0f}", f"{other / one:.2f}"]
           for scene, one, other in zip(scenes, alone, beside)])
