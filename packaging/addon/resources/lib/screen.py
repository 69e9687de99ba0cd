"""Kodi's dialogs. Each waits in the add-on's own thread, so Kodi's window never does."""

from __future__ import annotations

import contextlib
import enum
from collections.abc import Iterator

import xbmc
import xbmcaddon
import xbmcgui

# A dialog shows about this many characters without scrolling.
PAGE_LENGTH = 190


class Text(enum.IntEnum):
    """The numbers of the texts in strings.po."""

    HEADING = 30000
    CANCEL = 30100
    INSTALLING = 30101
    SETTING_UP = 30102
    DONE = 30103
    CANCELLED = 30104
    FAILED = 30105
    NOT_ROOT = 30106
    UNSUPPORTED_CPU = 30107
    NO_PANEL = 30108

    def spelt(self, **fields: str) -> str:
        return str(xbmcaddon.Addon().getLocalizedString(self.value)).format(**fields)


def plain(text: str) -> str:
    """Kodi takes square brackets for markup."""
    return text.replace("[", "(").replace("]", ")")


def pages(paragraphs: list[str]) -> list[str]:
    """The last page is the fullest, so that a question stands with what it is about."""
    found: list[str] = []
    for paragraph in reversed(paragraphs):
        if found and len(paragraph) + len(found[0]) < PAGE_LENGTH:
            found[0] = (
                f"{paragraph} {found[0]}" if paragraph.endswith(".") else f"{paragraph}\n{found[0]}"
            )
        else:
            found.insert(0, paragraph)
    return found


def show(*texts: str) -> bool:
    """Returns False as soon as the owner presses Back."""
    return all(xbmcgui.Dialog().ok(Text.HEADING.spelt(), plain(text)) for text in texts)


def notify(text: str) -> None:
    xbmcgui.Dialog().notification(Text.HEADING.spelt(), plain(text), sound=False)


def confirm(question: str, default: bool) -> bool | None:
    """Returns None for Back, which the dialog with two buttons would take for No."""
    # Kodi 19 always starts on No.
    yes_button = getattr(xbmcgui, "DLG_YESNO_YES_BTN", None)
    focus = {"defaultbutton": yes_button} if default and yes_button else {}
    heading, cancel = Text.HEADING.spelt(), Text.CANCEL.spelt()
    button = xbmcgui.Dialog().yesnocustom(heading, plain(question), cancel, **focus)
    return {0: False, 1: True}.get(button)


def choose(question: str, choices: list[str]) -> int | None:
    index = int(xbmcgui.Dialog().select(plain(question), [plain(choice) for choice in choices]))
    return index if index >= 0 else None


def ask_for_line(prompt: str) -> str | None:
    keyboard = xbmc.Keyboard("", plain(prompt))
    keyboard.doModal()
    return str(keyboard.getText()) if keyboard.isConfirmed() else None


@contextlib.contextmanager
def busy(text: Text) -> Iterator[None]:
    progress = xbmcgui.DialogProgressBG()
    progress.create(Text.HEADING.spelt(), text.spelt())
    try:
        yield
    finally:
        progress.close()
