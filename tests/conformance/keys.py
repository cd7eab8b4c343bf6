"""What piglit's results depend on. A kept result counts only while its key is the same."""

import hashlib
import subprocess


def system_key():
    packages = ["piglit", "libgl1-mesa-dri", "libglvnd0", "xvfb"]
    return subprocess.check_output(["dpkg-query", "-W", "-f", "${Package}=${Version} ", *packages], text=True).strip()


def build_key(build):
    """Of the programs and libraries that a relayed test runs."""
    digest = hashlib.sha256()
    libraries = sorted(path for path in (build / "lib" / "glrelay").rglob("*") if path.is_file())
    for path in [build / "bin" / "glrelay", *libraries]:
        digest.update(path.name.encode() + hashlib.sha256(path.read_bytes()).digest())
    return f"{system_key()} glrelay={digest.hexdigest()}"
