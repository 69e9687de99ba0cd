"""The blocking forms of Panel and KeyEvents. Each call runs one of the core's coroutines."""

from __future__ import annotations

import functools
from collections.abc import Coroutine, Iterable
from typing import TYPE_CHECKING, Any, Callable, TypeVar

from . import _keys
from ._core import Core
from ._io import BlockingIo, run
from ._keys import KeyEvent

if TYPE_CHECKING:
    from typing_extensions import Concatenate, ParamSpec

    P = ParamSpec("P")

T = TypeVar("T")


def _blocking(
    method: Callable[Concatenate[Any, P], Coroutine[Any, Any, T]],
) -> Callable[Concatenate[Any, P], T]:
    """Makes a method that blocks from that of the class's `_core`."""

    @functools.wraps(method)
    def call(self: Any, /, *arguments: P.args, **keywords: P.kwargs) -> T:
        return run(method(self._core, *arguments, **keywords))

    return call


class KeyEvents:
    """An iterator of key events that waits for each, and goes on across restarts of the daemon.

    Every press is followed by its release. A grab ends when this is closed or no longer used.
    """

    def __init__(self, core: _keys.KeyEvents) -> None:
        self._core = run(core.__aenter__())

    get = _blocking(_keys.KeyEvents.get)
    close = _blocking(_keys.KeyEvents.close)

    def __enter__(self) -> KeyEvents:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> KeyEvents:
        return self

    def __next__(self) -> KeyEvent:
        event = self.get()
        if event is None:
            raise StopIteration
        return event


class Panel:
    """A front panel. Its calls block. Any thread, signal handler or forked child may make them.

    Without a name it is the panel `main`, or else the only one. With `session` it is on the
    session bus, where `frontpaneld --simulate` is. It is closed when it is no longer used.
    """

    def __init__(self, name: str | None = None, *, session: bool = False) -> None:
        self._core = Core(BlockingIo(), name, session)
        run(self._core.__aenter__())
        self.name = str(self._core.name)

    def __enter__(self) -> Panel:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    close = _blocking(Core.close)
    show = _blocking(Core.show)
    number = _blocking(Core.number)
    segments = _blocking(Core.segments)
    hide = _blocking(Core.hide)
    indicator = _blocking(Core.indicator)
    popup = _blocking(Core.popup)
    ask = _blocking(Core.ask)
    menu = _blocking(Core.menu)

    def keys(self, grab: Iterable[str] | None = None) -> KeyEvents:
        """The key events from now on.

        Without `grab` they are those that nobody has grabbed. With it, they are those of the named
        keys, which nobody else then gets; an empty list takes every key.
        """
        return KeyEvents(self._core.keys(grab))

    @property
    def brightness(self) -> int:
        """The base brightness: 0 is dark, and 1 to 8 are the chip's steps."""
        return run(self._core.brightness)

    @brightness.setter
    def brightness(self, level: int) -> None:
        run(self._core.set_brightness(level))

    @property
    def mode(self) -> str:
        """What the base shows: "text", "clock", "off" or "test"."""
        return run(self._core.mode)

    @mode.setter
    def mode(self, mode: str) -> None:
        run(self._core.set_mode(mode))

    @property
    def text(self) -> str:
        """The base text, which shows under every layer and stays when this program ends."""
        return run(self._core.text)

    @text.setter
    def text(self, text: str) -> None:
        run(self._core.set_text(text))

    @property
    def digits(self) -> int:
        """How many digits the panel has."""
        return run(self._core.digits)

    @property
    def visible_text(self) -> str:
        """The whole text of what is visible, whoever shows it."""
        return run(self._core.visible_text)

    @property
    def pressed_keys(self) -> list[str]:
        """The keys that are down, grabbed or not."""
        return run(self._core.pressed_keys)

    @property
    def key_names(self) -> list[str]:
        """The board's keys."""
        return run(self._core.key_names)

    @property
    def indicator_names(self) -> list[str]:
        """The board's named LEDs."""
        return run(self._core.indicator_names)

    @property
    def online(self) -> bool:
        """False while the chip or its lines are out of reach."""
        return run(self._core.online)
