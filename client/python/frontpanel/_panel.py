"""One panel's methods and properties."""

from __future__ import annotations

import itertools
import os
import weakref
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from typing import Any

from ._bus import NAME, OBJECT_MANAGER, PANEL, PANELS, PROPERTIES, ROOT, Call, Connection
from ._errors import Error, InvalidArgs, NoSuchPanel
from ._holdings import Grab, Holdings, Layer
from ._keys import KeyEvents
from ._options import names, sendable, show_options, variant, whole_numbers

COLON = 1 << 15
"""The bit of a digit's mask that lights the colon after that digit, if the board has one there."""

_panels_made = itertools.count(1)


class Panel:
    """A front panel. Its calls block, and any thread may make them.

    Without a name it is the panel `main`, or else the only one. With `session` it is on the
    session bus, where `frontpaneld --simulate` is.
    """

    def __init__(self, name: str | None = None, *, session: bool = False) -> None:
        self._session = session
        rules = [f"interface='{OBJECT_MANAGER}'", "member='BoardChanged'"]
        self._connection = Connection(session, rules)
        try:
            self.name: str = _find_panel(self._connection, name)
        except Error:
            self._connection.close()
            raise
        self._holdings = Holdings(self._connection, PANELS + self.name)
        # Ids belong to a user, so two programs must not choose the same.
        self._own_id = f"python-{os.getpid()}-{next(_panels_made)}"
        self._streams: weakref.WeakSet[KeyEvents] = weakref.WeakSet()

    def close(self) -> None:
        """Ends the grabs, and the layers that have none of `timeout`, `once` and `persist`."""
        for stream in list(self._streams):
            stream.close()
        self._connection.close()

    def __enter__(self) -> Panel:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def show(self, text: object, *, id: str | None = None, **options: Any) -> None:
        """Shows a text on this program's own layer, or on this user's layer `id`.

        The options are those of the D-Bus method Show, such as `priority=50` or `blink=True`;
        `timeout` and `scroll` are in seconds. After NoDaemon the text is kept, and shows when
        the daemon is back.
        """
        self._holdings.show(self._layer_id(id), Layer(sendable(text), show_options(options)))

    def number(self, value: float, *, id: str | None = None, **options: Any) -> None:
        """Shows a number on the right, with as many decimals as fit."""
        try:
            # The daemon rounds plain decimals, and Python would write 1e-05.
            text = format(Decimal(str(value)), "f")
        except InvalidOperation:
            raise InvalidArgs(f"{value!r} is not a number") from None
        self.show(text, id=id, **{"align": "right", "overflow": "round", **options})

    def segments(
        self, masks: Iterable[int], *, colon: bool = False, id: str | None = None, **options: Any
    ) -> None:
        """Shows a mask for each digit. Bit 0 is segment a, and the dot follows the last segment."""
        lit = [mask | COLON if colon else mask for mask in whole_numbers("masks", masks)]
        self.show("", id=id, **{**options, "segments": lit})

    def hide(self, id: str | None = None) -> None:
        """Removes this program's own layer, or this user's layer `id`."""
        self._holdings.hide(self._layer_id(id))

    def indicator(self, name: str, state: str | bool = True) -> None:
        """Sets a named LED of the base to "on", "off" or "blink"."""
        word = state if isinstance(state, str) else ("on" if state else "off")
        self._holdings.call(
            self._holdings.method("SetIndicator", "ss", sendable(name), sendable(word))
        )

    def keys(self, grab: Iterable[str] | None = None) -> KeyEvents:
        """The key events from now on.

        Without `grab` they are those that nobody has grabbed. With it, they are those of the named
        keys, which nobody else then gets; an empty list takes every key.
        """
        if grab is None:
            connection = Connection(
                self._session, [f"member='KeyEvent',path='{PANELS}{self.name}'"]
            )
            stream = KeyEvents(connection, None)
        else:
            held = Grab(Connection(self._session, []), names(grab))
            stream = KeyEvents(held.connection, held)
            self._holdings.grab(held)
        self._streams.add(stream)
        return stream

    @property
    def brightness(self) -> int:
        """The base brightness: 0 is dark, and 1 to 8 are the chip's steps."""
        return int(self._get("Brightness"))

    @brightness.setter
    def brightness(self, level: int) -> None:
        self._set("Brightness", level)

    @property
    def mode(self) -> str:
        """What the base shows: "text", "clock", "off" or "test"."""
        return str(self._get("Mode"))

    @mode.setter
    def mode(self, mode: str) -> None:
        self._set("Mode", mode)

    @property
    def text(self) -> str:
        """The base text, which shows under every layer and stays when this program ends."""
        return str(self._get("Text"))

    @text.setter
    def text(self, text: str) -> None:
        self._set("Text", sendable(text))

    @property
    def digits(self) -> int:
        """How many digits the panel has."""
        return int(self._get("Digits"))

    @property
    def visible_text(self) -> str:
        """The whole text of what is visible, whoever shows it."""
        return str(self._get("VisibleText"))

    def _layer_id(self, id: str | None) -> str:
        return self._own_id if id is None else sendable(id)

    def _get(self, name: str) -> Any:
        _, value = self._holdings.call(self._holdings.reading(name))[0]
        return value

    def _set(self, name: str, value: object) -> None:
        arguments = (PANEL, name, variant(name, value))
        self._holdings.call(Call(PANELS + self.name, PROPERTIES, "Set", "ssv", arguments))


def _find_panel(connection: Connection, wanted: str | None) -> str:
    connection.start_daemon()
    paths: Iterable[str] = connection.call(NAME, Call(ROOT, OBJECT_MANAGER, "GetManagedObjects"))[0]
    known = sorted(path.removeprefix(PANELS) for path in paths)
    if not known:
        raise NoSuchPanel("the daemon has no panel; run `frontpanelctl setup` as root")
    if wanted is None:
        wanted = known[0] if len(known) == 1 else "main"
    if wanted not in known:
        raise NoSuchPanel(f"no panel is named {wanted!r}; choose one of {', '.join(known)}")
    return wanted
