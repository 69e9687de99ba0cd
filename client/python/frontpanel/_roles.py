"""Which key does what in a menu. `frontpanelctl menu` picks the same."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ._errors import InvalidArgs

# The names that say what a key is for, the likeliest first.
NAMES = {
    "next": ("down", "next", "right", "plus"),
    "select": ("ok", "enter", "select"),
    "previous": ("up", "previous", "prev", "left", "minus"),
    "cancel": ("back", "cancel", "exit", "esc"),
}
# The roles that every menu needs. One key may have both, by a click and by a hold.
NEEDED = ("next", "select")


def choose_keys(board: Sequence[str], given: Mapping[str, str]) -> dict[str, str]:
    """Each role's key: the given one, or else by the keys' names, or else by their order."""
    if not board:
        raise InvalidArgs("this panel has no keys, so nobody could choose")
    roles: dict[str, str] = {}
    for role, name in given.items():
        key = name.strip().lower()
        if key not in board:
            raise InvalidArgs(f"unknown key {name!r:.60}; allowed: {', '.join(board)}")
        if any(key == taken and {role, other} != set(NEEDED) for other, taken in roles.items()):
            raise InvalidArgs(
                f"the key {key!r} is given twice; only next and select may share a key"
            )
        roles[role] = key

    def free() -> list[str]:
        return [key for key in board if key not in roles.values()]

    for role, names in NAMES.items():
        named = [name for name in names if name in free()]
        is_spare = len(free()) > sum(needed not in roles for needed in NEEDED)
        if named and (role in NEEDED or is_spare):
            roles.setdefault(role, named[0])
    for role in NEEDED:
        candidates = free() + [roles[partner] for partner in NEEDED if partner in roles]
        if not candidates:
            raise InvalidArgs("no key is left to step through the menu and to select")
        roles.setdefault(role, candidates[0])
    return roles


def role_of(roles: Mapping[str, str], key: str, action: str) -> str | None:
    """What the event asks for, if anything."""
    if key == roles["next"] == roles["select"]:
        return {"click": "next", "hold": "select"}.get(action)
    return next((role for role, own in roles.items() if (own, "press") == (key, action)), None)
