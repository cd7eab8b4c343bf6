"""What the build makes of the system that it finds."""

import os
import re
import subprocess

from harness.processes import BUILD, ROOT


def configure(folder, *flags, **variables):
    # pkg-config takes half a minute over gRPC's modules, so what it has said once is used again.
    cache = (BUILD / "CMakeCache.txt").read_text()
    known = [f"-D{line}" for line in re.findall(r"^(?:grpc_|__pkg_config_\w+_grpc:).*", cache, re.MULTILINE)]
    return subprocess.run(["cmake", "-S", ROOT, "-B", folder, "-G", "Ninja", "-DGLRELAY_BY_FOLDER=OFF", *known, *flags],
                          capture_output=True, text=True, env={**os.environ, **variables})


def targets(folder, *flags):
    """Each source file is one."""
    done = configure(folder, *flags)
    assert done.returncode == 0, done.stderr
    return subprocess.check_output(["ninja", "-C", folder, "-t", "targets", "all"], text=True)


def test_the_product_needs_neither_the_tests_packages_nor_osmesa(tmp_path):
    listed = targets(tmp_path, "-DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON", "-DGLRELAY_OSMESA=OFF")
    assert all(name in listed for name in ("glrelay-worker", "egl_backend", "meshes"))
    assert not any(name in listed for name in ("unit-tests", "osmesa_backend"))


def test_the_client_needs_nothing_of_the_servers_and_goes_where_the_system_keeps_libraries(tmp_path):
    listed = targets(tmp_path, "-DGLRELAY_SERVER=OFF", "-DCMAKE_INSTALL_LIBDIR=lib64")
    assert "GLX_glrelay" in listed and "glrelay-worker" not in listed and "glrelay-server" not in listed
    assert "seccomp" not in (tmp_path / "CMakeCache.txt").read_text()
    assert "lib64/glrelay/glrelay-bridge" in listed
    assert "/lib/" not in "".join(re.findall(r'DESTINATION "[^"]*"', (tmp_path / "cmake_install.cmake").read_text()))


def test_all_that_is_missing_is_named_at_once_with_its_package(tmp_path):
    done = configure(tmp_path, "-DGLRELAY_PYTHON=/bin/false", "-DCMAKE_IGNORE_PATH=/usr/include;/include",
                     PKG_CONFIG_LIBDIR=str(tmp_path))
    packages = re.findall(r"\(([\w+-]+)\)$", done.stderr, re.MULTILINE)
    assert done.returncode != 0 and {"libseccomp-dev", "libasio-dev", "libcli11-dev", "python3-jinja2"} <= set(packages)
    assert [name for name in packages if name not in (ROOT / "dev").read_text()] == []


def test_ctest_has_every_file_of_tests():
    listed = subprocess.check_output(["ctest", "--test-dir", BUILD, "-N"], text=True)
    assert [path.stem for path in (ROOT / "tests" / "e2e").glob("test_*.py") if path.stem not in listed] == []
