"""Makes the GL calls of one worked example in docs/, with its data at the addresses that the page gives."""

import ctypes
import struct
import sys
from ctypes import c_void_p

from headless import EGL, make_current

TRIANGLES, UNSIGNED_BYTE, SHORT, VERTEX_ARRAY, ELEMENT_ARRAY_ATI = 4, 0x1401, 0x1402, 0x8074, 0x8768
VERTICES, INDICES = 0x10000000, 0x10001000

libc = ctypes.CDLL(None)
libc.mmap.restype = c_void_p
# MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE
assert libc.mmap(c_void_p(VERTICES), 8192, 3, 0x100022, -1, None) == VERTICES
ctypes.memmove(VERTICES + 4 * 100, struct.pack("<6h", -1, -1, 1, -1, 0, 1), 12)


def gl(name, *arguments):
    ctypes.CFUNCTYPE(None, *[c_void_p] * len(arguments))(EGL.eglGetProcAddress("gl" + name))(*arguments)


def indices(*values):
    return ctypes.memmove(INDICES, bytes(values), len(values))


def element_array():
    gl("ElementPointerATI", UNSIGNED_BYTE, indices(100, 101, 102))
    gl("EnableClientState", ELEMENT_ARRAY_ATI)
    gl("DrawElementArrayATI", TRIANGLES, 3)


def element_base():
    gl("ArrayElementBaseMESAX", 100)
    gl("DrawArrays", TRIANGLES, 0, 3)


EXAMPLES = {
    "ARB_draw_elements_base_vertex": lambda: gl(
        "DrawElementsBaseVertex", TRIANGLES, 3, UNSIGNED_BYTE, indices(0, 1, 2), 100
    ),
    "EXT_draw_range_elements": lambda: gl(
        "DrawRangeElementsEXT", TRIANGLES, 0, 255, 3, UNSIGNED_BYTE, indices(100, 101, 102)
    ),
    "ATI_element_array": element_array,
    "MESAX_array_element_base": element_base,
}

display, surface = make_current(width=32, height=32)
gl("VertexPointer", 2, SHORT, 0, VERTICES)
gl("EnableClientState", VERTEX_ARRAY)
EXAMPLES[sys.argv[1]]()
EGL.eglSwapBuffers(display, surface)
