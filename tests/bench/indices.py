"""The index scan against memcpy, and four ways of drawing 10,000 meshes."""

import json
import subprocess

from harness.pictures import program

from .report import table


def run(server, display, options):
    output = subprocess.check_output(
        [
            *server.run_command(),
            *program("index-bench"),
            "--benchmark_format=json",
            "--benchmark_min_time=0.1",
            "--benchmark_enable_random_interleaving",
            f"--benchmark_repetitions={max(options.rounds, 2)}",
        ]
    )
    results = {
        each["run_name"]: each for each in json.loads(output)["benchmarks"] if each.get("aggregate_name") == "median"
    }

    def speed(name):
        return results[name]["bytes_per_second"]

    table(
        ["indices", "memcpy, GB/s", "8-bit scan", "16-bit scan", "32-bit scan"],
        [
            [
                label,
                f"{speed(f'copy/{size}') / 1e9:.0f}",
                *(f"{speed(f'scan/{size}/{width}') / speed(f'copy/{size}'):.2f}" for width in (1, 2, 4)),
            ]
            for label, size in (("64 KiB", 1 << 16), ("1 MiB", 1 << 20), ("64 MiB", 1 << 26))
        ],
    )
    table(
        ["10,000 cubes by", "ms", "bytes sent"],
        [
            [name.split("/")[1].replace("_", " "), f"{each['real_time'] / 1e6:.1f}", f"{each['bytes']:,.0f}"]
            for name, each in sorted(results.items(), key=lambda item: item[1]["real_time"])
            if name.startswith("meshes")
        ],
    )
