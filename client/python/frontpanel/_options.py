"""Python's values as the options of Show. The daemon checks them."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import InvalidArgs

Variant = tuple[str, Any]

# The options that Python gives in seconds, and D-Bus in milliseconds.
TIMES = {"timeout": "timeout_ms", "scroll": "scroll_ms"}
LISTS_OF_NAMES = ("indicators", "blink_indicators", "dark_indicators")


def sendable(value: object) -> str:
    """The value as a text without NUL or a lone surrogate, which D-Bus cannot carry."""
    return str(value).replace("\0", " ").encode(errors="replace").decode()


def listed(name: str, given: object) -> list[Any]:
    """The value as a list. A single text is one item, and not its letters."""
    if not isinstance(given, Iterable):
        raise InvalidArgs(f"{name} is {given!r:.60}; allowed: a list")
    return [given] if isinstance(given, str) else list(given)


def names(given: object) -> list[str]:
    return [sendable(name) for name in listed("the list of names", given)]


def whole_numbers(name: str, values: Any) -> list[int]:
    items: list[Any] = list(values) if isinstance(values, Iterable) else [None]
    if not all(isinstance(item, numbers.Integral) for item in items):
        raise InvalidArgs(f"{name} is {values!r:.60}; allowed: a list of whole numbers")
    return [int(item) for item in items]


def milliseconds(name: str, seconds: Any) -> Variant:
    if not isinstance(seconds, (int, float)) or not math.isfinite(seconds):
        raise InvalidArgs(f"{name} is {seconds!r:.60}; allowed: a number of seconds")
    # The time is rounded up, since zero has a meaning of its own.
    return ("x", math.ceil(round(seconds * 1000, 6)))


def optional_seconds(name: str, seconds: object) -> float | None:
    """Checks a time that may be None. A negative one, as from a past deadline, counts as zero."""
    if seconds is None or seconds == math.inf:
        return None
    _, whole = milliseconds(name, seconds)
    return max(int(whole), 0) / 1000


def timeout_ms(seconds: float | None) -> int:
    """The timeout of a pop-up or a question, for which the daemon takes 0 to mean none."""
    return 0 if seconds is None else max(int(milliseconds("timeout", seconds)[1]), 1)


def variant(name: str, value: Any) -> Variant:
    if name in LISTS_OF_NAMES and isinstance(value, Iterable):
        return ("as", names(value))
    if isinstance(value, bool):
        return ("b", value)
    if isinstance(value, numbers.Integral):
        return ("x", int(value))
    if isinstance(value, float):
        return ("d", value)
    if isinstance(value, str):
        return ("s", sendable(value))
    return ("ax", whole_numbers(name, value))


def show_options(options: Mapping[str, Any]) -> dict[str, Variant]:
    """The options as D-Bus variants. One that is None is left out."""
    converted: dict[str, Variant] = {}
    for name, value in options.items():
        if value is None:
            continue
        if name in TIMES:
            converted[TIMES[name]] = milliseconds(name, value)
        else:
            converted[sendable(name)] = variant(name, value)
    return converted
