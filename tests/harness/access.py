"""Certificates and tokens, made afresh for each test run."""

import subprocess

TOKEN = "c2VjcmV0-of-the-tests"


class Secrets:
    """An authority, with a certificate for the server and one for a client, and a stranger who signs his own."""

    def __init__(self, folder, authority="authority"):
        self.folder = folder
        self._certify("authority", "-addext", "keyUsage=keyCertSign", "-subj", f"/CN={authority}")
        self._certify("stranger")
        for name in ("server", "client"):
            self._certify(
                name, "-CA", "authority.pem", "-CAkey", "authority.key", "-addext", "basicConstraints=CA:FALSE"
            )
        (folder / "tokens").write_text(f"another-token-of-the-tests\n{TOKEN}\n")
        (folder / "token").write_text(TOKEN)
        self.tls = ["--tls-cert", folder / "server.pem", "--tls-key", folder / "server.key"]
        self.serve = [*self.tls, "--token-file", folder / "tokens"]
        self.trust = ["--tls-ca", folder / "authority.pem"]
        self.connect = [*self.trust, "--token-file", folder / "token"]

    def _certify(self, name, *flags):
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc", "-keyout", f"{name}.key"]
        names = ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1,DNS:glrelay"]
        command = ["openssl", "req", "-x509", "-days", "2", *key, *names, *flags, "-out", f"{name}.pem"]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True)

    def identity(self, name):
        return ["--tls-cert", self.folder / f"{name}.pem", "--tls-key", self.folder / f"{name}.key"]
