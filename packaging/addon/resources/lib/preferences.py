"""Keeps the add-on's settings and the owner's files alike. The files are what counts."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Dict, Union

import xbmcaddon

from .installation import run

Values = Dict[str, Union[bool, int, str]]

SWITCHES = ["on", "night", "twelve_hours", "steady_colon", "temperature", "date", "icons", "title"]
NUMBERS = ["brightness", "night_brightness"]
WORDS = ["night_from", "night_to", "time"]


def shown() -> Values:
    """What the add-on's settings say."""
    addon = xbmcaddon.Addon()
    return {
        **{name: addon.getSettingBool(name) for name in SWITCHES},
        **{name: addon.getSettingInt(name) for name in NUMBERS},
        **{name: addon.getSetting(name) for name in WORDS},
    }


class Preferences:
    def __init__(self, program: Path) -> None:
        self.program = program
        self.known = shown()
        self.has_panel = False

    def read(self) -> None:
        self._exchange({}, {})

    def follow_kodi(self) -> None:
        self._exchange({}, {"follow_kodi": True})

    def has_changed(self) -> bool:
        return shown() != self.known

    def write_changes(self) -> None:
        old, self.known = self.known, shown()
        try:
            self._exchange(old, self.known)
        except Exception:
            # A setting that was refused goes back to what holds.
            self.read()
            raise

    def _exchange(self, old: Values, new: Values) -> None:
        held = json.loads(
            run(self.program, "internal", "preferences", json.dumps(old), json.dumps(new))
        )
        self.has_panel = held.pop("configured")
        addon = xbmcaddon.Addon()
        for name, value in held.items():
            if self.has_panel and value != self.known[name]:
                self.known[name] = value
                addon.setSetting(name, str(value).lower())
