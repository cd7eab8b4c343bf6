"""glrelay as its users get it, with no build tree in sight."""

import re
import shutil
import subprocess

import pytest
from PIL import Image

from harness.processes import BUILD, ROOT, direct_environment

PROJECT = """cmake_minimum_required(VERSION 3.20)
project(outside CXX)
find_package(glrelay 0.2 REQUIRED)
add_executable(blue blue.cpp)
target_link_libraries(blue PRIVATE glrelay::glrelay)
"""


def shell(script, display=None, **options):
    """In a mount namespace where the checkout is an empty folder."""
    hidden = ["unshare", "--mount", "bash", "-ec", f'mount -t tmpfs none "$0"; {script}', ROOT]
    done = subprocess.run(
        hidden, env=direct_environment(display), capture_output=True, text=True, timeout=1500, **options
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def from_packages(folder):
    """dpkg installs into a layer over this machine's own files, which only the test sees."""
    shutil.copytree(BUILD / "packages", folder / "packages")
    layers = f"""mkdir -p {folder}/layers; mount -t tmpfs none {folder}/layers
        for top in usr var etc; do mkdir {folder}/layers/$top {folder}/layers/$top.work
        layer={folder}/layers/$top
        mount -t overlay -o lowerdir=/$top,upperdir=$layer,workdir=$layer.work none /$top; done"""
    return f"{layers}; dpkg --install --no-triggers {folder}/packages/*.deb >&2; prefix=/usr"


def from_clone(folder):
    subprocess.run(["git", "clone", "-q", ROOT.as_uri(), folder / "clone"], check=True)
    shell(
        """cmake -S clone -B clone/out -G Ninja -DGLRELAY_TESTS=OFF; ninja -C clone/out -j "$(nproc)"
        cmake --install clone/out --prefix "$PWD/first"; rm -rf clone; mv first "moved on" """,
        cwd=folder,
    )
    return f'prefix="{folder}/moved on"'


@pytest.fixture(scope="module", params=[from_packages, from_clone])
def installed(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    prepare = request.param(folder)
    return lambda script, **options: shell(f'{prepare}; PATH="$prefix/bin:$PATH"; {script}', **options)


def test_it_runs_glxgears(installed, display, tmp_path):
    output = installed(
        "glrelay run --frames-out frames -- timeout 3 stdbuf -oL glxgears -info || (($? == 124))",
        display=display,
        cwd=tmp_path,
    )
    assert "GL_RENDERER   = glrelay (llvmpipe" in output
    assert len(Image.open(tmp_path / "frames" / "frame-000005.png").getcolors(1 << 24)) > 20


def test_an_outside_project_builds_the_manuals_example_and_draws(installed, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    (tmp_path / "blue.cpp").write_text(
        re.search(r"```cpp\n(.*?)```", (ROOT / "docs" / "cpp-api.md").read_text(), re.DOTALL)[1]
    )
    installed(
        'cmake -B out -G Ninja -DCMAKE_PREFIX_PATH="$prefix"; ninja -C out; glrelay run -- out/blue', cwd=tmp_path
    )
    assert Image.open(tmp_path / "blue.png").getcolors() == [(640 * 480, (0, 128, 255))]


def test_the_man_page_and_the_completion_know_every_flag(installed, tmp_path):
    output = installed(
        """source "$prefix/share/bash-completion/completions/glrelay"
        offer() { COMP_WORDS=(glrelay "$@"); COMP_CWORD=$#; _glrelay glrelay; echo "${COMPREPLY[*]}"; }
        offer ren; offer run --codec l; offer serve --log-format ""
        for command in run serve render dump status doctor record ssh fuzz; do offer $command --; done""",
        cwd=tmp_path,
    ).splitlines()
    assert output[:3] == ["render", "lossless", "text json"] and "--max-memory" in output[4] and "--shard" in output[5]
    page = subprocess.run(
        ["groff", "-man", "-Tascii", "-ww", "-rHY=0", "-P-cbou", ROOT / "cli" / "glrelay.1"],
        capture_output=True,
        text=True,
    )
    assert page.stderr == "" and [flag for flag in " ".join(output[3:]).split() if flag not in page.stdout] == []


def test_with_the_packages_a_wrapper_may_replace_both_of_the_loaders_variables(display, tmp_path):
    script = "glrelay run -- env LD_LIBRARY_PATH= LD_PRELOAD= sh -c 'glxinfo -B; es2_info'"
    assert shell(f"{from_packages(tmp_path)}; {script}", display, cwd=tmp_path).count("glrelay (llvmpipe") >= 3
