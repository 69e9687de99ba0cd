"""The add-on's life: install, set up, follow the settings, and clean up."""

from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xbmc
import xbmcaddon

from . import dialogue, screen
from .installation import Installation, ProgramError, UnsupportedCpuError
from .preferences import Preferences
from .screen import Text

ADDON_ID = "service.frontpanel"


def call_kodi(method: str, **parameters: object) -> dict[str, Any]:
    request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": parameters}
    return dict(json.loads(xbmc.executeJSONRPC(json.dumps(request))))


@contextlib.contextmanager
def failures_shown() -> Iterator[None]:
    try:
        yield
    except UnsupportedCpuError as error:
        screen.show(Text.UNSUPPORTED_CPU.spelt(cpu=str(error)))
    except (ProgramError, OSError) as error:
        screen.show(Text.FAILED.spelt(reason=str(error)))


class Events(xbmc.Monitor):  # type: ignore[misc]
    """Kodi calls these while the service waits. They only take note, so that dialogs never nest."""

    settings_were_saved = False
    set_up_is_wanted = False

    def onSettingsChanged(self) -> None:
        self.settings_were_saved = True

    def onNotification(self, sender: str, method: str, data: str) -> None:
        self.set_up_is_wanted |= (sender, method) == (ADDON_ID, "Other.set_up")


class Service:
    def __init__(self) -> None:
        addon = xbmcaddon.Addon()
        self.events = Events()
        self.installation = Installation(
            Path(addon.getAddonInfo("path")), addon.getAddonInfo("version")
        )
        self.preferences: Preferences | None = None

    def run(self) -> None:
        if os.geteuid() != 0:
            screen.show(Text.NOT_ROOT.spelt())
            return
        with failures_shown():
            self.start()
        while not self.events.waitForAbort(0.2):
            with failures_shown():
                self.handle_events()
        self.clean_up()

    def start(self) -> None:
        preferences = self.bring_up()
        if not xbmcaddon.Addon().getSettingBool("has_started"):
            xbmcaddon.Addon().setSettingBool("has_started", True)
            if preferences.has_panel:
                self.follow_kodi(preferences)
            else:
                self.set_up(preferences)

    def bring_up(self) -> Preferences:
        with screen.busy(Text.INSTALLING):
            self.installation.bring_up()
        self.preferences = Preferences(self.installation.control_program())
        self.preferences.read()
        return self.preferences

    def handle_events(self) -> None:
        if self.events.settings_were_saved:
            self.events.settings_were_saved = False
            if self.preferences and self.preferences.has_changed():
                self.preferences.write_changes()
                if not self.preferences.has_panel and not self.events.set_up_is_wanted:
                    screen.show(Text.NO_PANEL.spelt())
        if self.events.set_up_is_wanted:
            self.events.set_up_is_wanted = False
            self.set_up(self.preferences or self.bring_up())

    def set_up(self, preferences: Preferences) -> None:
        if dialogue.set_up(preferences.program):
            self.follow_kodi(preferences)
            screen.notify(Text.DONE.spelt())
        elif not self.events.abortRequested():
            screen.show(Text.CANCELLED.spelt())

    def follow_kodi(self, preferences: Preferences) -> None:
        # This lets programs on this machine, and no others, ask Kodi what is playing.
        call_kodi("Settings.SetSettingValue", setting="services.esenabled", value=True)
        preferences.follow_kodi()

    def clean_up(self) -> None:
        """When Kodi itself ends, the add-on is still enabled, and the clock goes on."""
        reply = call_kodi("Addons.GetAddonDetails", addonid=ADDON_ID, properties=["enabled"])
        if "result" not in reply:
            self.installation.remove_once_gone()
        elif not reply["result"]["addon"]["enabled"]:
            self.installation.disable()
