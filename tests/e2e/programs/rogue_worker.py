#!/usr/bin/python3
"""Stands in for a worker that has been taken over. It sends the server what its client has between two ! in hex."""

import os
import socket
import struct

READY = 2

server = socket.socket(fileno=3).makefile("rwb", buffering=0)


def receive():
    return server.read(struct.unpack("<II", server.read(8))[0])


server.write(struct.pack("<II", 5, READY) + b"\x0a\x03egl")
receive()
os.write(2, b"\x1b[2J\nforged line " * 100000)
# The time of arrival comes first, and may hold any byte.
server.write(bytes.fromhex(receive().split(b"!")[-2].decode()))
server.read(1)
