"""A panel's methods and properties, as coroutines. Both forms of Panel are made from these."""

from __future__ import annotations

import itertools
import os
from collections.abc import Coroutine, Iterable
from decimal import Decimal, InvalidOperation
from typing import Any, Callable, TypeVar

from . import _dialogs
from ._client import Client
from ._errors import InvalidArgs
from ._io import Io
from ._keys import KeyEvents
from ._options import (
    listed,
    names,
    optional_seconds,
    sendable,
    show_options,
    timeout_ms,
    variant,
    whole_numbers,
)

T = TypeVar("T")
Self = TypeVar("Self", bound="Core")
Reading = Coroutine[Any, Any, T]

COLON = 1 << 15
"""The bit of a digit's mask that lights the colon after that digit, if the board has one there."""

_layers_named = itertools.count(1)


class Core:
    def __init__(self, io: Io, name: str | None, session: bool) -> None:
        self._client = Client(io, name, session)
        self._number = next(_layers_named)

    @property
    def name(self) -> str | None:
        """The panel's name in the daemon's config. The default is known after the first call."""
        return self._client.name

    async def __aenter__(self: Self) -> Self:
        try:
            await self._client.path()
        except BaseException:
            await self.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Ends the grabs, and the layers that have none of `timeout`, `once` and `persist`."""
        self._client.close()

    async def show(self, /, text: object, *, id: str | None = None, **options: Any) -> None:
        """Shows a text on this program's own layer, or on this user's layer `id`.

        The options are those of the D-Bus method Show, such as `priority=50` or `blink=True`;
        `timeout` and `scroll` are in seconds.
        """
        arguments = (self._layer_id(id), sendable(text), show_options(options))
        await self._call("Show", "ssa{sv}", *arguments)

    async def number(self, /, value: float, *, id: str | None = None, **options: Any) -> None:
        """Shows a number on the right, with as many decimals as fit."""
        try:
            # The daemon rounds plain decimals, and Python would write 1e-05.
            text = format(Decimal(str(value)), "f")
        except InvalidOperation:
            raise InvalidArgs(f"{value!r:.60} is not a number") from None
        await self.show(text, id=id, **{"align": "right", "overflow": "round", **options})

    async def segments(
        self, /, masks: Iterable[int], *, colon: bool = False, id: str | None = None, **options: Any
    ) -> None:
        """Shows a mask for each digit. Bit 0 is segment a, and the dot follows the last segment."""
        lit = [mask | COLON if colon else mask for mask in whole_numbers("masks", masks)]
        await self.show("", id=id, **{**options, "segments": lit})

    async def hide(self, id: str | None = None) -> None:
        """Removes this program's own layer, or this user's layer `id`."""
        await self._call("Hide", "s", self._layer_id(id))

    async def indicator(self, name: str, state: str | bool = True) -> None:
        """Sets a named LED of the base to "on", "off" or "blink"."""
        word = state if isinstance(state, str) else ("on" if state else "off")
        await self._call("SetIndicator", "ss", sendable(name), sendable(word))

    async def popup(self, text: object, timeout: float | None = None) -> None:
        """Shows a message over `show`'s layer, in place of this user's earlier pop-up.

        It outlasts this program. Without a timeout it shows for 2 s, or scrolls through once.
        """
        seconds = optional_seconds("timeout", timeout) or None
        await self._call("Popup", "su", sendable(text), timeout_ms(seconds))

    async def ask(
        self, text: object = "", keys: Iterable[str] | None = None, timeout: float | None = None
    ) -> str | None:
        """Shows a question, and returns the key that answers it, or None at the timeout.

        Only `keys` answer, or else any, and only while the question is visible. Nobody else hears
        that key.
        """
        wanted = [] if keys is None else names(keys)
        seconds = optional_seconds("timeout", timeout)
        return await _dialogs.ask(self._client, sendable(text), wanted, seconds)

    async def menu(
        self,
        items: Iterable[T],
        timeout: float | None = None,
        *,
        next: str | None = None,
        previous: str | None = None,
        select: str | None = None,
        cancel: str | None = None,
    ) -> T | None:
        """Shows one item at a time, and returns the chosen one.

        It returns None if it is cancelled, or after `timeout` seconds with no key. By default it
        takes the board's keys with such names as up, down, ok and back. Otherwise the first key
        steps on and the second selects. With a single key, a click steps and a hold selects.
        """
        choices: list[T] = listed("items", items)
        if not choices:
            raise InvalidArgs("the menu has no items")
        roles = {"next": next, "previous": previous, "select": select, "cancel": cancel}
        keys = {role: sendable(key) for role, key in roles.items() if key is not None}
        texts, seconds = [sendable(item) for item in choices], optional_seconds("timeout", timeout)
        chosen = await _dialogs.menu(self._client, _new_menu_id(), texts, keys, seconds)
        return None if chosen is None else choices[chosen]

    def keys(self, grab: Iterable[str] | None = None) -> KeyEvents:
        """The key events from now on.

        Without `grab` they are those that nobody has grabbed. With it, they are those of the named
        keys, which nobody else then gets; an empty list takes every key.
        """
        return KeyEvents(self._client, None if grab is None else names(grab))

    async def set_brightness(self, level: int) -> None:
        """Sets the base brightness."""
        await self._set("Brightness", level)

    async def set_mode(self, mode: str) -> None:
        """Sets what the base shows."""
        await self._set("Mode", mode)

    async def set_text(self, text: str) -> None:
        """Sets the base text."""
        await self._set("Text", sendable(text))

    @property
    def brightness(self) -> Reading[int]:
        """The base brightness: 0 is dark, and 1 to 8 are the chip's steps."""
        return self._get("Brightness", int)

    @property
    def mode(self) -> Reading[str]:
        """What the base shows: "text", "clock", "off" or "test"."""
        return self._get("Mode", str)

    @property
    def text(self) -> Reading[str]:
        """The base text, which shows under every layer and stays when this program ends."""
        return self._get("Text", str)

    @property
    def digits(self) -> Reading[int]:
        """How many digits the panel has."""
        return self._get("Digits", int)

    @property
    def visible_text(self) -> Reading[str]:
        """The whole text of what is visible, whoever shows it."""
        return self._get("VisibleText", str)

    @property
    def pressed_keys(self) -> Reading[list[str]]:
        """The keys that are down, grabbed or not."""
        return self._get("PressedKeys", list)

    @property
    def key_names(self) -> Reading[list[str]]:
        """The board's keys."""
        return self._get("Keys", list)

    @property
    def indicator_names(self) -> Reading[list[str]]:
        """The board's named LEDs."""
        return self._get("Indicators", list)

    @property
    def online(self) -> Reading[bool]:
        """False while the chip or its lines are out of reach."""
        return self._get("Online", bool)

    def _layer_id(self, id: str | None) -> str:
        # Layer ids are per user, so the process id keeps programs and forked children apart.
        return f"python-{os.getpid()}-{self._number}" if id is None else sendable(id)

    async def _call(self, method: str, signature: str, *arguments: Any) -> None:
        await self._client.call(await self._client.method(method, signature, *arguments))

    async def _get(self, name: str, convert: Callable[[Any], T]) -> T:
        return convert(await self._client.get(name))

    async def _set(self, name: str, value: object) -> None:
        await self._client.call(
            await self._client.properties("Set", "sv", name, variant(name, value))
        )


def _new_menu_id() -> str:
    return f"menu~{os.getpid()}-{next(_layers_named)}"
