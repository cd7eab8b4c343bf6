"""Released versions, each built once from git history and kept in build/released."""

import os
import shutil
import subprocess

from .processes import ROOT

# One commit for each version of the wire protocol and of the recording format.
RELEASES = ["ba625c3"]
EXAMPLES = ROOT / "tests" / "harness" / "released_examples.cmake"


class NoHistory(Exception):
    pass


class Release:
    def __init__(self, commit, repository=ROOT):
        folder = repository / "build" / "released" / commit
        self.source, self.build = folder / "source", folder / "build"
        self.glrelay = self.build / "bin" / "glrelay"
        if not (folder / "complete").exists():
            self._export(commit, repository)
            self._compile()
            (folder / "complete").touch()

    def _export(self, commit, repository):
        archive = subprocess.run(["git", "archive", commit], cwd=repository, capture_output=True)
        if archive.returncode != 0:
            raise NoHistory(f"the released commit {commit} is not in this checkout's history; "
                            "a full clone has it, and `git fetch --unshallow` makes one")
        shutil.rmtree(self.source, ignore_errors=True)
        self.source.mkdir(parents=True)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=self.source, check=True)

    def _compile(self):
        for command in (
            ["cmake", "-S", self.source, "-B", self.build, "-G", "Ninja", "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache",
             # Its tests need Catch2's version 2, and optimizing it takes longer than all that it runs.
             "-DGLRELAY_TESTS=OFF", "-DCMAKE_BUILD_TYPE=None", f"-DCMAKE_PROJECT_INCLUDE={EXAMPLES}"],
            ["ninja", "-C", self.build, "-j", str(len(os.sched_getaffinity(0))), "glrelay_cli", "meshes"],
        ):
            done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
            assert done.returncode == 0, done.stdout[-4000:]
