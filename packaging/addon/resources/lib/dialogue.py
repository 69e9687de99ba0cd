"""Puts the set-up engine's questions, which come as lines of JSON, to the owner."""

from __future__ import annotations

import json
import subprocess
import tempfile
from pathlib import Path
from typing import IO, Any

from . import screen
from .installation import ProgramError
from .screen import Text


def set_up(program: Path) -> bool:
    """Returns False if the owner has backed out, which leaves everything as it was."""
    with tempfile.TemporaryFile("w+") as log, screen.busy(Text.SETTING_UP):
        command = [str(program), "internal", "setup"]
        pipe = subprocess.PIPE
        with subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=log, encoding="utf-8"
        ) as engine:
            assert engine.stdin and engine.stdout
            outcome = converse(engine.stdout, engine.stdin)
        if outcome is None:
            log.seek(0)
            raise ProgramError(log.read().strip() or f"exit status {engine.returncode}")
    return outcome


def converse(questions: IO[str], answers: IO[str]) -> bool | None:
    """Returns None if the engine ends without a word."""
    told: list[str] = []
    for line in questions:
        message = json.loads(line)
        kind, text = message["kind"], message["text"].strip()
        if kind == "tell":
            told.append(text)
        elif kind == "notify":
            screen.notify(text)
        elif kind == "failed":
            raise ProgramError(text)
        elif kind in ("done", "cancelled"):
            return bool(kind == "done")
        elif message.get("extra"):
            # The add-on's settings switch the extras afterwards.
            print(json.dumps(message["default"]), file=answers, flush=True)
        else:
            print(json.dumps(ask(message, told)), file=answers, flush=True)
            told = []
    return None


def ask(question: dict[str, Any], told: list[str]) -> bool | int | str | None:
    """None cancels the set-up."""
    if question["kind"] == "confirm":
        *earlier, last = screen.pages([*told, question["text"]])
        return screen.confirm(last, question["default"]) if screen.show(*earlier) else None
    if not screen.show(*screen.pages(told)):
        return None
    if question["kind"] == "choose":
        return screen.choose(question["text"], question["choices"])
    return screen.ask_for_line(question["text"])
