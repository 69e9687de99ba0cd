#!/usr/bin/python3
"""Counts key presses on the panel. Needs python3-dbus and python3-gi; takes --session."""

import itertools
import sys

import dbus
from dbus.mainloop.glib import DBusGMainLoop
from gi.repository import GLib

DBusGMainLoop(set_as_default=True)
bus: dbus.Bus = dbus.SessionBus() if "--session" in sys.argv else dbus.SystemBus()
panel: dbus.Interface = dbus.Interface(
    bus.get_object("org.frontpanel1", "/org/frontpanel1/panels/main"),
    "org.frontpanel1.Panel",
)
presses: "itertools.count[int]" = itertools.count(1)


def show(count: int) -> None:
    # With neither timeout_ms nor persist, the layer ends when this program does.
    panel.Show("counter", str(count), {"priority": 10, "align": "right"})


def on_key(key: str, action: str, time_usec: int) -> None:
    if action == "press":
        show(next(presses))


panel.connect_to_signal("KeyEvent", on_key)
show(0)
GLib.MainLoop().run()
