"""Unmodified programs, and the habits of real ones."""

import json
import re
import subprocess

import numpy
import pytest
from PIL import Image

from harness.pictures import assert_same, direct_pictures, glmark2_validates, output_of, program, relayed_pictures
from harness.processes import BUILD, direct_environment, relayed_environment


def relayed(server, command, display, *flags):
    return subprocess.run(
        [*server.run_command(*flags), *command],
        env=relayed_environment(display),
        capture_output=True,
        text=True,
        timeout=300,
    )


def test_glxinfo_shows_the_drivers_version_and_only_relayed_extensions(server, display):
    ours = relayed(server, ["glxinfo"], display).stdout
    direct = subprocess.check_output(["glxinfo"], env=direct_environment(display), text=True)
    assert "OpenGL renderer string: glrelay (llvmpipe" in ours
    assert re.findall(r"OpenGL (?:core profile )?version string.*", ours) == re.findall(
        r"OpenGL (?:core profile )?version string.*", direct
    )
    names = set(re.findall(r"GL_\w+", ours))
    assert names - set(re.findall(r"GL_\w+", direct)) == {
        "GL_ATI_element_array",
        "GL_ATI_vertex_array_object",
        "GL_MESAX_array_element_base",
    }
    assert len(names) > 280 and not names & {"GL_AMD_pinned_memory", "GL_EXT_memory_object_fd", "GL_EXT_memory_object"}


def test_glxgears_makes_no_round_trip_in_a_steady_frame(server, display, tmp_path):
    relayed(server, ["timeout", "2", "glxgears"], display, "--stats", tmp_path / "stats.json")
    stats = json.loads((tmp_path / "stats.json").read_text())
    assert stats["frames"] > 20 and stats["bytes_sent"] > 0 and stats["bytes_received"] > 0
    assert stats["round_trips"] == sum(stats["round_trips_by_call"].values())
    assert set(stats["round_trips_by_call"]) <= {"(creating a context)", "glGenLists"} and stats["round_trips"] <= 4


@pytest.mark.parametrize("name", ["glmark2", "glmark2-es2"])
def test_glmark2_validates_every_scene_that_it_does_directly(server, display, name):
    if name == "glmark2-es2" and server.backend == "osmesa":
        pytest.skip("OSMesa has no OpenGL ES")
    direct = glmark2_validates(name, display)
    assert glmark2_validates(name, display, server) == direct and len(direct) > 20


@pytest.mark.parametrize("platform", ["default", "surfaceless", "device"])
def test_a_headless_script_equals_direct_rendering(server, platform, tmp_path):
    expected = direct_pictures(program("headless.py", "surfaceless"))
    assert_same(relayed_pictures(server, program("headless.py", platform), flags=["--frames-out", tmp_path]), expected)
    assert_same([numpy.array(Image.open(tmp_path / "frame-000000.png"))], expected)


@pytest.mark.parametrize("when", ["before", "after"])
def test_a_program_may_use_grpc_and_protobuf_itself(egl_server, when):
    assert_same(
        relayed_pictures(egl_server, program("headless.py", "surfaceless", when)),
        direct_pictures(program("headless.py", "surfaceless")),
    )


@pytest.mark.parametrize("habit, says", [("forks", b""), ("exits_while_current", b"drew at exit\n"), ("signals", b"")])
def test_the_client_is_a_good_guest(egl_server, display, habit, says):
    assert (
        output_of([*egl_server.run_command(), *program("guest", habit)], relayed_environment(display), "glrelay")
        == says
    )


@pytest.mark.parametrize("order", ["gl,x", "x,gl"])
def test_libgl_and_the_display_close_in_either_order(egl_server, display, order):
    done = relayed(egl_server, program("unloading.py", order), display)
    assert (done.returncode, done.stdout.count("glrelay (llvmpipe")) == (0, 2), done.stderr


@pytest.mark.parametrize("api", ["glx", "egl"])
def test_a_vendor_library_exports_only_its_entry_point_and_links_no_mesa(api):
    library = BUILD / "lib" / "glrelay" / f"lib{api.upper()}_glrelay.so.0"
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", "--format=just-symbols", library], text=True)
    assert symbols.split() == [f"__{api}_Main"]
    assert not re.search(r"mesa|glapi|LLVM|grpc", subprocess.check_output(["ldd", library], text=True), re.IGNORECASE)


def test_the_demo_draws_its_meshes_without_a_display(server, tmp_path):
    done = relayed(server, program("meshes", tmp_path / "demo.png"), None)
    assert done.stdout.startswith("glrelay (llvmpipe"), done.stderr
    assert len(Image.open(tmp_path / "demo.png").getcolors(1 << 24)) > 20000


def test_a_library_behind_the_glx_shim_still_finds_the_functions_that_it_wraps():
    # ASan's run-time finds them with RTLD_NEXT, and calls itself for ever if that counts from the shim.
    wrapper = subprocess.check_output(["g++", "-print-file-name=libasan.so"], text=True).strip()
    env = {"LD_PRELOAD": f"libglrelay_glx_shim.so {wrapper}", "LD_LIBRARY_PATH": BUILD / "lib" / "glrelay"}
    done = subprocess.run(["/bin/true"], env={**env, "ASAN_OPTIONS": "verify_asan_link_order=0"}, timeout=10)
    assert done.returncode == 0
