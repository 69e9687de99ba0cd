"""Waiting, which is all that differs between the blocking and the asyncio form of the package.

The package has no thread of its own, so there is nothing to leak, and nothing that a fork breaks.
"""

from __future__ import annotations

import math
import select
import time
from collections.abc import Coroutine
from typing import Any, Protocol, TypeVar

T = TypeVar("T")

# poll takes no longer timeout than a C int of milliseconds. A wait may end early.
MAX_WAIT_SECONDS = 3600.0


class Turns(Protocol):
    """Lets the tasks that share something use it one after the other."""

    async def __aenter__(self) -> None: ...

    async def __aexit__(self, *_: object) -> None: ...


class Io(Protocol):
    async def wait(self, descriptor: int, *, also_writable: bool, seconds: float) -> None:
        """Waits at most that long until the descriptor is readable."""

    def new_turns(self) -> Turns: ...


class BlockingIo:
    """Blocks the thread, so that its coroutines never suspend and `run` can finish them."""

    async def wait(self, descriptor: int, *, also_writable: bool, seconds: float) -> None:
        poll = select.poll()
        poll.register(descriptor, select.POLLIN | (select.POLLOUT if also_writable else 0))
        poll.poll(math.ceil(seconds * 1000))

    def new_turns(self) -> Turns:
        return NoTasks()


class NoTasks:
    async def __aenter__(self) -> None:
        pass

    async def __aexit__(self, *_: object) -> None:
        pass


def run(coroutine: Coroutine[Any, Any, T]) -> T:
    """Finishes a coroutine that waits only through BlockingIo."""
    try:
        coroutine.send(None)
    except StopIteration as end:
        result: T = end.value
        return result
    raise AssertionError("a blocking coroutine was suspended")


def deadline_in(seconds: float | None) -> float:
    return math.inf if seconds is None else time.monotonic() + seconds


def seconds_until(deadline: float) -> float:
    return min(max(deadline - time.monotonic(), 0), MAX_WAIT_SECONDS)
