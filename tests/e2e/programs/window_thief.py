"""Asks the server to show frames in a window that is not this program's, and says where they went.

    window_thief.py WINDOW [mark]
"""

import ctypes
import os
import struct
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "examples"))

from wire_client import CLEAR, CLEAR_COLOR, Session, command  # noqa: E402

window = int(sys.argv[1])
session = Session(os.environ["GLRELAY_SERVER"])
session.send(hello={"version": 1})
screen = next(session.incoming).welcome.screen
assert screen != 0
if "mark" in sys.argv:
    x = ctypes.CDLL("libX11.so.6")
    x.XOpenDisplay.restype = ctypes.c_void_p
    display = ctypes.c_void_p(x.XOpenDisplay(None))
    assert display
    ignore = ctypes.CFUNCTYPE(ctypes.c_int)(lambda: 0)
    x.XSetErrorHandler(ignore)
    x.XChangeProperty(display, window, x.XInternAtom(display, b"_GLRELAY_SCREEN", 0), 19, 8, 0,
                      struct.pack("<Q", screen), 8)
    x.XSync(display, 0)
session.send(create_context={"context": 1})
session.send(create_surface={"surface": 1, "width": 40, "height": 40, "window": window})
session.send(bind={"context": 1, "draw": 1, "read": 1})
session.send(batch={"context": 1, "commands": command(CLEAR_COLOR, "4f", 1, 0, 1, 1) + command(CLEAR, "I", 0x4000)})
session.send(swap_buffers={"surface": 1})
frame = next(message.frame for message in session.incoming if message.HasField("frame"))
print("shown" if frame.is_shown else "sent")
session.close()
