"""Runs piglit directly and through glrelay, and lists the tests that pass only directly."""

import argparse
import random
import re
import subprocess
import sys
import textwrap
from pathlib import Path

from harness.drivers import DRIVERS
from harness.processes import BUILD, Xvfb, relayed_environment

from .keys import build_key, system_key
from .piglit import SEED, SUITES, Results

KNOWN = Path(__file__).with_name("known_differences.txt")
MODES = ("far", "check", "failover")


def known_differences(conditions):
    """Maps each pattern to its reason. A paragraph is a reason in comment lines, then patterns."""
    known = {}
    for paragraph in KNOWN.read_text().split("\n\n"):
        reason = " ".join(line[2:] for line in paragraph.splitlines() if line.startswith("# "))
        if not (only := re.match(r"\((\w+)\)", reason)) or only[1] in conditions:
            known.update({line: reason for line in paragraph.splitlines() if not line.startswith("#")})
    return known


def is_as_good(direct, relayed):
    return relayed["result"] == "pass" and set(direct["passed_subtests"]) <= set(relayed["passed_subtests"])


def passing_directly(suite, names, results, env, wanted):
    """All that pass or, if a number is wanted, the first so many in a seeded order."""
    if wanted:
        names = random.Random(SEED).sample(names, len(names))
    passing = []
    while names and (not wanted or len(passing) < wanted):
        count = wanted - len(passing) if wanted else len(names)
        some, names = names[:count], names[count:]
        results.run(suite, [name for name in some if name not in results.tests], [], env)
        passing += [name for name in some if results.tests[name]["result"] == "pass"]
    return sorted(passing)


def compare(suite, options, server, display):
    names = [name for name in suite.tests(whole=bool(options.passing)) if re.search(options.pattern, name)]
    if options.slice:
        names = sorted(random.Random(SEED).sample(names, min(len(names), options.slice)))
    display = display if suite.platform == "glx" else None
    other_driver = [options.driver] if options.driver != "llvmpipe" else []
    direct = Results(options.out / f"{'-'.join([suite.name, *other_driver])}-direct.jsonl", system_key())
    names = passing_directly(suite, names, direct, server.driver.direct_environment(display), options.passing)
    way = "-".join([options.backend, *other_driver, *(mode for mode in MODES if getattr(options, mode))])
    relayed = Results(options.out / f"{suite.name}-{way}.jsonl", build_key(BUILD))

    def differing():
        return [name for name in names if not is_as_good(direct.tests[name], relayed.tests[name])]

    missing = [name for name in names if name not in relayed.tests or options.again == "all"
               or (options.again and not is_as_good(direct.tests[name], relayed.tests[name]))]
    flags = ["--sync", "far" if options.far else "auto", *(["--failover"] if options.failover else [])]
    relayed.run(suite, missing, server.run_command(*flags),
                {**relayed_environment(display), "GLRELAY_CHECK": str(int(options.check))})

    known = known_differences(way.split("-"))
    unknown = 0
    for name in differing():
        reason = next((why for pattern, why in known.items() if re.fullmatch(pattern, name)), None)
        unknown += reason is None
        print(f"{'known' if reason else 'NEW':5} {relayed.tests[name]['result']:7} {name}")
        if reason is None:
            print(textwrap.indent(relayed.tests[name]["output"][-400:].strip(), " " * 14))
    if names:
        same = len(names) - len(differing())
        print(f"{suite.name}: {same} of the {len(names)} tests that pass directly pass through glrelay on "
              f"{way} ({100 * same / len(names):.2f}%)", flush=True)
    return len(names), len(differing()), unknown


def main():
    parser = argparse.ArgumentParser(prog="./dev conformance", description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="a regular expression for the tests' names")
    parser.add_argument("--suite", action="append", choices=[suite.name for suite in SUITES])
    parser.add_argument("--backend", default="egl", choices=["egl", "osmesa"])
    parser.add_argument("--driver", default="llvmpipe", choices=DRIVERS)
    parser.add_argument("--far", action="store_true", help="behave as across a far link")
    parser.add_argument("--check", action="store_true", help="compare every local answer with the server's")
    parser.add_argument("--failover", action="store_true", help="keep a journal, so the server follows every image")
    parser.add_argument("--slice", type=int, help="a seeded sample of this many tests from each suite")
    parser.add_argument("--passing", type=int, help="a seeded sample of this many tests that pass directly")
    parser.add_argument("--enough", type=float, help="succeed if this percentage passes, whatever the differences")
    parser.add_argument("--again", choices=["differences", "all"], help="repeat relayed tests that have a result")
    parser.add_argument("--fresh", action="store_true", help="forget all results first")
    parser.add_argument("--out", type=Path, default=BUILD / "conformance")
    options = parser.parse_args()
    if options.fresh:
        for path in options.out.glob("*.jsonl"):
            path.unlink()
    with Xvfb() as x, DRIVERS[options.driver].server("--backend", options.backend) as server:
        about = subprocess.run([*server.run_command(), "glxinfo", "-B"], env=relayed_environment(x.display),
                               capture_output=True, text=True, timeout=60)
        if f"renderer string: glrelay ({server.renderer}" not in about.stdout:
            sys.exit(f"programs do not render through glrelay: {about.stderr}")
        counts = [compare(suite, options, server, x.display) for suite in SUITES
                  if not options.suite or suite.name in options.suite]
        wrong_claims = server.status()["wrong_claims"]
        print(*(line for line in server.log().splitlines(keepends=True) if "wrongly" in line), sep="", end="")
    print(f"The server counted {wrong_claims} wrong claims.")
    compared, differences, unknown = map(sum, zip(*counts))
    if compared == 0:
        sys.exit("no test that passes directly matches the pattern")
    if options.enough and 100 * (1 - differences / compared) < options.enough:
        sys.exit(f"fewer than {options.enough}% pass; the output is in {options.out}")
    if unknown and not options.enough:
        sys.exit(f"{unknown} differences are not in {KNOWN.name}; their output is in {options.out}")
    if wrong_claims:
        sys.exit("the client has predicted the driver wrongly")


if __name__ == "__main__":
    main()
