"""Runs Debian's piglit on a list of tests, and keeps each result so that a run can be resumed."""

import bz2
import gzip
import json
import random
import subprocess
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

PROFILES = Path("/usr/lib") / sysconfig.get_config_var("MULTIARCH") / "piglit" / "tests"
SEED = 7421
TESTS_PER_RUN = 400


@dataclass(frozen=True)
class Suite:
    name: str
    profile: str
    platform: str
    sample: int | None = None

    def tests(self, whole=False):
        with gzip.open(PROFILES / f"{self.profile}.xml.gz") as file:
            tests = [
                (test.get("name"), {o.get("name"): o.get("value") for o in test.iter("option")})
                for test in ElementTree.parse(file).iter("Test")
            ]
        if self.platform == "surfaceless_egl":
            # Piglit passes -fbo to the tests that it may run side by side.
            tests = [
                (name, options)
                for name, options in tests
                if options.get("run_concurrent") == "True" and not name.startswith("glx")
            ]
        names = sorted({name for name, _ in tests})
        return sorted(random.Random(SEED).sample(names, self.sample)) if self.sample and not whole else names


SUITES = [
    Suite("quick_gl", "quick_gl", "glx"),
    Suite("quick_shader", "quick_shader", "glx", 2000),
    Suite("surfaceless", "quick_gl", "surfaceless_egl", 500),
]


def read_results(folder):
    with bz2.open(Path(folder) / "results.json.bz2") as file:
        tests = json.load(file)["tests"]
    return {
        name: {
            "result": test["result"],
            "command": test["command"],
            "seconds": test["time"]["end"] - test["time"]["start"],
            "passed_subtests": sorted(k for k, v in test["subtests"].items() if v == "pass"),
            "output": (test["out"][-1500:] + test["err"][-1500:]),
        }
        for name, test in tests.items()
    }


class Results:
    """The results of one suite, one way of running it. Later lines of the file replace earlier ones.

    The first line is the key: what the results depend on. Results with another key are dropped.
    """

    def __init__(self, path, key):
        self.path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = path.read_text().splitlines(keepends=True) if path.exists() else []
        if lines[:1] != [f"{key}\n"]:
            path.write_text(f"{key}\n")
            lines = []
        self.tests = dict(json.loads(line) for line in lines[1:] if line.endswith("\n"))

    def add(self, results):
        self.tests.update(results)
        with self.path.open("a") as file:
            file.writelines(json.dumps(entry) + "\n" for entry in results.items())

    def run(self, suite, names, launcher, env):
        for start in range(0, len(names), TESTS_PER_RUN):
            with tempfile.TemporaryDirectory() as folder:
                listing = Path(folder) / "tests.txt"
                listing.write_text("".join(name + "\n" for name in names[start:start + TESTS_PER_RUN]))
                subprocess.run(
                    [
                        *launcher,
                        "piglit",
                        "run",
                        suite.profile,
                        f"{folder}/out",
                        "--platform",
                        suite.platform,
                        "--test-list",
                        listing,
                        "--timeout",
                        "120",
                        "--log-level",
                        "dummy",
                    ],
                    env=env,
                    cwd=folder,
                    check=True,
                    stdout=subprocess.DEVNULL,
                )
                self.add(read_results(f"{folder}/out"))
            print(f"  {self.path.stem}: {min(start + TESTS_PER_RUN, len(names))} of {len(names)}", flush=True)
