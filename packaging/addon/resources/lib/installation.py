"""Installs and removes the services with the tarball's own script, without using Kodi's API."""

from __future__ import annotations

import contextlib
import fcntl
import os
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

# The copy of the script, which is there only after a whole install, and the folder of the programs.
PLACES = [
    (Path("/storage/frontpanel/install"), Path("/storage/frontpanel/bin")),
    (Path("/usr/lib/frontpanel/install"), Path("/usr/bin")),
]
# The package manager owns these programs, so the add-on only uses them.
PACKAGED = Path("/var/lib/dpkg/info/frontpanel.md5sums")
LOCK = Path("/run/frontpanel-addon.lock")
# The builds that each CPU can run, the best first.
BUILDS = {
    "aarch64": ["arm64", "armhf"],
    "armv8l": ["arm64", "armhf"],
    "armv7l": ["armhf", "armv6"],
    "armv6l": ["armv6"],
    "x86_64": ["amd64"],
}
# Kodi unloads an add-on to update it too, and only a removal leaves its folder gone.
REMOVE_ONCE_GONE = """
for second in 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15; do
    [ -e "$2" ] || { sleep 2; [ -e "$2" ] || exec sh "$1" --remove; exit; }
    sleep 1
done
"""


class ProgramError(Exception):
    """A program has failed. The message is its own reason."""


class UnsupportedCpuError(Exception):
    """There is no build for this CPU, whose name is the message."""


def run(*command: str | Path) -> str:
    """Runs a program, and returns what it printed."""
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode != 0:
        raise ProgramError(done.stderr.strip() or f"{command[0]}: exit status {done.returncode}")
    return done.stdout


def version_numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".") if part.isdigit()]


@contextlib.contextmanager
def locked() -> Iterator[int]:
    """Holds the install lock. A child that inherits the descriptor keeps it after this ends."""
    with LOCK.open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield file.fileno()


class Installation:
    def __init__(self, folder: Path, version: str) -> None:
        self.folder = folder
        self.version = version

    def control_program(self) -> Path:
        return (self._place() or PLACES[-1])[1] / "frontpanelctl"

    def bring_up(self) -> None:
        """Adopts a whole install of this version or a later one, and replaces any other."""
        if PACKAGED.exists():
            return
        with locked():
            if not self._adopt():
                self._install()

    def disable(self) -> None:
        self._detach('exec sh "$1" --disable')

    def remove_once_gone(self) -> None:
        self._detach(REMOVE_ONCE_GONE)

    def _place(self) -> tuple[Path, Path] | None:
        return next((place for place in PLACES if place[0].exists()), None)

    def _adopt(self) -> bool:
        place = self._place()
        if place is None:
            return False
        try:
            installed = run(self.control_program(), "--version").split()[-1]
            if version_numbers(installed) < version_numbers(self.version):
                return False
            run("sh", place[0], "--enable")
        except (ProgramError, OSError):
            return False
        return True

    def _install(self) -> None:
        cpu = os.uname().machine
        names = (f"frontpanel-{self.version}-{build}" for build in BUILDS.get(cpu, []))
        tarballs = self.folder / "resources" / "programs"
        name = next((name for name in names if (tarballs / f"{name}.tar.gz").exists()), None)
        if name is None:
            raise UnsupportedCpuError(cpu)
        with tempfile.TemporaryDirectory() as unpacked:
            # A zip would have lost the programs' run bits.
            with tarfile.open(tarballs / f"{name}.tar.gz") as tarball:
                tarball.extractall(unpacked)
            run("sh", Path(unpacked, name, "install"))

    def _detach(self, script: str) -> None:
        """Runs a script in the background, since Kodi gives a service only seconds to end."""
        place = self._place()
        if place is None or PACKAGED.exists():
            return
        with locked() as lock:
            subprocess.Popen(
                ["sh", "-c", script, "sh", place[0], self.folder / "addon.xml"],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                cwd="/",
                pass_fds=[lock],
                start_new_session=True,
            )
