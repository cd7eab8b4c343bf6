"""The targets, where their files are, and how the fuzzer is started."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness.pictures import program
from harness.processes import BUILD, GLRELAY, ROOT, Xvfb, direct_environment

FUZZ_BUILD = Path(os.environ.get("GLRELAY_FUZZ_BUILD", ROOT / "build-fuzz"))
FUZZER = FUZZ_BUILD / "bin" / "glrelay-fuzz"
WORK = ROOT / "build-fuzz" / "work"
REGRESSIONS = ROOT / "tests" / "fuzz" / "regressions"
# Each target's folder of seeds, and its longest input.
TARGETS = {
    "decoder": ("batches", 1024),
    "mesa": ("batches", 2500),
    "analysis": ("batches", 4096),
    "envelope": ("messages", 4096),
    "client": ("client", 512),
    "cache": ("cache", 256),
    "answers": ("answers", 6000),
    "frames": ("frames", 8192),
    "replies": ("replies", 4096),
    "recording": ("recording", 4096),
}
# These run the real driver, which crashes and leaks.
ON_DRIVER = ("mesa", "answers")
# An input frees little, and a small quarantine saves page faults.
QUICK_ASAN = "quarantine_size_mb=8:malloc_context_size=6:allocator_release_to_os_interval_ms=-1"
# Mesa leaks by design, and copes with a failed allocation. It would take long to clear a large one.
DRIVER_ASAN = ":detect_leaks=0:allocator_may_return_null=1:max_allocation_size_mb=24:malloc_context_size=2"
SCENES = ["lit_lists", "pixel_store", "framebuffer_and_mapping", "front_buffer", "font", "pbuffer_and_pixmap"]


def environment(target, **variables):
    return {
        **direct_environment(),
        "ASAN_OPTIONS": QUICK_ASAN + (DRIVER_ASAN if target in ON_DRIVER else ""),
        "UBSAN_OPTIONS": "print_stacktrace=1",
        "LLVM_PROFILE_FILE": os.devnull,
        "LP_NUM_THREADS": "0",
        # A shader draws a few pixels, and is never worth optimizing.
        "GALLIVM_PERF": "nopt",
        "MESA_SHADER_CACHE_DISABLE": "true",
        **variables,
    }


def fuzzer(target, *arguments, program=FUZZER):
    limits = [f"-max_len={TARGETS[target][1]}", "-timeout=20", "-rss_limit_mb=3000", "-detect_leaks=0"]
    # These would weigh every input again and again, look up the name of every function that is reached,
    # and list the corpus each second for inputs that no other process adds.
    limits += ["-entropic=0", "-print_funcs=0", "-reload=0"]
    return [str(part) for part in [program, f"--target={target}", *limits, *arguments]]


def make_seeds():
    """Records the GL tests and some scenes, and cuts the recordings up."""
    if all((WORK / "seeds" / folder).exists() for folder, _ in TARGETS.values()):
        return
    print("Recording the tests for seeds", flush=True)
    with tempfile.TemporaryDirectory() as folder, Xvfb() as x:
        env = direct_environment(x.display)
        quiet = {"check": True, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(program("gl-tests"), env={**env, "GLRELAY_RECORD": f"{folder}/gl.glr"}, **quiet)
        for scene in SCENES:
            record = [GLRELAY, "run", "--record", f"{folder}/{scene}.glr", "--"]
            subprocess.run([*record, *program("scenes", scene, 32, 32)], env=env, **quiet)
        subprocess.run(
            [BUILD / "bin" / "glrelay-fuzz", "seeds", f"{folder}/seeds", *Path(folder).glob("*.glr")], check=True
        )
        shutil.copytree(f"{folder}/seeds", WORK / "seeds", dirs_exist_ok=True)


def inputs(target):
    """The corpus, which grows from run to run, and then what it started from."""
    (WORK / "corpus" / target).mkdir(parents=True, exist_ok=True)
    folders = [WORK / "corpus" / target, WORK / "seeds" / TARGETS[target][0]]
    return folders + [REGRESSIONS / target] * (REGRESSIONS / target).exists()
