"""Shows the screens that the set-up engine sends as lines of JSON, and sends back the answers."""

from __future__ import annotations

import contextlib
import json
import queue
import subprocess
import threading
import time
from pathlib import Path
from typing import IO

import xbmc

from .window import Facts, Window

# A screen that follows within this long needs no "One moment" before it.
BUSY_DELAY_SECONDS = 0.4


def run(program: Path, window: Window) -> str:
    """Returns the engine's outcome, such as "done" or "cancelled", or "aborted" if Kodi ends."""
    pipe = subprocess.PIPE
    command = [str(program), "internal", "setup"]
    engine = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, encoding="utf-8")
    assert engine.stdin and engine.stdout and engine.stderr
    screens: queue.SimpleQueue[Facts] = queue.SimpleQueue()
    reader = threading.Thread(target=read, args=(engine.stdout, screens), daemon=True)
    reader.start()
    try:
        outcome = converse(screens, engine.stdin, window)
    finally:
        # The end of its input makes the engine put everything back, which Kodi need not wait for.
        with contextlib.suppress(BrokenPipeError):
            engine.stdin.close()
    if outcome != "aborted":
        xbmc.log(f"frontpanel: set-up: {outcome}\n{engine.stderr.read()}", xbmc.LOGINFO)
        engine.wait()
    return outcome


def read(lines: IO[str], screens: queue.SimpleQueue[Facts]) -> None:
    for line in lines:
        screens.put(json.loads(line))
    screens.put({"outcome": "failed"})


def converse(screens: queue.SimpleQueue[Facts], answers: IO[str], window: Window) -> str:
    """Shows each screen as it comes, which may be at any time: a panel key can answer too."""
    asked: Facts | None = None
    busy_at: float | None = time.monotonic()
    while window.wait():
        if not screens.empty():
            asked, busy_at = screens.get(), None
            if "outcome" in asked:
                return str(asked["outcome"])
            window.draw(asked)
        elif asked and not window.is_asking:
            print(json.dumps([asked["id"], window.answer]), file=answers, flush=True)
            asked, busy_at = None, time.monotonic() + BUSY_DELAY_SECONDS
        elif busy_at is not None and busy_at <= time.monotonic():
            window.draw({"kind": "working"})
            busy_at = None
    return "aborted"
