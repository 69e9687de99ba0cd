"""What a program holds on a panel, and the one rule that keeps it there.

Before any call reaches a daemon, that daemon gets the layers and grabs that it lacks, in the order
in which they were first made. A daemon's announcement of the panel does the same.
"""

from __future__ import annotations

import contextlib
import threading
import time
from dataclasses import dataclass, field
from typing import Any

from ._bus import BUS_CLOSED, PANEL, PROPERTIES, Call, Connection, Signal
from ._errors import Error, InvalidArgs, LimitsExceeded, NoDaemon, NoSuchPanel, TimedOut
from ._options import Variant


@dataclass
class Layer:
    text: str
    options: dict[str, Variant]
    shown_at: float = field(default_factory=time.monotonic)
    # The unique name of the daemon that has it.
    sent_to: str = ""
    was_delivered: bool = False

    def has(self, option: str) -> bool:
        return self.options.get(option) == ("b", True)

    def options_left(self) -> dict[str, Variant] | None:
        """The options with the rest of the timeout, or None if the layer has ended."""
        if "timeout_ms" not in self.options:
            return None if self.has("once") and self.was_delivered else self.options
        left = self.options["timeout_ms"][1] - int(1000 * (time.monotonic() - self.shown_at))
        return {**self.options, "timeout_ms": ("x", left)} if left > 0 else None


@dataclass(eq=False)
class Grab:
    # A grab belongs to a connection, so each has its own.
    connection: Connection
    keys: list[str]
    sent_to: str = ""
    # The board lacked some of its keys when it was last restored.
    is_partial: bool = False
    has_ended: bool = False


class Holdings:
    def __init__(self, connection: Connection, path: str) -> None:
        self._connection = connection
        self._path = path
        self._daemon = ""
        # Restoring and each call take turns, so that neither undoes the other.
        self._turn = threading.RLock()
        # The oldest comes first in both, which is how the daemon ranks equals.
        self._layers: dict[str, Layer] = {}
        self._grabs: list[Grab] = []
        threading.Thread(target=self._listen, name="frontpanel restorer", daemon=True).start()

    def call(self, call: Call, connection: Connection | None = None) -> tuple[Any, ...]:
        with self._turn:
            if self._daemon:
                # A call that never arrived is made again, as another daemon may be there by now.
                with contextlib.suppress(NoDaemon):
                    return self._restore_and_call(call, connection)
                self._daemon = ""
            self._daemon = self._connection.start_daemon()
            return self._restore_and_call(call, connection)

    def method(self, name: str, signature: str, *arguments: Any) -> Call:
        return Call(self._path, PANEL, name, signature, arguments)

    def reading(self, name: str) -> Call:
        return Call(self._path, PROPERTIES, "Get", "ss", (PANEL, name))

    def show(self, id: str, layer: Layer) -> None:
        with self._turn:
            # The daemon takes a layer that has ended for a new one.
            for ended in [id for id, old in self._layers.items() if old.options_left() is None]:
                del self._layers[ended]
            try:
                self.call(self.method("Show", "ssa{sv}", id, layer.text, layer.options))
            except (NoDaemon, NoSuchPanel, TimedOut):
                self._layers[id] = layer
                raise
            layer.sent_to, layer.was_delivered = self._daemon, True
            self._layers[id] = layer

    def hide(self, id: str) -> None:
        with self._turn:
            self._layers.pop(id, None)
            self.call(self.method("Hide", "s", id))

    def grab(self, grab: Grab) -> None:
        with self._turn:
            self.call(self.method("GrabKeys", "as", grab.keys), grab.connection)
            grab.sent_to = self._daemon
            self._grabs.append(grab)

    def _restore_and_call(self, call: Call, connection: Connection | None) -> tuple[Any, ...]:
        self._restore()
        return (connection or self._connection).call(self._daemon, call)

    def _restore(self) -> None:
        self._restore_layers()
        self._grabs = [grab for grab in self._grabs if not grab.has_ended]
        for grab in self._grabs:
            if grab.sent_to == self._daemon:
                continue
            try:
                self._restore_grab(grab)
            except Error:
                if not grab.has_ended:
                    raise

    def _restore_layers(self) -> None:
        has_restored_one = False
        for id, layer in self._layers.items():
            options = None if layer.sent_to == self._daemon else layer.options_left()
            if options is None:
                continue
            if has_restored_one and layer.has("persist") and not layer.has("keep_stronger"):
                # A copy that the daemon remembers lies under the layers that have just returned.
                self._connection.call(self._daemon, self.method("Hide", "s", id))
            # A new config may refuse it, and the next `show` will say why.
            with contextlib.suppress(InvalidArgs, LimitsExceeded):
                call = self.method("Show", "ssa{sv}", id, layer.text, options)
                self._connection.call(self._daemon, call)
            layer.sent_to, layer.was_delivered, has_restored_one = self._daemon, True, True

    def _restore_grab(self, grab: Grab) -> None:
        _, on_board = self._connection.call(self._daemon, self.reading("Keys"))[0]
        remaining = [key for key in grab.keys if key.strip().lower() in on_board]
        grab.is_partial = remaining != grab.keys
        # An empty list means every key.
        if remaining or not grab.keys:
            grab.connection.call(self._daemon, self.method("GrabKeys", "as", remaining))
        grab.sent_to = self._daemon

    def _listen(self) -> None:
        while (signal := self._connection.signals.get()).member != BUS_CLOSED:
            # What is left over goes with the next call, or to the next daemon.
            with self._turn, contextlib.suppress(Error):
                self._note(signal)
                if self._daemon:
                    self._restore()

    def _note(self, signal: Signal) -> None:
        self._daemon = signal.sender
        if signal.member == "InterfacesRemoved" and signal.body[0] == self._path:
            held: list[Layer | Grab] = [*self._layers.values(), *self._grabs]
            for entry in held:
                if entry.sent_to == signal.sender:
                    entry.sent_to = ""
        elif signal.member == "BoardChanged":
            # The missing keys may be back. Later grabs must then follow again, to stay on top.
            must_be_sent = False
            for grab in self._grabs:
                must_be_sent |= grab.is_partial
                if must_be_sent:
                    grab.sent_to = ""
