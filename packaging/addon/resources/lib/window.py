"""The one window in which the add-on asks and tells: a question, perhaps a picture, and tiles.

It waits in the add-on's own thread, so Kodi's interface never does.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Dict

import xbmc
import xbmcaddon
import xbmcgui
import xbmcvfs

from . import pictures, words

# A screen or a tile: its "kind", which is its key in strings.po, and the facts that its text names.
Facts = Dict[str, Any]

TILES = 50
BACK_ACTIONS = (xbmcgui.ACTION_PREVIOUS_MENU, xbmcgui.ACTION_NAV_BACK)
POLL_SECONDS = 0.05


class Window(xbmcgui.WindowXMLDialog):  # type: ignore[misc]
    is_ready = False
    is_asking = False
    # The index of the tile that was chosen, or None for Back.
    answer: int | None = None
    monitor: xbmc.Monitor

    def onInit(self) -> None:
        self.is_ready = True

    def onClick(self, control: int) -> None:
        self._take(self.getControl(TILES).getSelectedPosition())

    def onAction(self, action: xbmcgui.Action) -> None:
        if action.getId() in BACK_ACTIONS:
            self._take(None)

    def _take(self, answer: int | None) -> None:
        if self.is_asking:
            self.is_asking, self.answer = False, answer

    def wait(self) -> bool:
        """Lets Kodi deliver events for a moment. Returns False once the add-on has to end."""
        return not self.monitor.waitForAbort(POLL_SECONDS)

    def draw(self, screen: Facts) -> None:
        """Shows the screen. If it has options, `is_asking` holds until there is an answer."""
        kind, options = screen["kind"], screen.get("options", [])
        facts = {**screen, "key": label({"kind": "key", "key": screen.get("key", "")})}
        small_print = "rejected" if screen.get("was_rejected") else f"{kind}.small"
        tiles = self.getControl(TILES)
        tiles.reset()
        self.setProperty("picture", picture(screen))
        self.setProperty("detail", words.text(f"{kind}.detail", **facts))
        self.setProperty("small", words.text(small_print, **facts))
        if options:
            tiles.addItems([tile(option) for option in options])
            self.setFocusId(TILES)
            tiles.selectItem(screen.get("focus", 0))
        self.setProperty("heading", words.text(kind, **facts))
        self.setProperty("id", str(screen.get("id", "")))
        self.is_asking = bool(options)

    def ask(self, kind: str, /, *options: str, **facts: object) -> str | None:
        """Returns the kind of the option that is chosen, or None for Back and when Kodi ends."""
        self.draw({"kind": kind, "options": [{"kind": option} for option in options], **facts})
        while self.is_asking:
            if not self.wait():
                return None
        return None if self.answer is None else options[self.answer]

    def tell(self, kind: str, /, **facts: object) -> None:
        self.ask(kind, "ok", **facts)


@contextlib.contextmanager
def opened() -> Iterator[Window]:
    window = Window("frontpanel.xml", xbmcaddon.Addon().getAddonInfo("path"), "Default", "1080i")
    window.monitor = xbmc.Monitor()
    window.show()
    try:
        while not window.is_ready and window.wait():
            pass
        yield window
    finally:
        window.close()


def notify(key: str) -> None:
    xbmcgui.Dialog().notification(words.text("title"), words.text(key), sound=False)


def tile(option: Facts) -> xbmcgui.ListItem:
    item = xbmcgui.ListItem(label(option), offscreen=True)
    item.setProperty("picture", picture(option))
    return item


def label(option: Facts) -> str:
    kind = option["kind"]
    if kind in ("icon", "key"):
        # A board may have names that strings.po lacks.
        return words.text(f"{kind}.{option[kind]}") or words.plain(option[kind].upper())
    return words.text(f"option.{kind}", **option)


def picture(facts: Facts) -> str:
    folder = Path(xbmcvfs.translatePath("special://temp"), "frontpanel")
    return str(pictures.save(facts["picture"], folder)) if "picture" in facts else ""
