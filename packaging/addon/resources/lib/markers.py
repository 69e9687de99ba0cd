"""What the add-on has to remember, each as an empty file in its profile folder."""

from __future__ import annotations

import enum
from pathlib import Path

import xbmcaddon
import xbmcvfs


class Marker(enum.Enum):
    DECLINED_SET_UP = "declined-set-up"
    # The add-on has switched Kodi's remote control on, with the owner's consent.
    OPENED_CONTROL = "opened-control"
    # The add-on has switched remote control off, because it was disabled, updated or removed.
    SUSPENDED_CONTROL = "suspended-control"

    def is_set(self) -> bool:
        return self._path().exists()

    def set(self) -> None:
        self._path().parent.mkdir(parents=True, exist_ok=True)
        self._path().touch()

    def clear(self) -> None:
        self._path().unlink(missing_ok=True)

    def _path(self) -> Path:
        return Path(PROFILE, self.value)


# The folder is looked up at import, since Kodi no longer gives it while it removes the add-on.
PROFILE = xbmcvfs.translatePath(xbmcaddon.Addon().getAddonInfo("profile"))
