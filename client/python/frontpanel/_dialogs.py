"""Questions and menus. Each has a connection of its own, and ends with it whatever happens."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Mapping, Sequence
from typing import Any

from ._bus import TIMEOUT_SECONDS, Call, Connection
from ._client import Client
from ._errors import NoDaemon, TimedOut
from ._io import deadline_in
from ._options import timeout_ms
from ._roles import choose_keys, role_of

# The daemon ends a question at its timeout. If it is stuck, the client gives up this much later.
GRACE_SECONDS = 1.0
# A menu has the same priority as a question, so that the newer of the two is visible.
MENU_PRIORITY = 60


async def ask(client: Client, text: str, keys: list[str], timeout: float | None) -> str | None:
    # This call starts the daemon if need be. Later ones do not, so a stopped one stays stopped.
    await client.get("Online")
    connection, end = await client.connect(), deadline_in(timeout)
    with contextlib.closing(connection.socket):
        try:
            while True:
                left = None if timeout is None else end - time.monotonic()
                call = await client.method("Ask", "sasu", text, keys, timeout_ms(left))
                try:
                    (key,) = await connection.call_once(call, end + GRACE_SECONDS, may_start=False)
                except NoDaemon:
                    await connection.wait_for_daemon(min(end, deadline_in(TIMEOUT_SECONDS)))
                else:
                    return str(key) or None
        except (NoDaemon, TimedOut):
            if time.monotonic() < end:
                raise
            return None


async def menu(
    client: Client, id: str, items: Sequence[str], keys: Mapping[str, str], timeout: float | None
) -> int | None:
    """Returns the index of the chosen item."""
    roles = choose_keys(await client.get("Keys"), keys)
    connection = await client.connect([f"member='PropertiesChanged',path='{await client.path()}'"])
    with contextlib.closing(connection.socket):
        return await Menu(client, connection, id, items, roles).run(timeout)


class Menu:
    def __init__(
        self,
        client: Client,
        connection: Connection,
        id: str,
        items: Sequence[str],
        roles: Mapping[str, str],
    ) -> None:
        self._client = client
        self._connection = connection
        self._id = id
        self._items = items
        self._roles = roles
        self._current = 0
        # The daemon that the menu was last opened on.
        self._daemon = ""

    async def run(self, timeout: float | None) -> int | None:
        await self._open()
        while (role := await self._next_role(deadline_in(timeout))) in ("next", "previous"):
            self._current = (self._current + (1 if role == "next" else -1)) % len(self._items)
            await self._show()
        # Closing would hide the menu too, but maybe only after the program's next call.
        with contextlib.suppress(NoDaemon):
            hide = await self._client.method("Hide", "s", self._id)
            await self._connection.call(hide, may_start=False, waits=False)
        return self._current if role == "select" else None

    async def _open(self) -> None:
        # The grab comes first, so that a menu that shows always has its keys.
        keys = sorted(set(self._roles.values()))
        await self._call(await self._client.method("GrabKeys", "as", keys))
        self._daemon = self._connection.daemon
        await self._show()

    async def _show(self) -> None:
        arguments = (self._id, self._items[self._current], {"priority": ("i", MENU_PRIORITY)})
        await self._call(await self._client.method("Show", "ssa{sv}", *arguments))

    async def _next_role(self, deadline: float) -> str:
        """Waits for a key that is pressed while the menu is visible.

        A menu that somebody has removed counts as cancelled, since it would hold its keys unseen.
        """
        signals = self._connection.signals
        while time.monotonic() < deadline:
            if not signals:
                await self._connection.read(deadline)
                continue
            member, body = signals.popleft()
            role = role_of(self._roles, *body[:2]) if member == "KeyEvent" else None
            if role is None and signals:
                continue
            if not self._connection.daemon and deadline < deadline_in(TIMEOUT_SECONDS):
                # The menu's own timeout comes before that of a call.
                continue
            (properties,) = await self._call(await self._client.properties("GetAll", ""))
            if self._connection.daemon != self._daemon:
                # A daemon that was killed may have lost the last step, or even the grab.
                await self._open()
            elif all(layer[0] != self._id for layer in properties["Layers"][1]):
                break
            if role is not None and properties["VisibleLayer"][1] == self._id:
                return role
        return "cancel"

    async def _call(self, call: Call) -> tuple[Any, ...]:
        return await self._connection.call(call, may_start=False, waits=True)
