"""The share of the hand-written lines that the corpora reach."""

import json
import subprocess
import tempfile

from .launch import FUZZER, environment, fuzzer, inputs

PARTS = {
    "decoder": ["render_core/commands/", "render_core/gl/", "proto/wire/"],
    "size rules": ["proto/sizes/"],
    "rebasing": ["render_core/draws/", "proto/vertices/"],
}
# Not mesa, whose corpus can end a run at any time.
COUNTED = ["decoder", "envelope", "client"]
WANTED = 0.9


def measure():
    with tempfile.TemporaryDirectory() as folder:
        for target in COUNTED:
            env = environment(target, LLVM_PROFILE_FILE=f"{folder}/{target}")
            subprocess.run(fuzzer(target, "-runs=0", *inputs(target)), env=env, check=True, capture_output=True)
        subprocess.run(["llvm-profdata", "merge", "-o", "all", *COUNTED], cwd=folder, check=True)
        summary = subprocess.check_output(
            ["llvm-cov", "export", "--summary-only", FUZZER, f"-instr-profile={folder}/all"]
        )
    files = {each["filename"]: each["summary"]["lines"] for each in json.loads(summary)["data"][0]["files"]}
    enough = True
    for part, folders in PARTS.items():
        own = {name: lines for name, lines in files.items() if any(folder in name for folder in folders)}
        covered, count = (sum(lines[key] for lines in own.values()) for key in ("covered", "count"))
        print(f"{part}: {covered} of {count} lines, {covered / count:.1%}")
        for name, lines in own.items():
            if lines["covered"] < WANTED * lines["count"]:
                print(f"  {name.rsplit('/', 1)[1]}: {lines['covered']} of {lines['count']}")
        enough = enough and covered >= WANTED * count
    return enough
