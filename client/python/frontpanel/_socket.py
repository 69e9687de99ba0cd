"""The socket of a connection, which stays in step whenever an exception strikes.

A signal handler may raise between any two lines, as Ctrl-C does. Bytes that had been moved but not
yet accounted for would spoil the connection, and with it the layers that live by it.
"""

from __future__ import annotations

import contextlib
import errno
import os
import socket
import weakref

from ._errors import NoBus
from ._io import Io, seconds_until

CHUNK_BYTES = 1 << 16
CONNECT_TIMEOUT = 5.0

_open_sockets: weakref.WeakSet[socket.socket] = weakref.WeakSet()


def _close_inherited_sockets() -> None:
    """Closes the parent's sockets in a forked child, which would keep its layers alive."""
    for inherited in list(_open_sockets):
        inherited.close()


os.register_at_fork(after_in_child=_close_inherited_sockets)


class BufferedSocket:
    def __init__(self, io: Io) -> None:
        self.incoming = bytearray()
        self.outgoing = bytearray()
        self.is_closed = False
        self._io = io
        self._pid = os.getpid()
        self._waiters = 0
        self._socket = socket.socket(socket.AF_UNIX)
        _open_sockets.add(self._socket)

    def __del__(self) -> None:
        with contextlib.suppress(AttributeError):
            self._socket.close()

    @property
    def is_inherited(self) -> bool:
        return self._pid != os.getpid()

    def connect(self, path: str) -> None:
        self._socket.settimeout(CONNECT_TIMEOUT)
        self._socket.connect(path)
        self._socket.setblocking(False)

    async def exchange(self, deadline: float) -> None:
        """Sends what is in `outgoing`, and waits until more is in `incoming` or the time is up."""
        self._waiters += 1
        try:
            if self.is_closed:
                raise NoBus("the connection to the bus is closed")
            self._send()
            seconds = seconds_until(deadline)
            descriptor = self._socket.fileno()
            await self._io.wait(descriptor, also_writable=bool(self.outgoing), seconds=seconds)
            self._receive()
        finally:
            self._waiters -= 1
            self._free_descriptor()

    def close(self) -> None:
        """Closes the socket, from any thread. What has arrived stays in `incoming`."""
        self.is_closed = True
        # A shutdown wakes the waiters, but from a child it would also end the parent's connection.
        if not self.is_inherited:
            with contextlib.suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
        self._free_descriptor()

    def _free_descriptor(self) -> None:
        """Closes the descriptor once nobody waits on it, since its number could be reused."""
        if self.is_closed and not self._waiters:
            while not self.is_inherited and self._receive():
                pass
            self._socket.close()

    def _send(self) -> None:
        # A broken connection is noticed when it is read.
        with contextlib.suppress(BlockingIOError, ConnectionError):
            if self.outgoing:
                # The maps run in one call into C, so no signal handler comes between them.
                sent = map(self._socket.send, [self.outgoing], [socket.MSG_NOSIGNAL])
                any(map(self.outgoing.__delitem__, map(slice, sent)))

    def _receive(self) -> bool:
        """Reads what has arrived into `incoming`, and returns whether there was anything."""
        before = len(self.incoming)
        try:
            # As in `_send`, nothing comes between the reading and the storing.
            any(map(self.incoming.extend, map(self._socket.recv, [CHUNK_BYTES])))
        except BlockingIOError:
            return False
        except OSError as error:
            # The thread that closes and the one that it wakes may both get here.
            if error.errno not in (errno.ECONNRESET, errno.EBADF):
                raise
        has_grown = len(self.incoming) > before
        self.is_closed |= not has_grown
        return has_grown
