"""The drivers that a machine with no GPU can run, and a GPU's own."""

import atexit
import ctypes
import functools
import os
import shutil
import tempfile
from dataclasses import dataclass, field

from .processes import BUILD, OWN_RENDERER, Server, direct_environment

HAS_OSMESA = "GLRELAY_OSMESA:INTERNAL=1" in (BUILD / "CMakeCache.txt").read_text()
HAS_LANDLOCK = ctypes.CDLL(None).syscall(444, None, ctypes.c_size_t(0), 1) > 0
BACKENDS = ["egl", "osmesa"] if HAS_OSMESA else ["egl"]


@functools.cache
def strict_folder():
    """A worker is another user, who may not be able to reach the build."""
    folder = tempfile.mkdtemp(prefix="glrelay-strict-")
    atexit.register(shutil.rmtree, folder)
    shutil.copy(BUILD / "strict" / "libEGL.so.1", folder)
    os.chmod(folder, 0o755)
    return folder


@dataclass(frozen=True)
class Driver:
    # How GL_RENDERER starts when a program renders directly.
    renderer: str
    variables: dict = field(default_factory=dict)
    # The server has the layer of tests/strict over it, and a program that renders directly has not.
    is_strict: bool = False
    device: str = "software"

    def direct_environment(self, display=None):
        return {**direct_environment(display), "IS_ORACLE": "1", **self.variables}

    def server_environment(self, **variables):
        layer = {"LD_LIBRARY_PATH": strict_folder()} if self.is_strict else {}
        return {**os.environ, **self.variables, **layer, **variables}

    def server(self, *flags, device=None, variables=None, **options):
        server = Server("--device", device or self.device, *flags,
                        env=self.server_environment(**variables or {}), **options)
        server.driver = self
        server.renderer = "Strict" if self.is_strict else self.renderer
        return server


LLVMPIPE = Driver("llvmpipe")
STRICT = Driver("llvmpipe", is_strict=True, device="0")
DRIVERS = {
    "llvmpipe": LLVMPIPE,
    "zink": Driver("zink", {"GALLIUM_DRIVER": "zink", "GLRELAY_FRAMES_ON": "gpu"}),
    "shaders": Driver("llvmpipe", {"GLRELAY_FRAMES_ON": "gpu"}),
    "softpipe": Driver("softpipe", {"GALLIUM_DRIVER": "softpipe"}),
    "glthread": Driver("llvmpipe", {"mesa_glthread": "true"}),
    "strict": STRICT,
    **({"machine": Driver(OWN_RENDERER, device="auto")} if OWN_RENDERER else {}),
}
