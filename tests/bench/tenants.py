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
            opened.append(sessions.enter_context(session_on(server, 1024, token="the-greedy-token", seconds=3600)))
    return opened


def one_round(tokens, display, scenes, seconds):
    """The rates alone, those beside the greedy tenant, and how many clients that has."""
    with Server("--token-file", tokens, "--batch-time", "0") as server, contextlib.ExitStack() as sessions:
        def rates():
            launcher = server.run_command("--token-file", tokens, "--codec", "lossless")
            return glmark2.frame_rates(launcher, relayed_environment(display), "glrelay (", scenes, seconds)

        alone = rates()
        greedy = open_all(server, sessions)
        loop_for_ever(*greedy)
        return alone, rates(), len(greedy)


def run(_server, display, options):
    scenes = [scene for scene in SCENES if options.scene in scene]
    with tempfile.TemporaryDirectory() as folder:
        tokens = Path(folder, "tokens")
        tokens.write_text("the-modest-token\nthe-greedy-token\n")
        # The host's speed drifts, so a share is of two rates from the same round.
        alone, beside, clients = zip(*(one_round(tokens, display, scenes, options.seconds)
                                       for _ in range(options.rounds)))
    rows = []
    for scene in scenes:
        shares = [other[scene] / one[scene] for one, other in zip(alone, beside)]
        rows.append([scene, *(f"{median(each[scene] for each in rounds):.0f}" for rounds in (alone, beside)),
                     f"{median(shares):.2f}", f"{min(shares):.2f}"])
    table(["scene", "alone, frames/s", f"beside {min(clients)} endless shaders", "share", "lowest share"], rows)
