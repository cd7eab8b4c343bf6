"""Runs the benchmarks. Most figures are medians of alternating runs, beside its peer's from the same runs."""

import argparse

from harness.processes import BUILD, Server, Xvfb

from . import (calls, cuts, distance, drag, farm, headless, indices, latency, loopback, pixels, programs, shards, ssh,
               tenants, undrawn, vnc, web)

from .report import chart

PARTS = {"loopback": loopback, "pixels": pixels, "indices": indices, "calls": calls, "latency": latency,
         "distance": distance, "vnc": vnc, "ssh": ssh, "drag": drag, "shards": shards, "undrawn": undrawn,
         "tenants": tenants, "headless": headless}
# These install several gigabytes, so they run only when they are named.
LARGE_PARTS = {"programs": programs, "farm": farm, "cuts": cuts, "web": web}


def main():
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"any of {', '.join(PARTS)}, which all run by default; or programs, farm, cuts or web")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--seconds", type=float, default=2, help="for each scene in each round; thrice across a link"
    )
    parser.add_argument("--scene", default="", help="only the scenes or programs whose name contains this")
    parser.add_argument("--size", default="", help="for pixels: only the sizes that contain this")
    parser.add_argument("--way", default="", help="for pixels and headless: only these columns, and direct")
    parser.add_argument("--no-stills", action="store_true", help="do not compare the programs' still pictures")
    parser.add_argument("--links", type=int, default=2, help="how many of the slow links to measure, the slowest first")
    parser.add_argument("--backend", default="auto", choices=["auto", "egl", "osmesa"])
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS) - set(LARGE_PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    with Xvfb() as x, Server("--backend", options.backend) as server:
        for name in options.parts or PARTS:
            part = {**PARTS, **LARGE_PARTS}[name]
            print(f"## {part.__doc__}\n", flush=True)
            if ratios := part.run(server, x.display, options):
                (BUILD / "loopback.svg").write_text(chart(ratios))


if __name__ == "__main__":
    main()
