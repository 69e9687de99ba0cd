"""Shows text on a front panel that frontpaneld serves, and hears its keys."""

from ._blocking import KeyEvents, Panel
from ._core import COLON
from ._errors import (
    AccessDenied,
    Error,
    InvalidArgs,
    LimitsExceeded,
    NoBus,
    NoDaemon,
    NoSuchPanel,
    TimedOut,
)
from ._keys import KeyEvent

__all__ = [
    "COLON",
    "AccessDenied",
    "Error",
    "InvalidArgs",
    "KeyEvent",
    "KeyEvents",
    "LimitsExceeded",
    "NoBus",
    "NoDaemon",
    "NoSuchPanel",
    "Panel",
    "TimedOut",
]
