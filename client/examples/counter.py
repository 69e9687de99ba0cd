#!/usr/bin/python3
"""Counts key presses on the panel. Needs the package frontpanel; takes --session."""

import sys

from frontpanel import Panel

with Panel(session="--session" in sys.argv) as panel:
    events = panel.keys()
    count: int = 0
    panel.number(count, priority=10)
    for event in events:
        if event.action == "press":
            count += 1
            panel.number(count, priority=10)
