"""Compares the GLX and EGL extensions that glrelay offers with Mesa's, and writes docs/window-extensions.md."""

import re
import subprocess
import textwrap
from pathlib import Path

from harness.processes import ROOT, Server, Xvfb, direct_environment, relayed_environment
from harness.weston import Weston

REASONS = Path(__file__).with_name("missing_window_extensions.txt")


def reasons():
    lines = (line.split(": ", 1) for line in REASONS.read_text().splitlines() if not line.startswith("#"))
    return {name: reason for names, reason in lines for name in names.split()}


def names_from(launcher, env):
    def output(tool):
        return subprocess.run([*launcher, tool], env=env, capture_output=True, text=True, timeout=120).stdout

    # glxinfo also lists what the X server and the client library have, whether or not it can be used.
    usable = re.search(r"^GLX extensions:\n((?: .*\n)+)", output("glxinfo"), re.MULTILINE)[1]
    return set(re.findall(r"(?<![\w.])(?:GLX|EGL)_[A-Z]+_\w*[a-z]\w*", usable + output("eglinfo")))


def offered(server, display):
    """Mesa's and glrelay's, on X11, on Wayland and with no display."""
    with Weston() as weston:
        return (names_from([], {**direct_environment(display), **weston.variables}),
                names_from(server.run_command(), {**relayed_environment(display), **weston.variables}))


def paragraph(names):
    return textwrap.fill(", ".join(sorted(names)) + ".", 120)


def main():
    with Server("--backend", "egl") as server, Xvfb() as x:
        mesa, ours = offered(server, x.display)
        version = server.status()["drivers"][0]["version"].split("Mesa ")[1]
    missing = {}
    for name in sorted(mesa - ours):
        missing.setdefault(reasons()[name], []).append(name)
    rows = "\n".join(f"| {', '.join(names)} | {reason} |" for reason, names in missing.items())
    (ROOT / "docs" / "window-extensions.md").write_text(f"""# GLX and EGL extensions

`./dev extensions` writes this page from what `glxinfo` and `eglinfo` list under Xvfb and Weston, directly on
Mesa {version}'s llvmpipe and through glrelay with the EGL back end.

## Mesa's that glrelay lacks

| extensions | why |
| --- | --- |
{rows}

## Offered by both

{paragraph(mesa & ours)}

## Offered by glrelay alone

{paragraph(ours - mesa)}
""")


if __name__ == "__main__":
    main()
