"""Fuzzes one target, or each in turn. The exit status is 1 if there is a finding."""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from . import coverage, findings, sabotage
from .launch import ON_DRIVER, TARGETS, WORK, environment, fuzzer, inputs, make_seeds


def with_histories(target, found, folder):
    """An input may have needed what its context had run before it. The process has left that in a file."""
    histories = [(path, path.read_bytes()) for path in folder.glob("history-*")]
    for path in found:
        last = path.read_bytes()[4:200]
        earlier = [history for history, commands in histories if last in commands]
        yield path if not earlier or findings.report_of(target, path) else earlier[0]


def sort_out(target, found):
    """Returns those that are glrelay's, and not the driver's."""
    places = {}
    found = sorted(found, key=lambda path: path.stat().st_size)
    for path, report in zip(found, findings.with_names([findings.saved_report(path) for path in found])):
        place = "no place, for it hangs" if path.name.startswith("timeout-") else findings.place_in_driver(report)
        places.setdefault(place, []).append(path)
    ours = places.pop(None, [])
    outcomes = findings.show_contained(each[0] for each in places.values())
    for place, paths in places.items():
        outcome = f"; on a server, {next(outcomes)}" if target == "mesa" else ""
        print(f"  {len(paths)} in Mesa at {place}, such as {paths[0].name}{outcome}", flush=True)
    outcomes.close()
    return ours


def fuzz(target, seconds):
    (WORK / "findings").mkdir(exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix=f"{target}-", dir=WORK / "findings"))
    flags = [f"-max_total_time={seconds}", f"-artifact_prefix={folder}/", "-print_final_stats=1"]
    print(f"Fuzzing {target} for {seconds} s; the log is {folder}/log", flush=True)
    with open(folder / "log", "w") as log:
        env = environment(target, GLRELAY_FUZZ_FINDINGS=str(folder))
        # The driver crashes often, and the names in its reports are looked up afterwards, all at once.
        env["ASAN_OPTIONS"] += ":symbolize=0:handle_abort=1:handle_sigill=1" * (target in ON_DRIVER)
        done = subprocess.run(fuzzer(target, *flags, *inputs(target)), env=env, stderr=log)
    runs = re.findall(r"^#(\d+)", (folder / "log").read_text(errors="replace"), re.MULTILINE)
    found = [path for path in folder.iterdir() if path.name.startswith(("crash-", "leak-", "timeout-", "oom-"))]
    if (not runs or done.returncode != 0) and (not found or target in ON_DRIVER):
        sys.exit(f"the fuzzer did not run to its end; see {folder}/log")
    ours = sort_out(target, found) if target in ON_DRIVER else list(with_histories(target, found, folder))
    for path in ours[:3]:
        findings.explain(target, path)
    count = int(runs[-1]) if runs else 0
    print(f"{target}: {count} inputs, {count / seconds:.0f} a second, {len(ours)} findings", flush=True)
    return not ours


def main():
    parser = argparse.ArgumentParser(prog="./dev fuzz", description=__doc__)
    parser.add_argument(
        "target",
        nargs="?",
        default="all",
        choices=["all", *TARGETS, "coverage", "sabotage"],
        help="coverage measures the corpora; sabotage tests the fuzzer itself",
    )
    parser.add_argument("seconds", nargs="?", type=int, help="for each target; 60 by default")
    options = parser.parse_args(["all", *sys.argv[1:]] if sys.argv[1:2] and sys.argv[1].isdigit() else None)
    if options.seconds is not None and options.seconds < 1:
        parser.error("the time has to be at least a second")
    make_seeds()
    if options.target == "coverage":
        return coverage.measure()
    if options.target == "sabotage":
        return sabotage.run(options.seconds or 600)
    return all([fuzz(target, options.seconds or 60) for target in TARGETS if options.target in ("all", target)])


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
