"""Counts the pictures that really appear in a window, whatever puts them there."""

import time

import numpy


class Framebuffer:
    """The screen of an Xvfb that was started with -fbdir."""

    def __init__(self, folder):
        path = f"{folder}/Xvfb_screen0"
        header = numpy.fromfile(path, ">u4", 25)
        size, width, height, colors = (int(header[field]) for field in (0, 4, 5, 19))
        self.pixels = numpy.memmap(path, "<u4", "r", size + 12 * colors, (height, width))

    def changes_per_second(self, seconds, row=360):
        """Of one row, so that a picture that arrives in several pieces counts about once."""
        changes, last, until = [], None, time.monotonic() + seconds
        while (now := time.monotonic()) < until:
            seen = self.pixels[row].tobytes()
            if last is not None and seen != last and (not changes or now - changes[-1] > 0.004):
                changes.append(now)
            last = seen
            time.sleep(0.003)
        return len(changes) / seconds
