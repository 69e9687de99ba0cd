"""The package's exceptions, and the conversion of D-Bus errors into them."""

from __future__ import annotations


class Error(Exception):
    """The base class of every failure."""


class NoBus(Error):
    """The bus cannot be reached, or the connection to it is closed."""


class NoDaemon(Error):
    """The daemon is not running or could not be started, or it has not come back in time."""


class HungUp(NoDaemon):
    """The daemon had the call, and left the bus without answering it."""


class TimedOut(Error):
    """The daemon did not answer in time. The call may yet take effect."""


class NoSuchPanel(Error):
    """The daemon has no such panel."""


class AccessDenied(Error):
    """Only root and the group frontpanel may change a panel on the system bus."""


class InvalidArgs(Error):
    """A value is not allowed. Nothing has changed."""


class LimitsExceeded(Error):
    """A value is too long, or there are too many layers. Nothing has changed."""


class Failed(Error):
    """The bus or the daemon gave an error that has no class of its own."""


def how_to_start(session: bool) -> str:
    if session:
        return "Start `frontpaneld --simulate`, and set DBUS_SESSION_BUS_ADDRESS if it prints one."
    return (
        "Install frontpanel, and run `frontpanelctl setup` as root; `frontpanelctl status` says"
        " why its service does not start. To reach the simulator, use Panel(session=True)."
    )


def from_dbus(name: str, reason: str, session: bool) -> Error:
    name = name.removeprefix("org.freedesktop.DBus.Error.")
    if name == "AccessDenied":
        return AccessDenied(
            "only root and members of the group frontpanel may change the panel or grab its keys;"
            " as root, add your user to that group, and then log in again"
        )
    # The bus says "TimedOut" when it has failed to start the daemon.
    is_absent = name in ("ServiceUnknown", "NameHasNoOwner", "TimedOut")
    if is_absent or name.startswith(("Spawn.", "org.freedesktop.systemd1.")):
        return NoDaemon(f"frontpaneld is not running ({reason}). {how_to_start(session)}")
    kinds: dict[str, type[Error]] = {
        "InvalidArgs": InvalidArgs,
        "LimitsExceeded": LimitsExceeded,
        "UnknownObject": NoSuchPanel,
        "NoReply": HungUp,
    }
    return kinds[name](reason) if name in kinds else Failed(f"{name}: {reason}")
