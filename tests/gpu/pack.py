"""Packs this build, its tests and the Debian packages that they need, for a GPU machine that has no network."""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness.processes import BUILD, ROOT

PACKAGES = """
bash coreutils hostname dash sed grep findutils util-linux libc-bin dpkg strace xvfb
libgl1-mesa-dri libglx-mesa0 libegl-mesa0
libgles2 libopengl0 mesa-utils glmark2-x11 glmark2-es2-x11 piglit waffle-utils picom x11-apps qmlscene qtchooser
qml-module-qtquick2 qml-module-qtquick-window2 fonts-dejavu-core python3-pytest python3-pytest-xdist python3-numpy
python3-pil python3-grpcio python3-protobuf python3-lz4 python3-opengl protobuf-compiler
""".split()
# Piglit's generated tests are 2 GB of shaders, which try the driver's compiler and hardly the relay.
LEFT_OUT = re.compile(r"/usr/share/(doc|man|info|locale)/|/piglit/generated_tests/")
OWN_FILES = ["tests", "examples", "proto/relay.proto", "proto/registry", "setup.cfg"]
BUILT_FILES = ["bin", "lib", "strict", "CMakeCache.txt"]
PART = "52M"


def lines_of(*command):
    return subprocess.check_output(command, text=True).splitlines()


def packaged_files():
    others = (f"--no-{kind}" for kind in ("recommends", "suggests", "conflicts", "breaks", "replaces", "enhances"))
    needed = set(lines_of("apt-cache", "depends", "--recurse", "--installed", *others, *PACKAGES))
    states = map(str.split, lines_of("dpkg-query", "-W", "-f", "${db:Status-Status} ${Package} ${binary:Package}\n"))
    installed = [whole for state, name, whole in states if state == "installed" and name in needed]
    return [line for line in lines_of("dpkg", "-L", *installed) if line.startswith("/") and not LEFT_OUT.search(line)]


def linked_files(folder):
    """The system's libraries that the programs and libraries in a folder load, with the links that lead to them."""
    found = subprocess.run(["ldd", *(path for path in folder.rglob("*") if path.is_file())], capture_output=True,
                           text=True).stdout
    return [each for path in re.findall(r"=> (/(?:usr/)?lib\S+)", found) for each in (path, os.path.realpath(path))]


def stage(folder, extra):
    """What no package has, in the places that it will have over there."""
    checkout = folder / "glrelay"
    for source, target, names in ((ROOT, checkout, OWN_FILES), (BUILD, checkout / "build", BUILT_FILES)):
        target.mkdir(parents=True)
        subprocess.run(["cp", "-a", "--parents", *names, target], cwd=source, check=True)
    if extra:
        shutil.copytree(extra, folder / "opt" / "extra", symlinks=True)
    for name in ("dev", "proc", "sys", "tmp", "etc/ld.so.conf.d"):
        (folder / name).mkdir(parents=True)
    for name in ("bin", "sbin", "lib", "lib64"):
        (folder / name).symlink_to(f"usr/{name}")
    # The packages' own scripts would have made these.
    (folder / "etc/hosts").write_text("127.0.0.1 localhost\n")
    (folder / "etc/ld.so.conf.d/more.conf").write_text(
        "".join(f"{path}\n" for path in ("/usr/lib/nvidia", "/opt/extra/lib", *Path("/usr/lib").glob("*/blas"),
                                         *Path("/usr/lib").glob("*/lapack"))))


def main():
    parser = argparse.ArgumentParser(prog="./dev gpu", description=__doc__)
    parser.add_argument("--extra", type=Path, help="a folder whose bin and lib go along, such as VirtualGL's")
    options = parser.parse_args()
    out = BUILD / "gpu"
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name, "root")
        stage(folder, options.extra)
        # Debian lists some files by the links /bin and /lib.
        files = {Path(path).parent.resolve() / Path(path).name
                 for path in [*packaged_files(), *linked_files(folder), "/var/lib/dpkg/status"]}
        listing = Path(name, "files")
        listing.write_text("".join(f"{path.relative_to('/')}\n" for path in sorted(files)
                                   if path.parent != Path("/") and (path.is_symlink() or path.is_file())))
        subprocess.run(["tar", "-cf", Path(name, "archive"), "-I", "xz -T0 -3", "--owner=0", "--group=0",
                        "--mode=a+rX", "-C", folder, ".", "-C", "/", "--verbatim-files-from", "-T", listing],
                       check=True)
        subprocess.run(["split", "-d", "-b", PART, Path(name, "archive"), "part-"], cwd=out, check=True)
    parts = sorted(path.name for path in out.iterdir())
    (out / "parts.sha256").write_bytes(subprocess.check_output(["sha256sum", *parts], cwd=out))
    shutil.copy(Path(__file__).with_name("run"), out)
    print(f'Copy the folder {out}, with its {len(parts)} parts, to the machine with the GPU, and start "run" in it.')


if __name__ == "__main__":
    main()
