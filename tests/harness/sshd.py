"""A real sshd on loopback, which admits this user by a key of its own, and the variables that lead glrelay to it."""

import os
import shlex
import socket
import subprocess
import tempfile
from pathlib import Path

from .processes import GLRELAY, PRELOAD, Background, free_port, relayed_environment, wait_until


class Sshd(Background):
    """What runs there finds no GL driver, unless `renders` says so. Its temporary files go to `far_folder`."""

    def __init__(self, *settings, renders=False, variables=None):
        self._folder = tempfile.TemporaryDirectory(prefix="glrelay-sshd-")
        self.folder = Path(self._folder.name)
        self.far_folder, self.near_folder = self.folder / "far", self.folder / "near"
        self.port = free_port()
        for name in ("host", "user"):
            subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", self.folder / name], check=True)
        for folder in (self.far_folder, self.near_folder):
            folder.mkdir()
        (self.folder / "known").write_text("far " + (self.folder / "host.pub").read_text())
        variables = {"TMPDIR": self.far_folder, "HOME": self.folder, "XAUTHORITY": self.folder / "far-authority",
                     "GLRELAY_CACHE": "off", "LIBGL_ALWAYS_SOFTWARE": 1, "vblank_mode": 0, "IS_FAR": 1,
                     **(variables or {})}
        for name, value in relayed_environment().items():
            if name.endswith("SAN_OPTIONS") or (name in ("LIBGL_DRIVERS_PATH", "GALLIUM_DRIVER") and not renders):
                variables[name] = value
        (self.folder / "config").write_text("\n".join([
            *settings, f"ListenAddress 127.0.0.1:{self.port}", f"HostKey {self.folder}/host", "PidFile none",
            f"AuthorizedKeysFile {self.folder}/user.pub", "StrictModes no", "PasswordAuthentication no",
            "KbdInteractiveAuthentication no", "X11Forwarding yes", "AddressFamily inet", "PermitUserRC no",
            "AllowTcpForwarding no", "AllowStreamLocalForwarding no", "PrintMotd no", "PrintLastLog no",
            "SetEnv " + " ".join(f'"{name}={value}"' for name, value in variables.items()), ""]))
        self.remote_command = GLRELAY
        if PRELOAD:
            self.remote_command = self.folder / "glrelay"
            self.remote_command.write_text(f'#!/bin/sh\nLD_PRELOAD="{PRELOAD}" exec "{GLRELAY}" "$@"\n')
            self.remote_command.chmod(0o755)
        if os.geteuid() == 0:
            os.makedirs("/run/sshd", exist_ok=True)
        super().__init__(["/usr/sbin/sshd", "-D", "-f", self.folder / "config", "-E", self.folder / "log"])
        wait_until(self._listens)

    def __exit__(self, *_):
        super().__exit__()
        self._folder.cleanup()

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def ssh(self, *options, port=None):
        """The command, for which the host is "far". With a port, it goes through a link to this sshd."""
        settings = [*options, "HostName=127.0.0.1", f"Port={port or self.port}", "HostKeyAlias=far", "BatchMode=yes",
                    f"UserKnownHostsFile={self.folder}/known", "IdentitiesOnly=yes", f"IdentityFile={self.folder}/user",
                    "ForwardX11Trusted=yes"]
        return ["ssh", "-F", "none", *(part for setting in settings for part in ("-o", setting))]

    def variables(self, *options, port=None):
        return {"GLRELAY_SSH": shlex.join(self.ssh(*options, port=port)), "TMPDIR": str(self.near_folder),
                "GLRELAY_REMOTE_COMMAND": str(self.remote_command)}
