"""One panel's connections, shared among threads, tasks, signal handlers and forked children."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Iterable, Sequence
from typing import Any

from ._bus import Call, Connection
from ._errors import NoBus, NoDaemon, NoSuchPanel
from ._io import Io

ROOT = "/org/frontpanel1"
PANELS = "/org/frontpanel1/panels/"
PANEL = "org.frontpanel1.Panel"
PROPERTIES = "org.freedesktop.DBus.Properties"


class Calls:
    """The connections on which one process makes its ordinary calls."""

    def __init__(self, io: Io) -> None:
        self.pid = os.getpid()
        # Threads take turns, and so do tasks. A signal handler cannot wait for the call that it has
        # interrupted, so the lock lets it in, and it gets a connection of its own.
        self.thread_turns = threading.RLock()
        self.task_turns = io.new_turns()
        # Every connection stays open, since a layer ends with the one that last showed it.
        self.connections: set[Connection] = set()
        self.busy: set[Connection] = set()


class Client:
    def __init__(self, io: Io, name: str | None, session: bool) -> None:
        self.io = io
        # The name that was asked for, until the daemon has been asked which panels it has.
        self.name = name
        self._path = ""
        self._session = session
        self.is_closed = False
        # A daemon that this client has met, and that is now absent, is taken to be restarting.
        self._has_met_daemon = False
        self._calls = Calls(io)
        self._connections: weakref.WeakSet[Connection] = weakref.WeakSet()

    def close(self) -> None:
        self.is_closed = True
        for connection in list(self._connections):
            connection.socket.close()

    async def connect(self, rules: Sequence[str] = ()) -> Connection:
        """Opens a further connection, which ends with this client at the latest."""
        if self.is_closed:
            raise NoBus("this Panel is closed")
        connection = Connection(self.io, self._session)
        self._connections.add(connection)
        try:
            await connection.open(rules)
        except BaseException:
            connection.socket.close()
            raise
        return connection

    async def path(self) -> str:
        """The panel's object path. The first use checks that there is such a panel."""
        if not self._path:
            listing = Call(ROOT, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")
            self.name = _choose_panel((await self.call(listing))[0], self.name)
            self._path = PANELS + self.name
        return self._path

    async def method(self, name: str, signature: str, *arguments: Any) -> Call:
        return Call(await self.path(), PANEL, name, signature, arguments)

    async def properties(self, name: str, signature: str, *arguments: Any) -> Call:
        return Call(await self.path(), PROPERTIES, name, "s" + signature, (PANEL, *arguments))

    async def get(self, name: str) -> Any:
        _, value = (await self.call(await self.properties("Get", "s", name)))[0]
        return value

    async def call(self, call: Call) -> tuple[Any, ...]:
        if self._calls.pid != os.getpid():
            self._calls = Calls(self.io)
        calls = self._calls
        async with calls.task_turns:
            with calls.thread_turns:
                connection = await self._idle_connection(calls)
                try:
                    calls.busy.add(connection)
                    # Nothing reads signals on this connection, so they would pile up.
                    connection.signals.clear()
                    return await self.call_on(connection, call, may_start=True)
                finally:
                    calls.busy.discard(connection)

    async def call_on(
        self, connection: Connection, call: Call, *, may_start: bool
    ) -> tuple[Any, ...]:
        try:
            reply = await connection.call(call, may_start=may_start, waits=self._has_met_daemon)
        except NoDaemon:
            # A daemon that stays away holds up only one call.
            self._has_met_daemon = False
            raise
        self._has_met_daemon = True
        return reply

    async def _idle_connection(self, calls: Calls) -> Connection:
        for connection in calls.connections - calls.busy:
            if not connection.socket.is_closed:
                return connection
            calls.connections.discard(connection)
        connection = await self.connect()
        calls.connections.add(connection)
        return connection


def _choose_panel(paths: Iterable[str], wanted: str | None) -> str:
    known = sorted(path.removeprefix(PANELS) for path in paths)
    if not known:
        raise NoSuchPanel("the daemon has no panel; run `frontpanelctl setup` as root")
    if wanted is None:
        wanted = known[0] if len(known) == 1 else "main"
    if wanted not in known:
        raise NoSuchPanel(f"no panel is named {wanted!r:.60}; choose one of {', '.join(known)}")
    return wanted
