"""Key events, broadcast or grabbed."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Generator
from typing import Any, NamedTuple

from ._bus import DAEMON_CHANGED, Connection, Signal
from ._client import Client
from ._errors import NoBus
from ._io import deadline_in
from ._options import optional_seconds


class KeyEvent(NamedTuple):
    """Something that a key did."""

    key: str
    """The key's name in the board file."""
    action: str
    """One of press, release, click, hold and repeat."""
    time: float
    """When it happened, as `time.monotonic` counts."""


class KeyEvents:
    """The key events from when this is entered or awaited, also across restarts of the daemon.

    Every press is followed by its release. A grab ends when this is closed or no longer used.
    """

    def __init__(self, client: Client, grab: list[str] | None) -> None:
        self._client = client
        self._grab = grab
        self._connection: Connection | None = None
        self._is_closed = False
        self._down: list[str] = []
        self._ready: deque[KeyEvent] = deque()
        self._thread_turns = threading.RLock()
        self._task_turns = client.io.new_turns()

    async def get(self, timeout: float | None = None) -> KeyEvent | None:
        """The next event, or None after `timeout` seconds or once this is closed.

        Neither a timeout nor a cancelled wait loses an event.
        """
        deadline = deadline_in(optional_seconds("timeout", timeout))
        self._forget_parents_connection()
        async with self._task_turns:
            with self._thread_turns:
                return await self._next_event(deadline)

    async def close(self) -> None:
        """Ends the grab and the iteration, also in another thread or task."""
        self._is_closed = True
        if self._connection is not None:
            self._connection.socket.close()

    async def __aenter__(self) -> KeyEvents:
        async with self._task_turns:
            await self._connected()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def __await__(self) -> Generator[Any, None, KeyEvents]:
        return self.__aenter__().__await__()

    def __aiter__(self) -> KeyEvents:
        return self

    async def __anext__(self) -> KeyEvent:
        event = await self.get()
        if event is None:
            raise StopAsyncIteration
        return event

    def _forget_parents_connection(self) -> None:
        if self._connection is None or not self._connection.socket.is_inherited:
            return
        if self._grab is not None:
            raise NoBus("this grab belongs to the parent process; call keys() again after a fork")
        self._connection, self._down, self._ready = None, [], deque()
        self._thread_turns, self._task_turns = threading.RLock(), self._client.io.new_turns()

    async def _connected(self) -> Connection:
        if self._connection is None:
            rule = f"member='KeyEvent',path='{await self._client.path()}'"
            connection = await self._client.connect([rule] if self._grab is None else [])
            try:
                if self._grab is not None:
                    grab = await self._client.method("GrabKeys", "as", self._grab)
                    await self._client.call_on(connection, grab, may_start=True)
            except BaseException:
                connection.socket.close()
                raise
            self._connection = connection
        return self._connection

    async def _next_event(self, deadline: float) -> KeyEvent | None:
        if self._is_closed and self._connection is None:
            return None
        connection, is_late = await self._connected(), False
        while not self._ready:
            if connection.signals:
                self._take(connection.signals.popleft())
            elif is_late:
                return None
            else:
                try:
                    await connection.read(deadline)
                except NoBus:
                    if self._down:
                        self._release_all()
                    elif self._is_closed or self._client.is_closed:
                        return None
                    else:
                        raise
                is_late = time.monotonic() >= deadline
        return self._ready.popleft()

    def _take(self, signal: Signal) -> None:
        if signal.member == DAEMON_CHANGED:
            self._release_all()
        elif signal.member == "KeyEvent":
            key, action, microseconds = signal.body
            if action == "press":
                self._down.append(key)
            elif action == "release":
                if key not in self._down:
                    return
                self._down.remove(key)
            self._ready.append(KeyEvent(key, action, microseconds / 1e6))

    def _release_all(self) -> None:
        self._ready.extend(KeyEvent(key, "release", time.monotonic()) for key in self._down)
        self._down.clear()
