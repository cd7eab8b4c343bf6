#!/usr/bin/python3
"""Stands in for a worker that has been taken over. It runs the real one, and meanwhile misuses the shared memory.

MESA_MISUSE says how, since a worker gets only such variables.
"""

import contextlib
import fcntl
import mmap
import os
import random
import sys
import time

SHARED_FILE = 4
MISUSE = os.environ["MESA_MISUSE"]


def misuse(worker):
    memory = mmap.mmap(SHARED_FILE, 0)
    while os.getppid() == worker:
        for attempt in (lambda: os.ftruncate(SHARED_FILE, 0),
                        lambda: fcntl.fcntl(SHARED_FILE, fcntl.F_ADD_SEALS, 0x10)):
            with contextlib.suppress(PermissionError):
                attempt()
                os.write(2, b"the shared memory is not sealed\n")
        if MISUSE == "scribbles":
            memory[:4 << 20] = random.randbytes(4 << 20)
        elif MISUSE == "empties":
            memory.madvise(mmap.MADV_REMOVE)
        elif memory[0] != 0:
            # Once a frame has been lent. This process is not the worker, whose own count thus lacks these pages.
            memory[100 << 20:400 << 20] = bytes(300 << 20)
        time.sleep(0.002)


if os.fork() == 0:
    os.close(3)
    misuse(os.getppid())
else:
    os.execv(os.environ["MESA_REAL_WORKER"], sys.argv)
