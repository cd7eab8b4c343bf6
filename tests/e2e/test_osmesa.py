"""glrelay's libOSMesa, held against Mesa's."""

import ctypes.util
import subprocess

import pytest

from harness.cases import case, passes, run_case
from harness.drivers import HAS_OSMESA, STRICT
from harness.pictures import program, rendered, saved_frames
from harness.processes import BUILD, GLRELAY

pytestmark = pytest.mark.skipif(not HAS_OSMESA, reason="this system has no OSMesa to compare with")
PRIVATE = [GLRELAY, "run", "--"]
SCRIPT = program("osmesa_script.py")


def api():
    return [case("osmesa_api", "-lOSMesa")]


def relayed_lines(launcher, command, **variables):
    done = run_case(launcher, command, **variables)
    assert done.returncode == 0 and "glrelay (" in done.stderr and "not relayed" not in done.stderr, done.stderr
    return done.stdout.splitlines()


def test_the_whole_api_gives_mesas_bytes_on_either_back_end(server):
    assert relayed_lines(server.run_command(), api()) == passes([], api()).splitlines()
    passes(server.run_command(), [*api(), "three-channels"])


def test_it_does_so_through_shared_memory_and_on_a_strict_driver():
    expected = passes([], api()).splitlines()
    assert relayed_lines(PRIVATE, api()) == expected
    with STRICT.server() as server:
        # What comes before a colon may name the driver.
        assert [line.split(":")[-1] for line in relayed_lines(server.run_command(), api())] == [
            line.split(":")[-1] for line in expected]


def test_pyopengl_gets_mesas_bytes_and_ctypes_finds_it(server):
    assert relayed_lines(server.run_command(), SCRIPT) == passes([], SCRIPT).splitlines()
    relayed_lines(server.run_command(), [*SCRIPT, "find"])


def test_a_server_that_is_started_under_run_still_gets_mesas_library():
    assert relayed_lines([*PRIVATE, *PRIVATE], SCRIPT, GLRELAY_BACKEND="osmesa") == passes([], SCRIPT).splitlines()


def test_its_flushes_are_frames_and_can_be_recorded(tmp_path):
    relayed_lines([GLRELAY, "run", "--frames-out", tmp_path / "out", "--"], SCRIPT)
    assert relayed_lines([GLRELAY, "record", tmp_path / "a.glr", "--"], SCRIPT) == passes([], SCRIPT).splitlines()
    assert len(saved_frames(tmp_path / "out")) == 5
    assert rendered(tmp_path / "a.glr", tmp_path / "rendered") == saved_frames(tmp_path / "out")


def test_it_exports_every_name_that_mesas_library_does():
    def names(library):
        listed = subprocess.check_output(["nm", "-D", "--defined-only", "-j", library], text=True)
        return {name for name in listed.split() if name.startswith(("gl", "OSMesa"))}

    mesas = subprocess.check_output(["cc", f"-print-file-name={ctypes.util.find_library('OSMesa')}"], text=True).strip()
    assert len(names(mesas)) > 1000 and names(mesas) <= names(BUILD / "lib/glrelay/osmesa/libOSMesa.so.8")
