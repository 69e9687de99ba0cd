"""A connection to the bus, which carries one call at a time and is read only during a wait."""

from __future__ import annotations

import contextlib
import itertools
import struct
import time
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

from jeepney import DBusAddress, HeaderFields, Message, MessageFlag, MessageType, new_method_call
from jeepney.auth import BEGIN, make_auth_external
from jeepney.bus import get_bus
from jeepney.low_level import calc_msg_size

from ._errors import HungUp, InvalidArgs, NoBus, NoDaemon, TimedOut, from_dbus, how_to_start
from ._io import Io, deadline_in
from ._socket import BufferedSocket

NAME = "org.frontpanel1"
BROKER = "org.freedesktop.DBus"
TIMEOUT_SECONDS = 25.0
FIXED_HEADER_BYTES = 16

# The member of a made-up signal that stands for a start or an exit of the daemon.
DAEMON_CHANGED = "daemon changed"


class Call(NamedTuple):
    path: str
    interface: str
    method: str
    signature: str = ""
    arguments: tuple[Any, ...] = ()


class Signal(NamedTuple):
    member: str
    body: tuple[Any, ...] = ()


class Connection:
    def __init__(self, io: Io, session: bool) -> None:
        # The daemon's unique name, as of the last message that was read. Empty while there is none.
        self.daemon = ""
        self.signals: deque[Signal] = deque()
        self._session = session
        self._serials = itertools.count(1)
        # The serial of the latest call, and its reply once that has come.
        self._awaited = 0
        self._reply: Any = None
        self._is_authenticated = False
        try:
            self.socket = BufferedSocket(io)
            self.socket.connect(get_bus("SESSION" if session else "SYSTEM"))
        except (OSError, KeyError, ValueError, RuntimeError) as error:
            reason = f"{error} is not set" if isinstance(error, KeyError) else error
            raise NoBus(f"cannot reach the bus ({reason}). {how_to_start(session)}") from None

    async def open(self, rules: Sequence[str] = ()) -> None:
        """Subscribes to the daemon's comings and goings, and to its signals that match `rules`."""
        self.socket.outgoing += b"\0" + make_auth_external() + BEGIN
        await self._ask_bus("Hello")
        owners = f"sender='{BROKER}',member='NameOwnerChanged',arg0='{NAME}'"
        for rule in [owners, *(f"sender='{NAME}',{rule}" for rule in rules)]:
            await self._ask_bus("AddMatch", f"type='signal',{rule}")
        with contextlib.suppress(NoDaemon):
            (self.daemon,) = await self._ask_bus("GetNameOwner", NAME)

    async def call(self, call: Call, *, may_start: bool, waits: bool) -> tuple[Any, ...]:
        """Calls the daemon. With `waits`, one that is absent is taken to be restarting.

        A call that meets a restart is made again. That is safe, since a daemon sends its replies
        before it saves the effects, so the next one knows nothing of an unanswered call.
        """
        deadline = deadline_in(TIMEOUT_SECONDS)
        while True:
            try:
                return await self.call_once(call, deadline, may_start=may_start)
            except HungUp:
                waits = True
            except NoDaemon:
                if not waits:
                    raise
                await self.wait_for_daemon(deadline)

    async def call_once(self, call: Call, deadline: float, *, may_start: bool) -> tuple[Any, ...]:
        try:
            return await self._exchange(NAME, call, deadline, may_start)
        except TimedOut:
            if self.daemon:
                raise
            # The bus tells nobody when a service fails to start.
            raise self._absence() from None

    async def wait_for_daemon(self, deadline: float) -> None:
        while not self.daemon and time.monotonic() < deadline:
            await self.read(deadline)
        if time.monotonic() >= deadline:
            raise self._absence()

    async def read(self, deadline: float) -> None:
        """Waits until something has been read, or the time is up."""
        if self._take_messages():
            return
        try:
            await self.socket.exchange(deadline)
        except NoBus:
            # Another thread may have closed the socket just now, and stored what was left in it.
            if not self._take_messages():
                raise
        self._take_messages()

    def _absence(self) -> NoDaemon:
        return NoDaemon(f"frontpaneld is not running. {how_to_start(self._session)}")

    async def _ask_bus(self, method: str, *arguments: str) -> tuple[Any, ...]:
        call = Call("/org/freedesktop/DBus", BROKER, method, "s" * len(arguments), arguments)
        return await self._exchange(BROKER, call, deadline_in(TIMEOUT_SECONDS), may_start=False)

    async def _exchange(
        self, destination: str, call: Call, deadline: float, may_start: bool
    ) -> tuple[Any, ...]:
        address = DBusAddress(call.path, destination, call.interface)
        message = new_method_call(address, call.method, call.signature or None, call.arguments)
        message.header.serial = self._awaited = next(self._serials)
        self._reply = None
        if not may_start:
            message.header.flags |= MessageFlag.no_auto_start
        try:
            self.socket.outgoing += message.serialise()
        except (struct.error, TypeError, ValueError) as error:
            raise InvalidArgs(f"{call.method} cannot take this value: {error}") from None
        while (reply := self._reply) is None:
            if time.monotonic() >= deadline:
                raise TimedOut("frontpaneld does not answer")
            await self.read(deadline)
        body: tuple[Any, ...] = reply.body
        if reply.header.message_type == MessageType.error:
            name: str = reply.header.fields[HeaderFields.error_name]
            raise from_dbus(name, body[0] if body else "", self._session)
        return body

    def _take_messages(self) -> bool:
        """Parses the messages that have arrived, and returns whether there were any."""
        incoming, has_taken = self.socket.incoming, False
        if not self._is_authenticated:
            line, end, _ = incoming.partition(b"\r\n")
            if not end:
                return False
            if not line.startswith(b"OK"):
                raise NoBus("the bus does not let this user connect")
            del incoming[: len(line + end)]
            self._is_authenticated = True
        while len(incoming) >= FIXED_HEADER_BYTES:
            size: int = calc_msg_size(bytes(incoming[:FIXED_HEADER_BYTES]))
            if len(incoming) < size:
                break
            # Anyone may address a message to this connection, and the bus passes on more than
            # jeepney can read.
            with contextlib.suppress(ValueError, LookupError, RuntimeError, struct.error):
                self._take(Message.from_buffer(bytes(incoming[:size])))
            del incoming[:size]
            has_taken = True
        return has_taken

    def _take(self, message: Any) -> None:
        fields: dict[Any, Any] = message.header.fields
        if message.header.message_type in (MessageType.method_return, MessageType.error):
            # Any other reply belongs to a call that was interrupted.
            if fields[HeaderFields.reply_serial] == self._awaited:
                self._reply = message
        elif message.header.message_type != MessageType.signal:
            return
        elif fields[HeaderFields.sender] == BROKER:
            if fields[HeaderFields.member] == "NameOwnerChanged":
                _, _, self.daemon = message.body
                self.signals.append(Signal(DAEMON_CHANGED))
        # The bus has checked a broadcast's sender against the rules. Anyone may address a signal to
        # this connection alone, and a forged key could run a command.
        elif HeaderFields.destination not in fields or fields[HeaderFields.sender] == self.daemon:
            self.signals.append(Signal(fields[HeaderFields.member], message.body))
