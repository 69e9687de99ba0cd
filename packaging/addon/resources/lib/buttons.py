"""The buttons of the settings that look at the panel: Status, Test and Save a report."""

from __future__ import annotations

import json
import subprocess
from pathlib import Path

import xbmcvfs

from .installation import run
from .window import Window

# CoreELEC and LibreELEC share this folder on the network.
DOWNLOADS = Path("/storage/downloads")
REPORT = "frontpanel-report.txt"
SETTINGS_THAT_DARKEN = ("mode-off", "brightness", "night", "empty-text", "no-panel")


def show_status(program: Path, window: Window) -> None:
    # Without a panel the exit status is not 0, and there is a reason all the same.
    done = subprocess.run([program, "status", "--json"], capture_output=True, encoding="utf-8")
    dark = json.loads(done.stdout)["dark"] if done.stdout else {"kind": "stopped"}
    if dark is None:
        window.tell("status.works")
    elif dark["kind"] in (*SETTINGS_THAT_DARKEN, "stopped"):
        window.tell(f"status.{dark['kind']}")
    elif dark["kind"] != "layer-limit":
        window.tell("status.no-answer")
    elif dark["layer"]["id"] == "media-dimmer":
        window.tell("status.dimmed")
    else:
        window.tell("status.layer-limit", name=dark["layer"]["program"] or dark["layer"]["id"])


def light_everything(program: Path, window: Window) -> None:
    window.draw({"kind": "testing"})
    run(program, "internal", "lamp-test")


def save_report(program: Path, window: Window) -> None:
    is_shared = DOWNLOADS.is_dir()
    folder = DOWNLOADS if is_shared else Path(xbmcvfs.translatePath("special://profile"))
    (folder / REPORT).write_text(run(program, "report"), "utf-8")
    window.tell("report_in_downloads" if is_shared else "report_in_profile", name=REPORT)
