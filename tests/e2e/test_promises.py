"""What was written from a release's docs keeps working. test_recordings.py opens what each release has stored."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from harness.command_line import assert_fails_with
from harness.pictures import FIXTURE, program, saved_frames
from harness.processes import BUILD, GLRELAY, ROOT, direct_environment, relayed_environment
from harness.wire import intercepting

RELEASE = "ec45dfc"


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The release's source, none of which is built but its examples."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode != 0:
        pytest.skip(f"{RELEASE} is not in this checkout's history; `git fetch --unshallow` brings it")
    folder = tmp_path_factory.mktemp("released")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return folder


def compiled(source, folder):
    library = BUILD / "lib" / "glrelay"
    cache = (BUILD / "CMakeCache.txt").read_text()
    # A build from conda has a compiler and a run-time of its own.
    compiler, flags = (re.search(rf"^CMAKE_{name}:\w+=(.*)", cache, re.M)[1]
                       for name in ("CXX_COMPILER", "EXE_LINKER_FLAGS"))
    output(compiler, *flags.split(), f"-idirafter{Path(compiler).parents[1]}/include", "-std=c++20", source, "-o",
           folder / "program", f"-I{ROOT}/client_lib/include", f"-I{BUILD}/generated/public", f"-L{library}",
           "-lglrelay", "-Wl,--allow-shlib-undefined")
    return folder / "program"


def test_the_released_demo_compiles_and_draws_what_todays_does(released, tmp_path):
    demos = {"old": compiled(released / "examples" / "meshes.cpp", tmp_path), "new": BUILD / "bin" / "meshes"}
    for name, demo in demos.items():
        (tmp_path / name).mkdir()
        output(GLRELAY, "run", "--", demo, tmp_path / name / "demo.png", env=direct_environment())
    assert saved_frames(tmp_path / "new") == saved_frames(tmp_path / "old") != {}


def test_the_released_manuals_program_compiles_with_each_way_to_connect(released, tmp_path):
    [text] = re.findall(r"```cpp\n(.*?)```", (released / "docs" / "usage.md").read_text(), re.DOTALL)
    (tmp_path / "blue.cpp").write_text(text + """
        void other_ways(const glrelay::Options& options, const glrelay::Credentials& credentials) {
          glrelay::check_server(options), glrelay::check_server(options, credentials);
          glrelay::connect(options, credentials);
        }""")
    output(GLRELAY, "run", "--", compiled(tmp_path / "blue.cpp", tmp_path), cwd=tmp_path, env=direct_environment())
    assert Image.open(tmp_path / "blue.png").getcolors() == [(640 * 480, (0, 128, 255))]


def test_the_released_python_client_draws_what_todays_does(released, egl_server, tmp_path):
    for name, tree in (("old", released), ("new", ROOT)):
        (tmp_path / name).mkdir()
        output(sys.executable, tree / "examples" / "wire_client.py", egl_server.address, tmp_path / name / "stars.png")
    assert saved_frames(tmp_path / "new") == saved_frames(tmp_path / "old") != {}


def test_no_flag_or_variable_has_gone(released):
    def names(text):
        return set(re.findall(r"--[a-z][a-z-]+|GLRELAY_\w+", text.replace("\\-", "-")))

    commands = re.findall(r"^  (\w+)  ", output(GLRELAY, "--help"), re.MULTILINE)
    today = names("".join(output(GLRELAY, command, "--help") for command in commands))
    # The library reads some variables that stand for no flag.
    for part in ("bin/glrelay", "lib/glrelay/libglrelay.so"):
        today |= set(re.findall(r"GLRELAY_\w+", (BUILD / part).read_text("latin-1"), re.ASCII))
    promised = names((released / "cli" / "glrelay.1").read_text())
    assert len(promised) > 50 and promised - today == set()


@pytest.mark.parametrize("path, entry", [
    ("proto/registry/opcodes.txt", r"(?m)^\d+ \w+"),
    ("proto/relay.proto", r"[\w<>, ]+ = \d+;"),
    ("client_lib/include/glrelay/glrelay.h", r"\b(?:class|struct) \w+|\bk[A-Z]\w+|\w+(?=\(| =|;)"),
], ids=["opcodes", "fields", "api"])
def test_no_opcode_field_or_name_of_the_api_has_gone(released, path, entry):
    old, new = (set(re.findall(entry, re.sub(r"//.*", "", (tree / path).read_text()))) for tree in (released, ROOT))
    assert len(old) > 50 and old - new == set()


def lacking(feature, also_in_probes=True):
    def change(message):
        if feature in message.welcome.features and (also_in_probes or message.welcome.formats):
            message.welcome.features.remove(feature)
    return change


def test_a_server_that_is_too_old_gets_one_line(egl_server, tmp_path):
    with intercepting(egl_server, on_received=lacking("pixmaps")) as old:
        assert_fails_with("upgrade the server first", "run", "--server", old.address, "--", "true")
        assert_fails_with("upgrade the server first", "render", FIXTURE, "--out", tmp_path, "--server", old.address)


def test_so_does_an_old_one_in_a_pool_whose_probe_another_has_answered(egl_server):
    with intercepting(egl_server, on_received=lacking("predict", also_in_probes=False)) as old:
        done = subprocess.run([*old.run_command(), *program("headless.py", "surfaceless")], env=relayed_environment(),
                              capture_output=True, text=True, timeout=60)
    assert done.returncode == 69 and done.stderr.count("\n") == 1 and "upgrade the server first" in done.stderr
