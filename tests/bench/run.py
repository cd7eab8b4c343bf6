"""Runs the benchmarks. Each figure is a median of alternating runs, beside its peer's from the same runs."""

import argparse

from harness.processes import BUILD, Server, Xvfb

from . import calls, distance, indices, loopback, shards

from .report import chart

PARTS = {"loopback": loopback, "indices": indices, "calls": calls, "distance": distance, "shards": shards}


def main():
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--seconds", type=float, default=2, help="for each scene in each round; thrice across a link"
    )
    parser.add_argument("--scene", default="", help="only the scenes whose name contains this")
    parser.add_argument("--links", type=int, default=2, help="how many of the slow links to measure")
    parser.add_argument("--backend", default="auto", choices=["auto", "egl", "osmesa"])
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    with Xvfb() as x, Server("--backend", options.backend) as server:
        for name in options.parts or PARTS:
            print(f"## {PARTS[name].__doc__}\n", flush=True)
            if ratios := PARTS[name].run(server, x.display, options):
                (BUILD / "loopback.svg").write_text(chart(ratios))


if __name__ == "__main__":
    main()
