"""A system whose changes are thrown away: an overlay on a root folder, entered with chroot."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[3]
PACKAGES = REPOSITORY / "target/debian"
CONFIG = "/etc/frontpanel/frontpanel.toml"
BUS = "unix:path=/run/dbus/system_bus_socket"
TEST_TIMEOUT = int(os.environ.get("FRONTPANEL_TEST_TIMEOUT_SECONDS", 60))
VARIABLES = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "HOME": "/root", "LANG": "C.UTF-8"}


def wait_for(look, wanted=True, seconds=TEST_TIMEOUT):
    deadline = time.monotonic() + seconds
    while (seen := look()) != wanted:
        assert time.monotonic() < deadline, f"gave up waiting for {wanted!r}; last saw {seen!r}"
        time.sleep(0.05)


def mount(*words):
    subprocess.check_call(["mount", *words])


class System:
    def __init__(self, folder, base):
        self.folder, self.root, self.changes = folder, folder / "root", folder / "changes"
        folder.mkdir()
        mount("-t", "tmpfs", "none", folder)
        for name in ["root", "changes", "work"]:
            (folder / name).mkdir()
        layers = f"lowerdir={base},upperdir={self.changes},workdir={folder}/work"
        mount("-t", "overlay", "overlay", "-o", layers, self.root)
        for name in ["run", "dev"]:
            mount("-t", "tmpfs", "-o", "mode=755", "none", self.root / name)
        # No device of this machine's is in reach but these.
        for name in ["null", "zero", "urandom", "random", "tty"]:
            subprocess.check_call(["cp", "-a", f"/dev/{name}", self.root / "dev"])
        self.path("/dev/fd").symlink_to("/proc/self/fd")
        self.path("/dev/shm").mkdir()
        for shared in [Path("/proc"), folder.parents[1], REPOSITORY, PACKAGES]:
            self.path(shared).mkdir(parents=True, exist_ok=True)
            mount("--bind", shared, self.path(shared))

    def close(self):
        if self.root.is_mount():
            # pytest shows this only for a test that has failed.
            for logs in ["run/*.log", "var/log/frontpanel*"]:
                for log in self.root.glob(logs):
                    lines = log.read_text(errors="replace").splitlines()
                    print(log, *lines[-40:], sep="\n")
            for process in self.processes():
                with contextlib.suppress(ProcessLookupError):
                    os.kill(process, signal.SIGKILL)
            subprocess.check_call(["umount", "--lazy", self.folder])

    def processes(self):
        """The command line of each process that runs in it."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if (entry / "root").readlink() == self.root:
                    found[int(entry.name)] = (entry / "cmdline").read_text().replace("\0", " ")
        return found

    def running(self, start):
        return [process for process, line in self.processes().items() if line.startswith(start)]

    def path(self, inside):
        return self.root / str(inside).lstrip("/")

    def read(self, inside):
        return self.path(inside).read_text()

    def write(self, inside, text, mode=0o644):
        self.path(inside).parent.mkdir(parents=True, exist_ok=True)
        self.path(inside).write_text(text)
        self.path(inside).chmod(mode)

    def delete(self, *programs):
        for program in programs:
            for folder in VARIABLES["PATH"].split(":"):
                self.path(f"{folder}/{program}").unlink(missing_ok=True)

    def start(self, *command, variables=None, **options):
        inside = [shutil.which("chroot"), self.root, *command]
        return subprocess.Popen(inside, env=VARIABLES | (variables or {}), text=True, **options)

    def attempt(self, *command, **options):
        """Returns the exit status, and all that the command printed."""
        # A service that the command starts would keep a pipe open.
        with (self.folder / "output").open("w+") as output:
            process = self.start(
                *command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, **options
            )
            status = process.wait(timeout=120)
            output.seek(0)
            return status, output.read()

    def run(self, *command, **options):
        status, output = self.attempt(*command, **options)
        print(command, output)
        assert status == 0, output
        return output

    def start_bus(self):
        self.path("/run/dbus").mkdir()
        self.run("dbus-daemon", "--system", "--fork", "--nopidfile")

    def become_openwrt(self):
        self.delete("systemctl", "systemd-sysusers", "sudo", "udevadm")
        self.write("/sbin/procd", "")
        self.write("/etc/rc.common", (Path(__file__).parent / "rc.common").read_text(), 0o755)

    def become_coreelec(self):
        self.path("/storage/.config").mkdir(parents=True)
        for folder in ["/usr", "/etc"]:
            mount("--bind", "-o", "ro", self.path(folder), self.path(folder))

    def status(self):
        status, output = self.attempt("frontpanelctl", "status", "--json")
        return json.loads(output) if status == 0 else {}

    def wait_for_daemon(self):
        wait_for(lambda: self.attempt("frontpanelctl", "reload"), (0, ""))
