"""What the build leaves out where the system lacks it."""

import subprocess

from harness.processes import ROOT


def targets(folder, *flags):
    """Each source file is one."""
    subprocess.run(["cmake", "-S", ROOT, "-B", folder, "-G", "Ninja", "-DGLRELAY_BY_FOLDER=OFF", *flags],
                   check=True, capture_output=True)
    return subprocess.check_output(["ninja", "-C", folder, "-t", "targets", "all"], text=True)


def test_the_product_needs_neither_the_tests_packages_nor_osmesa(tmp_path):
    listed = targets(tmp_path, "-DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON", "-DGLRELAY_OSMESA=OFF")
    assert all(name in listed for name in ("glrelay-worker", "egl_backend", "meshes"))
    assert not any(name in listed for name in ("unit-tests", "osmesa_backend"))


def test_the_client_needs_nothing_of_the_servers(tmp_path):
    listed = targets(tmp_path, "-DGLRELAY_SERVER=OFF")
    assert "GLX_glrelay" in listed and "glrelay-worker" not in listed and "glrelay-server" not in listed
    assert "seccomp" not in (tmp_path / "CMakeCache.txt").read_text()
