"""The ten glmark2 scenes over loopback TCP, against direct rendering and virgl."""

from statistics import geometric_mean, median

from harness.processes import direct_environment, relayed_environment

from . import glmark2
from .report import table


def run(server, display, options):
    scenes = [scene for scene in glmark2.SCENES if options.scene in scene]
    with glmark2.virgl(display) as virgl_environment:
        ways = {
            "direct": ([], direct_environment(display), "llvmpipe"),
            "virgl": ([], virgl_environment, "virgl"),
            "glrelay": (server.run_command("--codec", "lossless"), relayed_environment(display), "glrelay ("),
        }
        rounds = [
            {way: glmark2.frame_rates(*how, scenes, options.seconds) for way, how in ways.items()}
            for _ in range(options.rounds)
        ]
    rates = {way: {scene: median(each[way][scene] for each in rounds) for scene in scenes} for way in ways}
    ratios = {
        way: {scene: rates[way][scene] / rates["direct"][scene] for scene in scenes} for way in ("virgl", "glrelay")
    }
    table(
        ["scene", "direct, frames/s", "virgl", "glrelay"],
        [[scene, f"{rates['direct'][scene]:.0f}", *(f"{ratios[way][scene]:.2f}" for way in ratios)] for scene in scenes]
        + [["geometric mean", "", *(f"{geometric_mean(ratios[way].values()):.2f}" for way in ratios)]],
    )
    return ratios
