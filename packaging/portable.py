"""Makes the portable archive of a build from conda's environment: portable.py BUILD PREFIX OUT.

Every library but the C library's goes along. Each gets a name of its own, so that neither a program nor the host's
driver ever gets one of them in place of its own. Only the compiler's run-time keeps its names. That lies in a folder
which the worker does not search, since the host's driver needs the host's.
"""

import hashlib
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OF_GLIBC = re.compile(r"(lib(c|m|dl|rt|pthread|resolv|anl|util)\.so|ld-linux)")
RUN_TIME = {"libstdc++.so.6", "libgcc_s.so.1"}
# They must not bring a C++ run-time along.
FOR_DRIVER = re.compile(r"glrelay-worker|libopenh264")
NEWEST_GLIBC = (2, 28)
ONLY_HEADERS = {"asio", "cli11", "cpp-httplib", "libhwy", "nlohmann_json"}


def output_of(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True)


def own_name(library: str) -> str:
    return library if library in RUN_TIME else library.replace(".so", "-glrelay.so", 1)


def bundle(tree: Path, prefix: Path) -> None:
    private = tree / "lib" / "glrelay"
    own = {path.name for path in private.iterdir()}
    waiting = [tree / "bin" / "glrelay",
               *(path for path in private.rglob("*") if path.is_file() and path.read_bytes().startswith(b"\x7fELF"))]
    (private / "libraries" / "run-time").mkdir(parents=True)
    for file in waiting:
        subprocess.run(["strip", "--strip-unneeded", file], check=True)
        versions = re.findall(r"\bGLIBC_(\d+)\.(\d+)", output_of("readelf", "--version-info", file))
        if max(((int(major), int(minor)) for major, minor in versions), default=NEWEST_GLIBC) > NEWEST_GLIBC:
            sys.exit(f"{file.name} needs a later glibc than {NEWEST_GLIBC}")
        needed = [name for name in output_of("patchelf", "--print-needed", file).split()
                  if name not in own and not OF_GLIBC.match(name)]
        for name in needed:
            copy = private / "libraries" / ("run-time" if name in RUN_TIME else "") / own_name(name)
            if not copy.exists():
                waiting.append(shutil.copy(prefix / "lib" / name, copy))
                # OpenSSL would read its settings there, and on another machine anyone might make that folder.
                here = os.fsencode(prefix.resolve())
                copy.write_bytes(copy.read_bytes().replace(here, b"/proc/none".ljust(len(here), b"_")[:len(here)]))
        changes = [word for name in needed if name not in RUN_TIME
                   for word in ("--replace-needed", name, own_name(name))]
        if file.name in RUN_TIME:
            continue
        if file.parent.name == "libraries":
            changes += ["--set-soname", file.name]
        folders = [private, private / "libraries",
                   *[private / "libraries" / "run-time"] * (not FOR_DRIVER.match(file.name))]
        run_path = ":".join(f"$ORIGIN/{os.path.relpath(folder, file.parent)}" for folder in folders)
        if changes:
            subprocess.run(["patchelf", *changes, file], check=True)
        # Unlike a RUNPATH, an RPATH comes before a cluster's LD_LIBRARY_PATH.
        subprocess.run(["patchelf", "--force-rpath", "--set-rpath", run_path, file], check=True)


def copy_licences(tree: Path, build: Path, prefix: Path) -> None:
    """Of the packages that a library or a header has come from. conda keeps them in its cache."""
    shutil.copytree(build / "downloads/usr/share/doc/libprotozero-dev", tree / "share/doc/glrelay/licences/protozero",
                    ignore=lambda _, names: set(names) - {"copyright"})
    bundled = {path.name for path in (tree / "lib/glrelay/libraries").rglob("*.so*")}
    for record in (json.loads(path.read_text()) for path in (prefix / "conda-meta").glob("*.json")):
        licences = Path(record.get("extracted_package_dir", ""), "info", "licenses")
        is_used = record["name"] in ONLY_HEADERS or any(own_name(Path(file).name) in bundled
                                                        for file in record["files"])
        if is_used and licences.is_dir():
            shutil.copytree(licences, tree / "share/doc/glrelay/licences" / record["name"])


def main() -> None:
    build, prefix, out = map(Path, sys.argv[1:])
    version = output_of(build / "bin" / "glrelay", "--version").split()[1]
    name = f"glrelay-{version}-{platform.machine()}"
    tree = out / "share" / "glrelay" / "portable"
    shutil.rmtree(tree, ignore_errors=True)
    with tempfile.TemporaryDirectory() as installed:
        output_of("cmake", "--install", build, "--prefix", installed)
        # The C++ API is for a program that shares its compiler's run-time, and so is left out.
        unwanted = ["include", "cmake", "systemd", "libglrelay.so", "libGLX_glrelay.so", "libEGL_glrelay.so"]
        shutil.copytree(installed, tree, ignore=shutil.ignore_patterns(*unwanted))
    for link in (tree / "lib").glob("*.so.0"):
        link.unlink()
    bundle(tree, prefix)
    copy_licences(tree, build, prefix)
    (tree / "share" / "glrelay").mkdir(exist_ok=True)
    shutil.copy(ROOT / "cli" / "ssh" / "receive.sh", tree / "share" / "glrelay")
    (tree / "share" / "glrelay" / "machine").write_text(platform.machine())
    files = sorted(path for path in tree.rglob("*") if path.is_file() and path.stat().st_size > 0)
    (tree / "SHA256SUMS").write_text("".join(
        f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.relative_to(tree)}\n" for path in files))
    (out / "packages").mkdir(exist_ok=True)
    archive = out / "packages" / f"{name}.tar.gz"
    output_of("tar", "-czf", archive, "--owner=0", "--group=0", "--mode=a+rX,go-w", f"--transform=s,^\\.,{name},", "-C",
              tree, ".")
    print(archive)


if __name__ == "__main__":
    main()
