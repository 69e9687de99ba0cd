"""Key events, broadcast or grabbed."""

from __future__ import annotations

import time
import weakref
from collections import deque
from typing import NamedTuple

from ._bus import BUS_CLOSED, DAEMON_LEFT, Connection, Signal
from ._errors import NoBus
from ._holdings import Grab


class KeyEvent(NamedTuple):
    """Something that a key did."""

    key: str
    """The key's name in the board file."""
    action: str
    """One of press, release, click, hold and repeat."""
    time: float
    """When it happened, as `time.monotonic` counts."""


class KeyEvents:
    """An iterator of key events that waits for each, and goes on across restarts of the daemon.

    Every press is followed by its release. A grab ends when this is closed or no longer used.
    """

    def __init__(self, connection: Connection, grab: Grab | None) -> None:
        self._signals = connection.signals
        self._down: list[str] = []
        self._ready: deque[KeyEvent] = deque()
        self._closer = weakref.finalize(self, _end, connection, grab)

    def close(self) -> None:
        """Ends the grab and the iteration, also in another thread."""
        self._closer()

    def __enter__(self) -> KeyEvents:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> KeyEvents:
        return self

    def __next__(self) -> KeyEvent:
        while not self._ready:
            signal = self._signals.get()
            self._take(signal)
            if signal.member == BUS_CLOSED:
                # Every later call must meet it too.
                self._signals.put(signal)
                if not self._ready and self._closer.alive:
                    raise NoBus("the connection to the bus is closed")
                if not self._ready:
                    raise StopIteration
        return self._ready.popleft()

    def _take(self, signal: Signal) -> None:
        if signal.member == "KeyEvent":
            key, action, microseconds = signal.body
            if action == "press":
                self._down.append(key)
            elif action == "release" and key in self._down:
                self._down.remove(key)
            self._ready.append(KeyEvent(key, action, microseconds / 1e6))
        elif signal.member in (DAEMON_LEFT, BUS_CLOSED):
            self._ready.extend(KeyEvent(key, "release", time.monotonic()) for key in self._down)
            self._down.clear()


def _end(connection: Connection, grab: Grab | None) -> None:
    # The garbage collector may call this at any moment, so it takes no lock.
    if grab is not None:
        grab.has_ended = True
    connection.close()
