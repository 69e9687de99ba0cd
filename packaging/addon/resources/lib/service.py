"""The add-on's life: install, set up, follow the settings, and clean up."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import xbmc
import xbmcaddon
import xbmcgui

from . import buttons, remote_control, set_up, window, words
from .installation import Installation, ProgramError, UnsupportedCpuError
from .markers import Marker
from .preferences import Preferences

ADDON_ID = "service.frontpanel"
BUTTONS = {
    "status": buttons.show_status,
    "test": buttons.light_everything,
    "report": buttons.save_report,
}


def tell(kind: str, /, **facts: object) -> None:
    with window.opened() as shown:
        shown.tell(kind, **facts)


@contextlib.contextmanager
def failures_shown(kind: str = "failed") -> Iterator[None]:
    """Shows a failure in words for a TV. The program's own reason goes to Kodi's log."""
    try:
        yield
    except UnsupportedCpuError as error:
        tell("unsupported_cpu", name=str(error))
    except (ProgramError, OSError) as error:
        xbmc.log(f"frontpanel: {error}", xbmc.LOGERROR)
        tell(kind)


class Events(xbmc.Monitor):  # type: ignore[misc]
    """Kodi's callbacks, which only record each event, so that dialogs never nest."""

    settings_were_saved = False
    # The id of the button in the settings that was pressed.
    button = ""

    def onSettingsChanged(self) -> None:
        self.settings_were_saved = True

    def onNotification(self, sender: str, method: str, data: str) -> None:
        if sender == ADDON_ID:
            self.button = method.rpartition(".")[2]


class Service:
    def __init__(self) -> None:
        addon = xbmcaddon.Addon()
        self.events = Events()
        self.installation = Installation(
            Path(addon.getAddonInfo("path")), addon.getAddonInfo("version")
        )
        self.preferences: Preferences | None = None
        self.settings_are_open = False

    def run(self) -> None:
        if os.geteuid() != 0:
            tell("not_root")
            return
        with failures_shown():
            self.start()
        while not self.events.waitForAbort(0.2):
            with failures_shown("not_saved"):
                self.follow_settings()
            with failures_shown():
                self.handle_button()
        self.clean_up()

    def start(self) -> None:
        has_consent = remote_control.resume()
        preferences = self.bring_up()
        if preferences.config != "ready":
            if not Marker.DECLINED_SET_UP.is_set():
                self.set_up(preferences)
        elif not (has_consent and xbmcaddon.Addon().getSettingBool("has_started")):
            self.follow_kodi(preferences)

    def bring_up(self) -> Preferences:
        progress = xbmcgui.DialogProgressBG()
        progress.create(words.text("title"), words.text("starting"))
        try:
            self.installation.bring_up()
        finally:
            progress.close()
        self.preferences = Preferences(self.installation.control_program())
        self.preferences.read()
        return self.preferences

    def follow_settings(self) -> None:
        if self.preferences is None:
            return
        if self.events.settings_were_saved:
            self.events.settings_were_saved = False
            if self.preferences.has_changed():
                self.preferences.write_changes()
                if self.preferences.config != "ready" and not self.events.button:
                    tell(f"config_is_{self.preferences.config}")
        were_open = self.settings_are_open
        self.settings_are_open = bool(xbmc.getCondVisibility("Window.IsActive(addonsettings)"))
        if self.settings_are_open and not were_open:
            self.preferences.read()

    def handle_button(self) -> None:
        button, self.events.button = self.events.button, ""
        if not button:
            return
        preferences = self.preferences or self.bring_up()
        if button == "set_up":
            self.set_up(preferences)
        elif button != "report" and preferences.config != "ready":
            tell(f"config_is_{preferences.config}")
        elif button in BUTTONS:
            with window.opened() as shown:
                BUTTONS[button](preferences.program, shown)

    def set_up(self, preferences: Preferences) -> None:
        is_first = preferences.config != "ready"
        with window.opened() as shown:
            outcome = set_up.run(preferences.program, shown)
            if outcome == "cancelled":
                Marker.DECLINED_SET_UP.set()
            if outcome not in ("done", "aborted"):
                shown.tell(outcome)
        if outcome == "done":
            preferences.read()
            if is_first:
                preferences.adopt_region()
            self.follow_kodi(preferences)
            window.notify("done")

    def follow_kodi(self, preferences: Preferences) -> None:
        if not remote_control.is_on():
            with window.opened() as shown:
                remote_control.offer(shown)
        if not self.events.abortRequested():
            xbmcaddon.Addon().setSettingBool("has_started", True)
            preferences.follow_kodi()

    def clean_up(self) -> None:
        """Cleans up if the add-on was disabled or removed. If Kodi itself ends, the clock stays."""
        reply = remote_control.call_kodi(
            "Addons.GetAddonDetails", addonid=ADDON_ID, properties=["enabled"]
        )
        if "result" not in reply:
            remote_control.suspend()
            self.installation.remove_once_gone()
        elif not reply["result"]["addon"]["enabled"]:
            remote_control.suspend()
            self.installation.disable()
