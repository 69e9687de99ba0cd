"""Shows text on a front panel that frontpaneld serves, and hears its keys."""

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
from ._keys import KeyEvent, KeyEvents
from ._panel import COLON, Panel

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
