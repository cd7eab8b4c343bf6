"""A headless Weston, ended when its `with` block is."""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageChops

from .processes import Background, direct_environment, wait_until

BACKGROUND = (0, 64, 192)
SETTINGS = f"""[core]
idle-time=0
[shell]
background-color=0xff{bytes(BACKGROUND).hex()}
panel-position=none
startup-animation=none
close-animation=none
[input-method]
path=
"""


class Weston(Background):
    def __init__(self, display=None):
        """In a window on this X display, it has a seat."""
        self._folder = tempfile.TemporaryDirectory(prefix="weston-")
        self.folder = Path(self._folder.name)
        (self.folder / "weston.ini").write_text(SETTINGS)
        self.variables = {"XDG_RUNTIME_DIR": str(self.folder), "WAYLAND_DISPLAY": str(self.folder / "socket")}
        backend = "x11" if display else "headless"
        super().__init__(["weston", f"--backend={backend}-backend.so", "--use-pixman", "--width=1280", "--height=900",
                          "--socket=socket", "--debug", f"--config={self.folder}/weston.ini"],
                         env={"PATH": "/usr/bin:/bin", "XDG_RUNTIME_DIR": str(self.folder), "DISPLAY": display or ""},
                         stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            wait_until((self.folder / "socket").exists)
            # The cursor may lie in the first corner.
            wait_until(lambda: self.screen().getpixel((0, 899)) == BACKGROUND)
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_):
        super().__exit__()
        self._folder.cleanup()

    def screen(self):
        subprocess.run(["weston-screenshooter"], env={**direct_environment(), **self.variables}, cwd=self.folder,
                       check=True, timeout=30)
        [path] = self.folder.glob("*.png")
        picture = Image.open(path).convert("RGB")
        path.unlink()
        return picture

    def window(self):
        """The shell puts a window anywhere, so this is whatever differs from the background. None if nothing does."""
        screen = self.screen()
        box = ImageChops.difference(screen, Image.new("RGB", screen.size, BACKGROUND)).getbbox()
        return screen.crop(box) if box else None
