"""Runs a program directly or relayed, makes sure of who rendered, and returns the pictures that it printed."""

import re
import subprocess
import sys

import numpy

from .processes import BUILD, ROOT, direct_environment, relayed_environment

PROGRAMS = ROOT / "tests" / "e2e" / "programs"


def program(name, *arguments):
    start = [sys.executable, "-B", PROGRAMS / name] if name.endswith(".py") else [BUILD / "bin" / name]
    return [str(part) for part in [*start, *arguments]]


def read_ppms(data):
    pictures = []
    while data:
        header = re.match(rb"P6 (\d+) (\d+) 255\n", data)
        width, height = int(header[1]), int(header[2])
        pictures.append(numpy.frombuffer(data, numpy.uint8, 3 * width * height, header.end()).reshape(height, width, 3))
        data = data[header.end() + 3 * width * height:]
    return pictures


def output_of(command, env, renderer):
    done = subprocess.run(command, env=env, capture_output=True, timeout=120)
    errors = done.stderr.decode()
    assert done.returncode == 0, errors
    assert errors.count("renderer: ") == errors.count(f"renderer: {renderer}") > 0, errors
    return done.stdout


def direct_pictures(command, display=None):
    return read_ppms(output_of(command, direct_environment(display), "llvmpipe"))


def relayed_pictures(server, command, display=None, flags=()):
    env = {**relayed_environment(display), "GLRELAY_CHECK": "1"}
    return read_ppms(output_of([*server.run_command(*flags), *command], env, "glrelay (llvmpipe"))


def assert_same(actual, expected):
    assert [picture.shape for picture in actual] == [picture.shape for picture in expected] != []
    assert [int((a != b).any(axis=2).sum()) for a, b in zip(actual, expected)] == [0] * len(expected), "pixels differ"
