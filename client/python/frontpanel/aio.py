"""The same Panel for asyncio. Its methods and its properties are awaited.

async with Panel() as panel:
    await panel.show("HI")
    await panel.set_brightness(await panel.brightness - 1)
    async with panel.keys() as keys:
        event = await keys.get()
"""

from __future__ import annotations

import asyncio

from ._core import Core
from ._io import Turns
from ._keys import KeyEvent, KeyEvents

__all__ = ["KeyEvent", "KeyEvents", "Panel"]


class Panel(Core):
    """A front panel. It connects when it is entered, or else at its first call.

    Without a name it is the panel `main`, or else the only one. With `session` it is on the
    session bus, where `frontpaneld --simulate` is.
    """

    def __init__(self, name: str | None = None, *, session: bool = False) -> None:
        super().__init__(_AsyncIo(), name, session)


class _AsyncIo:
    async def wait(self, descriptor: int, *, also_writable: bool, seconds: float) -> None:
        loop, woken = asyncio.get_running_loop(), asyncio.Event()
        timer = loop.call_later(seconds, woken.set)
        try:
            loop.add_reader(descriptor, woken.set)
            if also_writable:
                loop.add_writer(descriptor, woken.set)
            await woken.wait()
        finally:
            timer.cancel()
            loop.remove_reader(descriptor)
            loop.remove_writer(descriptor)

    def new_turns(self) -> Turns:
        return _TaskTurns()


class _TaskTurns:
    """A lock for each event loop, since a Panel may be made outside any or serve several."""

    _loop: asyncio.AbstractEventLoop | None = None
    _lock: asyncio.Lock

    async def __aenter__(self) -> None:
        if self._loop is not asyncio.get_running_loop():
            self._loop, self._lock = asyncio.get_running_loop(), asyncio.Lock()
        await self._lock.acquire()

    async def __aexit__(self, *_: object) -> None:
        self._lock.release()
