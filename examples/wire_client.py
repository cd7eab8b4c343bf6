#!/usr/bin/python3
"""A glrelay client written from docs/protocol.md and relay.proto alone. It draws a row with each index extension.

    wire_client.py HOST:PORT picture.png
"""

import colorsys
import importlib
import math
import queue
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import grpc
import lz4.block
from PIL import Image

TRIANGLE_FAN, UNSIGNED_BYTE, FLOAT = 6, 0x1401, 0x1406
VERTEX_ARRAY, COLOR_ARRAY, ELEMENT_ARRAY_ATI = 0x8074, 0x8076, 0x8768
CLEAR, CLEAR_COLOR, TRANSLATE = 127, 130, 190
VERTEX_POINTER, COLOR_POINTER, ENABLE_CLIENT_STATE, VERTEX_BLOCK = 34084, 32886, 33021, 34107
DRAW_BASE_VERTEX, DRAW_RANGE, DRAW_ELEMENTS, DRAW_ELEMENT_ARRAY = 32998, 33005, 32997, 32996
ELEMENT_POINTER, ELEMENT_BASE = 33020, 32780


def load_messages() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        proto = Path(__file__).resolve().parents[1] / "proto"
        subprocess.run(["protoc", f"-I{proto}", f"--python_out={folder}", "relay.proto"], check=True)
        sys.path.insert(0, folder)
        return importlib.import_module("relay_pb2")


messages = load_messages()


class Session:
    def __init__(self, address: str, seconds: float = 60, metadata: tuple[tuple[str, str], ...] = ()) -> None:
        self._outgoing: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.channel = grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)])
        call = self.channel.stream_stream("/glrelay.v1.Relay/Session", messages.ClientMessage.SerializeToString,
                                          messages.ServerMessage.FromString)
        self.incoming = call(iter(self._outgoing.get, None), timeout=seconds, metadata=metadata)

    def send(self, **kind: Any) -> None:
        self._outgoing.put(messages.ClientMessage(**kind))

    def close(self) -> None:
        self._outgoing.put(None)
        self.channel.close()

    def open_window(self, width: int, height: int) -> None:
        """Says Hello, and binds context 1 to surface 1."""
        self.send(hello={"version": 1, "program": "wire_client"})
        formats = list(next(self.incoming).welcome.formats)
        plain = formats.index(messages.PixelFormat(alpha_bits=8, depth_bits=24, stencil_bits=8))
        self.send(create_context={"context": 1, "format": plain})
        self.renderer = next(self.incoming).context_info.renderer
        self.send(create_surface={"surface": 1, "format": plain, "width": width, "height": height,
                                  "double_buffered": True})
        self.send(bind={"context": 1, "draw": 1, "read": 1})
        self._picture = Image.new("RGB", (width, height))

    def draw(self, commands: bytes) -> Any:
        """Runs the commands, swaps, and returns the picture."""
        self.send(batch={"context": 1, "commands": commands})
        self.send(swap_buffers={"surface": 1})
        for frame in (message.frame for message in self.incoming if message.HasField("frame")):
            areas = list(zip(*[iter(frame.rectangles)] * 4))
            pixels = frame.pixels
            if frame.codec == messages.CODEC_LZ4:
                pixels = lz4.block.decompress(pixels, sum(4 * width * height for _, _, width, height in areas))
            for x, y, width, height in areas:
                self._picture.paste(Image.frombytes("RGB", (width, height), pixels, "raw", "BGRX"), (x, y))
                pixels = pixels[4 * width * height:]
            if frame.swap and not frame.more:
                break
        return self._picture


def command(opcode: int, layout: str, *values: float, data: bytes = b"") -> bytes:
    body = struct.pack("<" + layout, *values) + data
    body += bytes(-len(body) % 4)
    return struct.pack("<HH", 4 + len(body), opcode) + body


def block(number: int, stride: int, data: bytes) -> bytes:
    """A vertex block with one run, which starts at element 0."""
    return command(VERTEX_BLOCK, "6I", number, stride, stride, 1, 0, len(data) // stride, data=data)


def array_info(kind: int, size: int, array: int, number: int, offset: int) -> bytes:
    return struct.pack("<4I2BH2I", kind, size, array, 0, 0, 0, 0, number, offset)


def star(number: int) -> bytes:
    """Twelve vertices, each two floats and four colour bytes."""
    rim = [(0.2 if i % 2 == 0 else 0.05 + 0.035 * number, i * math.pi / 5) for i in range(11)]
    color = [int(255 * part) for part in colorsys.hsv_to_rgb(number / 4, 0.8, 1)]
    return b"".join(struct.pack("<2f4B", 0.5 * number - 0.75 + radius * math.sin(angle), radius * math.cos(angle),
                                *(color if radius else [255] * 3), 255) for radius, angle in [(0.0, 0.0), *rim])


def scene() -> bytes:
    # Blocks from 64 up stay on the server. The addresses only have to be other than 0.
    out = block(64, 12, b"".join(map(star, range(4)))) + block(65, 1, bytes(range(48)))
    out += command(VERTEX_POINTER, "iIiQ", 2, FLOAT, 12, 1) + command(COLOR_POINTER, "iIiQ", 4, UNSIGNED_BYTE, 12, 1)
    out += command(ELEMENT_POINTER, "IQ", UNSIGNED_BYTE, 1)
    out += b"".join(command(ENABLE_CLIENT_STATE, "I", name) for name in (VERTEX_ARRAY, COLOR_ARRAY, ELEMENT_ARRAY_ATI))
    out += command(CLEAR_COLOR, "4f", 0.1, 0.1, 0.15, 1) + command(CLEAR, "I", 0x4000)

    def arrays(indices: int) -> bytes:
        return (struct.pack("<I", 3) + array_info(UNSIGNED_BYTE, 1, ELEMENT_ARRAY_ATI, indices, 0)
                + array_info(FLOAT, 2, VERTEX_ARRAY, 64, 0) + array_info(UNSIGNED_BYTE, 4, COLOR_ARRAY, 64, 8))

    fan = (TRIANGLE_FAN, 12, UNSIGNED_BYTE)
    rows = [
        [command(DRAW_BASE_VERTEX, "QIiIi", 0, *fan, first, data=arrays(65)) for first in (0, 12, 24, 36)],
        [command(DRAW_RANGE, "QIIIiI", first, TRIANGLE_FAN, first, first + 11, 12, UNSIGNED_BYTE, data=arrays(65))
         for first in (0, 12, 24, 36)],
        [block(0, 1, bytes(range(first, first + 12))) + command(DRAW_ELEMENT_ARRAY, "Ii", *fan[:2], data=arrays(0))
         for first in (0, 12, 24, 36)],
        [command(ELEMENT_BASE, "I", first) + command(DRAW_ELEMENTS, "QIiI", 0, *fan, data=arrays(65))
         for first in (0, 12, 24, 36)],
    ]
    for number, row in enumerate(rows):
        out += command(TRANSLATE, "3f", 0, -0.5 if number else 0.75, 0) + b"".join(row)
    return out


def main(address: str, path: str) -> None:
    session = Session(address)
    session.open_window(512, 512)
    session.draw(scene()).save(path)
    session.close()
    print(f"{session.renderer} drew {path}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
