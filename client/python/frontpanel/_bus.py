"""A connection to the bus that any thread may use."""

from __future__ import annotations

import contextlib
import queue
import socket
import struct
import threading
from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

from jeepney import DBusAddress, HeaderFields, MessageType, new_method_call
from jeepney.io.threading import open_dbus_connection

from ._errors import InvalidArgs, NoBus, NoDaemon, TimedOut, from_dbus, how_to_start

NAME = "org.frontpanel1"
ROOT = "/org/frontpanel1"
PANELS = "/org/frontpanel1/panels/"
PANEL = "org.frontpanel1.Panel"
PROPERTIES = "org.freedesktop.DBus.Properties"
OBJECT_MANAGER = "org.freedesktop.DBus.ObjectManager"
BROKER = "org.freedesktop.DBus"
TIMEOUT_SECONDS = 25.0

# These two stand in for a signal's member.
DAEMON_LEFT = "daemon left"
BUS_CLOSED = "bus closed"


class Call(NamedTuple):
    path: str
    interface: str
    method: str
    signature: str = ""
    arguments: tuple[Any, ...] = ()


class Signal(NamedTuple):
    member: str
    sender: str = ""
    body: tuple[Any, ...] = ()


class Connection:
    """A thread reads it, and puts the daemon's signals into `signals`."""

    def __init__(self, session: bool, rules: Sequence[str]) -> None:
        self.signals: queue.SimpleQueue[Signal] = queue.SimpleQueue()
        self._session = session
        self._daemon = ""
        self._lock = threading.Lock()
        self._replies: dict[int, queue.SimpleQueue[Any]] = {}
        self._is_closed = False
        try:
            self._bus = open_dbus_connection("SESSION" if session else "SYSTEM")
        except (OSError, KeyError, ValueError, RuntimeError) as error:
            reason = f"{error} is not set" if isinstance(error, KeyError) else error
            raise NoBus(f"cannot reach the bus ({reason}). {how_to_start(session)}") from error
        threading.Thread(target=self._read, name="frontpanel bus", daemon=True).start()
        owners = f"sender='{BROKER}',member='NameOwnerChanged',arg0='{NAME}'"
        self._ask_bus("AddMatch", f"type='signal',{owners}")
        with contextlib.suppress(NoDaemon):
            owner: str = self._ask_bus("GetNameOwner", NAME)[0]
            self._daemon = self._daemon or owner
        for rule in rules:
            self._ask_bus("AddMatch", f"type='signal',sender='{NAME}',{rule}")

    def call(self, destination: str, call: Call) -> tuple[Any, ...]:
        body: tuple[Any, ...] = self._exchange(destination, call).body
        return body

    def start_daemon(self) -> str:
        """Returns the daemon's unique name, once the bus has started it if need be."""
        try:
            reply = self._exchange(NAME, Call(ROOT, "org.freedesktop.DBus.Peer", "Ping"))
        except TimedOut:
            # The bus tells nobody when a service fails to start, but this then fails too.
            self._ask_bus("GetNameOwner", NAME)
            raise
        return str(reply.header.fields[HeaderFields.sender])

    def close(self) -> None:
        # The reading thread wakes, and does the rest.
        with contextlib.suppress(OSError):
            self._bus.sock.shutdown(socket.SHUT_RDWR)

    def _ask_bus(self, method: str, argument: str) -> tuple[Any, ...]:
        return self.call(BROKER, Call("/org/freedesktop/DBus", BROKER, method, "s", (argument,)))

    def _exchange(self, destination: str, call: Call) -> Any:
        address = DBusAddress(call.path, destination, call.interface)
        message = new_method_call(address, call.method, call.signature or None, call.arguments)
        slot: queue.SimpleQueue[Any] = queue.SimpleQueue()
        with self._lock:
            if self._is_closed:
                raise NoBus("the connection to the bus is closed")
            serial: int = next(self._bus.outgoing_serial)
            self._replies[serial] = slot
        try:
            self._bus.send(message, serial=serial)
            reply = slot.get(timeout=TIMEOUT_SECONDS)
        except queue.Empty:
            raise TimedOut("frontpaneld does not answer") from None
        except OSError as error:
            raise NoBus(f"the connection to the bus is closed ({error})") from error
        except (struct.error, TypeError, ValueError) as error:
            raise InvalidArgs(f"{call.method} cannot take this value: {error}") from error
        finally:
            with self._lock:
                del self._replies[serial]
        if reply is None:
            raise NoBus("the connection to the bus is closed")
        if reply.header.message_type == MessageType.error:
            name: str = reply.header.fields[HeaderFields.error_name]
            raise from_dbus(name, reply.body[0] if reply.body else "", self._session)
        return reply

    def _read(self) -> None:
        handlers: dict[Any, Callable[[Any], None]] = {
            MessageType.signal: self._pass_signal_on,
            MessageType.method_return: self._pass_reply_on,
            MessageType.error: self._pass_reply_on,
        }
        try:
            while True:
                message = self._bus.receive()
                if message.header.message_type in handlers:
                    handlers[message.header.message_type](message)
        except OSError:
            pass
        finally:
            with self._lock:
                self._is_closed = True
                for slot in self._replies.values():
                    slot.put(None)
            self.signals.put(Signal(BUS_CLOSED))
            self._bus.close()

    def _pass_reply_on(self, message: Any) -> None:
        with self._lock:
            slot = self._replies.get(message.header.fields.get(HeaderFields.reply_serial))
        if slot is not None:
            slot.put(message)

    def _pass_signal_on(self, message: Any) -> None:
        member: str = message.header.fields[HeaderFields.member]
        sender: str = message.header.fields.get(HeaderFields.sender, "")
        if (sender, member) == (BROKER, "NameOwnerChanged"):
            _, old_owner, self._daemon = message.body
            if old_owner:
                self.signals.put(Signal(DAEMON_LEFT))
        # Anyone may address a signal to this connection, and a forged key could run a command.
        elif sender and sender == self._daemon:
            self.signals.put(Signal(member, sender, message.body))
