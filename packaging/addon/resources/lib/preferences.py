"""Keeps the add-on's settings in step with the owner's files, which have the last word."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Dict, Union

import xbmc
import xbmcaddon

from .installation import run

Values = Dict[str, Union[bool, int, str]]

SWITCHES = ["on", "night", "twelve_hours", "steady_colon", "temperature", "date", "month_first"]
SWITCHES += ["icons", "title"]
NUMBERS = ["brightness", "night_brightness", "time_seconds", "video_brightness", "idle_brightness"]
WORDS = ["night_from", "night_to", "time"]


def stored() -> Values:
    """What Kodi has saved of the add-on's settings."""
    addon = xbmcaddon.Addon()
    return {
        **{name: addon.getSettingBool(name) for name in SWITCHES},
        **{name: addon.getSettingInt(name) for name in NUMBERS},
        **{name: addon.getSetting(name) for name in WORDS},
    }


class Preferences:
    def __init__(self, program: Path) -> None:
        self.program = program
        # What the settings showed when the owner last saw them. Only what differs is written.
        self.known = stored()
        # The config is "ready", "empty" or "broken".
        self.config = "empty"

    def read(self) -> None:
        """Sets the add-on's settings from the files, also while their dialog is open."""
        self.known = stored()
        self._exchange({}, {})

    def follow_kodi(self) -> None:
        self._exchange({}, {"follow_kodi": True})

    def adopt_region(self) -> None:
        time, date = xbmc.getRegion("time"), xbmc.getRegion("dateshort")
        month_first = "m" in date and date.find("m") < date.find("d")
        usual: Values = {"twelve_hours": False, "month_first": False}
        self._exchange(usual, {"twelve_hours": "H" not in time, "month_first": month_first})

    def has_changed(self) -> bool:
        return stored() != self.known

    def write_changes(self) -> None:
        old, self.known = self.known, stored()
        try:
            self._exchange(old, self.known)
        except Exception:
            # A setting that was refused goes back to the value in the files.
            self.read()
            raise

    def _exchange(self, old: Values, new: Values) -> None:
        held = json.loads(
            run(self.program, "internal", "preferences", json.dumps(old), json.dumps(new))
        )
        self.config = held.pop("config")
        addon = xbmcaddon.Addon()
        for name, value in held.items():
            if self.config == "ready" and value != self.known[name]:
                self.known[name] = value
                addon.setSetting(name, str(value).lower())
