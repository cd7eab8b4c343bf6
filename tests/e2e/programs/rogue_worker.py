#!/usr/bin/python3
"""Stands in for a worker that has been taken over. It sends the front what its client has between two ! in hex."""

import os
import socket
import struct

front = socket.socket(fileno=3).makefile("rwb", buffering=0)


def receive():
    return front.read(struct.unpack("<I", front.read(4))[0])


front.write(struct.pack("<I", 2) + b"\x0a\x00")
receive()
os.write(2, b"\x1b[2J\nforged line " * 100000)
front.write(bytes.fromhex(receive().split(b"!")[1].decode()))
front.read(1)
