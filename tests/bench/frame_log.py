"""Reads what GLRELAY_FRAME_LOG names."""

from pathlib import Path
from typing import NamedTuple


class Frame(NamedTuple):
    """Times are in seconds, and `shown` is by time.monotonic()."""

    shown: float
    delay: float
    waited: float
    size: int
    is_lossy: bool


def read_frames(path):
    rows = [[int(word) for word in line.split()] for line in Path(path).read_text().splitlines()]
    return [Frame(shown / 1e6, delay / 1e6, waited / 1e6, size, lossy == 1)
            for shown, _surface, delay, waited, size, lossy in rows]


def rate_of(frames):
    return (len(frames) - 1) / (frames[-1].shown - frames[0].shown)


def percentile(frames, share):
    return sorted(frame.delay for frame in frames)[int(share * (len(frames) - 1) + 0.5)]
