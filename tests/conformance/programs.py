"""Runs large Debian programs directly and through glrelay, and puts their pictures side by side."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image, ImageChops

from harness.pictures import screen
from harness.processes import BUILD, ROOT, Background, Server, Xvfb, direct_environment, relayed_environment

SCAD = (
    'difference() { cube(30, center = true); sphere(20, $fn = 60); } color("teal") cylinder(45, 6, 2, center = true);'
)
PICOM = "exec picom --config /dev/null --backend glx --shadow"
QML = """import QtQuick 2.0
Rectangle { width: 640; height: 400
  gradient: Gradient { GradientStop { position: 0; color: "navy" } GradientStop { position: 1; color: "teal" } }
  Repeater { model: 9; Rectangle { x: 40 + 60 * index; y: 90; width: 90; height: 90; radius: 20; rotation: 11 * index
    color: Qt.hsla(index / 9, 0.8, 0.6, 0.7); antialiasing: true; layer.enabled: index % 2 } }
  Text { x: 40; y: 280; text: "Qt Quick"; color: "white"; font.pixelSize: 48
    // Qt's distance-field glyphs differ from run to run, even directly.
    renderType: Text.NativeRendering } }"""

# The command, the most seconds until its picture, and whether that is the same in every run.
PROGRAMS = {
    "glmark2-es2": (["glmark2-es2", "-b", "effect2d:duration=100"], 20, True),
    "es2gears": (["es2gears_x11"], 2, False),
    "openscad": (["openscad", "-o", "out.png", "--imgsize", "640,480", "model.scad"], 60, True),
    "qt-quick": (["/usr/lib/qt5/bin/qmlscene", "scene.qml"], 20, True),
    "picom": (["sh", "-c", "xlogo -render -bg teal -geometry 300x300+50+50 & " + PICOM], 15, True),
    "firefox": (["env", "STILL=1", "sh", ROOT / "tests/bench/launchers/firefox.sh", 60], 60, True),
    "neverball": (["/usr/games/neverball"], 6, False),
    "supertuxkart": (
        [
            "/usr/games/supertuxkart",
            "--no-sound",
            "--windowed",
            "--screensize=800x600",
            "--race-now",
            "--numkarts=2",
            "--track=sandtrack",
            "--disable-dynamic-lights",
            "--disable-texture-compression",
            "--disable-hd-textures",
        ],
        45,
        False,
    ),
    "blender": (
        [
            "blender",
            "--factory-startup",
            "-noaudio",
            "--window-geometry",
            "0",
            "0",
            "1200",
            "800",
            "--python-expr",
            "import bpy; bpy.context.preferences.view.show_splash = False",
        ],
        90,
        True,
    ),
}


def picture_of(name, launcher, environment):
    command, seconds, deterministic = PROGRAMS[name]
    with tempfile.TemporaryDirectory() as folder, Xvfb() as x:
        Path(folder, "model.scad").write_text(SCAD)
        Path(folder, "scene.qml").write_text(QML)
        env = {**environment(x.display), "HOME": folder, "XDG_RUNTIME_DIR": folder, "SDL_AUDIODRIVER": "dummy"}
        with Background(
            [*launcher, *command], env=env, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as running:
            deadline, seen = time.monotonic() + seconds, []
            while time.monotonic() < deadline and running.process.poll() is None:
                time.sleep(1.5)
                seen.append(screen(x.display) if deterministic else None)
                if (
                    deterministic
                    and len(seen) >= 3
                    and seen[-3] == seen[-2] == seen[-1]
                    and len(seen[-1].getcolors(1 << 24)) > 100
                ):
                    break
            if Path(folder, "out.png").exists():
                return Image.open(Path(folder, "out.png")).convert("RGB")
            if running.process.poll() is not None:
                raise RuntimeError(f"{name} ended early, with status {running.process.returncode}")
            whole = screen(x.display)
            return whole.crop(whole.getbbox())


def compare(name, server, out):
    stats = out / f"{name}.json"
    direct = picture_of(name, [], direct_environment)
    relayed = picture_of(name, server.run_command("--stats", stats), relayed_environment)
    both = Image.new("RGB", (direct.width + relayed.width + 8, max(direct.height, relayed.height)), "white")
    both.paste(direct)
    both.paste(relayed, (direct.width + 8, 0))
    both.save(out / f"{name}.png")
    same = direct.size == relayed.size and ImageChops.difference(direct, relayed).getbbox() is None
    traffic = json.loads(stats.read_text())
    verdict = "identical" if same else "DIFFERENT" if PROGRAMS[name][2] else "animated; look at it"
    print(
        f"{name}: {verdict} ({traffic['frames']} frames, {traffic['round_trips']} round trips)",
        flush=True,
    )
    return traffic["bytes_sent"] > 0 and (same or not PROGRAMS[name][2])


def main():
    parser = argparse.ArgumentParser(prog="./dev programs", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(PROGRAMS)}")
    names = parser.parse_args().names or PROGRAMS
    if unknown := set(names) - set(PROGRAMS):
        parser.error(f"no such program: {', '.join(unknown)}")
    out = BUILD / "programs"
    out.mkdir(exist_ok=True)
    print(f"The pictures go to {out}: direct on the left, relayed on the right.")
    with Server() as server:
        sys.exit(not all([compare(each, server, out) for each in names]))


if __name__ == "__main__":
    main()
