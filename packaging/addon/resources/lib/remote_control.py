"""Kodi's setting that lets programs control it, which `media` needs to ask what is playing."""

from __future__ import annotations

import json
from typing import Any

import xbmc

from .markers import Marker
from .window import Window

SETTING = "services.esenabled"


def call_kodi(method: str, **parameters: object) -> dict[str, Any]:
    request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": parameters}
    return dict(json.loads(xbmc.executeJSONRPC(json.dumps(request))))


def is_on(setting: str = SETTING) -> bool:
    return bool(call_kodi("Settings.GetSettingValue", setting=setting)["result"]["value"])


def offer(window: Window) -> None:
    # With this other setting on, remote control would be open to the whole network.
    kind = "allow_network_control" if is_on("services.esallinterfaces") else "allow_control"
    if window.ask(kind, "yes", "no", focus=1) == "yes":
        _switch_on()


def suspend() -> None:
    """Switches remote control off, if the add-on had switched it on."""
    if Marker.OPENED_CONTROL.is_set() and is_on():
        Marker.SUSPENDED_CONTROL.set()
        call_kodi("Settings.SetSettingValue", setting=SETTING, value=False)


def resume() -> bool:
    """Switches remote control on again. Returns False if that needs a new consent."""
    if Marker.SUSPENDED_CONTROL.is_set():
        _switch_on()
        Marker.SUSPENDED_CONTROL.clear()
    elif Marker.OPENED_CONTROL.is_set() and not is_on():
        # Either the owner has switched remote control off, or Kodi has not saved the setting.
        Marker.OPENED_CONTROL.clear()
        return False
    return True


def _switch_on() -> None:
    Marker.OPENED_CONTROL.set()
    call_kodi("Settings.SetSettingValue", setting=SETTING, value=True)
