"""The texts of strings.po, each by the key in the comment above it."""

from __future__ import annotations

import functools
import re
from pathlib import Path

import xbmcaddon

STRINGS = Path(__file__).parents[1] / "language" / "resource.language.en_gb" / "strings.po"


@functools.lru_cache(maxsize=None)
def numbers() -> dict[str, int]:
    found = re.findall(r'^#: (\S+)\nmsgctxt "#(\d+)"', STRINGS.read_text("utf-8"), re.MULTILINE)
    return {key: int(number) for key, number in found}


def text(key: str, /, **facts: object) -> str:
    """The text in Kodi's language, or nothing if there is none with this key."""
    if key not in numbers():
        return ""
    template = str(xbmcaddon.Addon().getLocalizedString(numbers()[key]))
    return template.format(**{name: plain(str(fact)) for name, fact in facts.items()})


def plain(name: str) -> str:
    """A name without square brackets, which Kodi would take for markup."""
    return name.replace("[", "(").replace("]", ")")
