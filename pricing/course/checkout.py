"""What git knows of the original lessons, where they lie in a checkout."""

import io
import os
import subprocess
import zipfile
from dataclasses import dataclass
from pathlib import Path

from pricing.guards import InputError

# Contents, by their path under the folder of lessons.
Files = dict[str, bytes]


def is_lesson_file(name: str) -> bool:
    return not any(part[0] in "._" for part in name.split("/"))


@dataclass(frozen=True)
class Checkout:
    source: Path

    def git(self, *arguments: str) -> bytes:
        """Run git in the folder of lessons, so that its paths are names of lessons."""
        # Never add --literal-pathspecs: with it, `git stash push .` discards work elsewhere.
        command = ["git", *arguments]
        done = subprocess.run(
            command, cwd=self.source, capture_output=True, stdin=subprocess.DEVNULL
        )
        if done.returncode:
            reason = done.stderr.decode("utf-8", "replace").strip().partition("\n")[0]
            raise InputError(f"git {arguments[0]} failed: {reason}")
        return done.stdout

    def ask(self, *arguments: str) -> bytes | None:
        try:
            return self.git(*arguments)
        except InputError:
            return None

    def names(self, command: str, *arguments: str) -> list[str]:
        listed = self.git(command, "-z", *arguments).split(b"\0")
        return sorted({os.fsdecode(name) for name in listed if name})

    def changed(self, *arguments: str) -> list[str]:
        return self.names("diff", "--name-only", "--relative", "--no-renames", *arguments, "--")

    def commit(self, name: str) -> str:
        return (self.ask("rev-parse", "--quiet", "--verify", name) or b"").decode().strip()

    def read(self, commit: str, name: str) -> bytes | None:
        return self.ask("cat-file", "blob", f"{commit}:./{name}")

    def lessons_at(self, commit: str) -> Files:
        archive = zipfile.ZipFile(io.BytesIO(self.git("archive", "--format=zip", "-0", commit)))
        names = (name for name in archive.namelist() if not name.endswith("/"))
        return {name: archive.read(name) for name in names if is_lesson_file(name)}


def checkout_of(source: Path) -> Checkout | None:
    """None for a wheel or an unpacked zip file, also inside some other project's checkout."""
    if not (source.parent / ".git").exists():
        return None
    try:
        return Checkout(source) if Checkout(source).ask("ls-tree", "HEAD") else None
    except OSError:  # git is not installed
        return None
