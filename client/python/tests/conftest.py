"""The real simulator on a private bus. FRONTPANEL_BIN names the folder of the programs."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from signal import SIGTERM

import pytest

PACKAGE = Path(__file__).parents[1]
sys.path.insert(0, str(PACKAGE))

PROGRAMS = Path(os.environ.get("FRONTPANEL_BIN", Path(__file__).parents[3] / "target/debug"))
OBJECT = ["org.frontpanel1", "/org/frontpanel1/panels/main"]


def wait_for(look, wanted):
    deadline = time.monotonic() + 40
    while (seen := look()) != wanted:
        assert time.monotonic() < deadline, f"gave up waiting for {wanted!r}; last saw {seen!r}"
        time.sleep(0.01)


class Simulator:
    def __init__(self, folder, bus):
        self.config = folder / "config.toml"
        self.bus = bus
        self.daemon = None
        self.configure("led-and-key")

    def configure(self, board):
        self.config.write_text(f"[panel.main]\nboard = '{board}'\nhold_ms = 60000")

    def start(self):
        command = [PROGRAMS / "frontpaneld", "--simulate", "--config", self.config]
        self.daemon = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        wait_for(lambda: self.status().get("online"), True)

    def stop(self, signal=SIGTERM):
        self.daemon.send_signal(signal)
        self.daemon.wait()
        wait_for(self.status, {})

    def ctl(self, *words):
        command = [PROGRAMS / "frontpanelctl", "--session", *words]
        return subprocess.run(command, capture_output=True, check=False).stdout

    def status(self):
        return json.loads(self.ctl("status", "--json") or "{}")

    def saved(self):
        file = self.config.parent / "run/main.toml"
        return file.read_text() if file.exists() else ""

    def layers(self):
        return [layer["text"] for layer in self.status()["layers"]]

    def grabs(self):
        return [grab["keys"] for grab in self.status()["grabs"]]

    def call(self, *words):
        command = ["busctl", "--user", "--json=short", "call", *OBJECT, "org.frontpanel1.Simulator"]
        return subprocess.check_output([*command, *words])

    def chip(self):
        return json.loads(self.call("ReadChip"))["data"][0]

    def tap(self, key):
        self.set_key(key, True)
        self.set_key(key, False)

    def shows(self, text):
        wait_for(lambda: self.status().get("visible_text"), text)

    def set_key(self, key, down):
        self.call("SetKey", "sb", key, str(down).lower())
        wait_for(lambda: key in self.status()["pressed_keys"], down)


@pytest.fixture
def simulator(tmp_path, monkeypatch):
    address = f"unix:path={tmp_path}/bus"
    command = ["dbus-daemon", "--session", "--nofork", "--print-address", f"--address={address}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as bus:
        bus.stdout.readline()
        monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", address)
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
        monkeypatch.setenv("RUNTIME_DIRECTORY", str(tmp_path / "run"))
        monkeypatch.setenv("PYTHONPATH", str(PACKAGE))
        simulator = Simulator(tmp_path, bus)
        try:
            simulator.start()
            yield simulator
        finally:
            simulator.daemon.kill()
            simulator.daemon.wait()
            bus.kill()
