"""Each system keeps some keys for itself, and other keys stand in for them there.

Keys are written as Qt writes them. On macOS its Ctrl is Cmd, its Alt is Option, and its Meta is Control.
"""

import os
import re
import sys
from collections.abc import Iterable


def _f_keys(held: str, numbers: Iterable[int]) -> str:
    return " ".join(f"{held}F{number}" for number in numbers)


def _with(held: str, keys: str) -> str:
    return " ".join(held + key for key in keys.split())


def _keys(*groups: str) -> frozenset[str]:
    return frozenset(" ".join(groups).split())


_ARROWS = "Left Right Up Down"
_ON_A_PC = "Alt+Tab Alt+Shift+Tab Alt+Space Alt+F4 Ctrl+Alt+Del Print"
_ON_LINUX = f"{_ON_A_PC} {_f_keys('Ctrl+Alt+', range(1, 13))} Ctrl+Alt+T Ctrl+Alt+L Ctrl+Alt+Esc"

RESERVED = {
    "macOS": _keys(
        "Ctrl+H Ctrl+Alt+H Ctrl+M Ctrl+Alt+M Ctrl+Tab Ctrl+Shift+Tab Ctrl+` Ctrl+Alt+D",  # Windows and the Dock.
        "Ctrl+Space Ctrl+Alt+Space Meta+Space Meta+Alt+Space Meta+Ctrl+Space Ctrl+Shift+/",  # Search and input.
        "Ctrl+Shift+Q Meta+Ctrl+Q Ctrl+Alt+Esc Meta+Ctrl+F Meta+Ctrl+D",
        _with("Ctrl+Shift+", "3 4 5 6"),  # Screenshots.
        "Ctrl+F5 Ctrl+Alt+F5 Ctrl+Alt+8 Ctrl+Alt+= Ctrl+Alt+-",  # VoiceOver and zoom.
        "F11 Ctrl+F1 Ctrl+F2 Ctrl+F3", _with("Meta+", _ARROWS),  # Displays, the desktop and Mission Control.
        _f_keys("Meta+", range(1, 9)),  # Moving the keyboard's focus.
        _with("Alt+", "E I N U `"),  # Dead keys, for accents.
    ),
    "Windows": _keys(
        _ON_A_PC, "Alt+Esc Ctrl+Esc Ctrl+Shift+Esc Ctrl+Alt+Tab Ctrl+Shift+0",
        _with("Ctrl+Alt+", " ".join("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")),  # AltGr, which types a character.
        _with("Ctrl+Alt+", _ARROWS),  # Some graphics drivers turn the screen.
    ),
    "GNOME": _keys(  # With Cinnamon and MATE, which come from it.
        _ON_LINUX, _f_keys("Alt+", range(1, 11)), "Alt+Esc Alt+` Alt+Shift+F1 Alt+Shift+F6 Ctrl+Alt+Tab Ctrl+Alt+D",
        _with("Ctrl+Alt+", _ARROWS), _with("Ctrl+Alt+Shift+", f"{_ARROWS} R"),
        "Ctrl+Shift+U Ctrl+Shift+E Ctrl+.",  # IBus, in one release or another.
    ),
    "KDE": _keys(
        _ON_LINUX, _f_keys("Alt+", (1, 2, 3)), "Alt+` Alt+Shift+F12 Ctrl+Esc Ctrl+Alt+A Ctrl+Alt+K Ctrl+Alt+V",
        _f_keys("Ctrl+", (1, 2, 3, 4, 7, 8, 9, 10, 12)),  # Desktops, and overviews of the windows.
    ),
    "Xfce": _keys(
        _ON_LINUX, _f_keys("Alt+", (1, 2, 3, *range(6, 13))), "Alt+Ins Alt+Del Alt+Shift+PgUp Alt+Shift+PgDown",
        "Ctrl+Esc Ctrl+Shift+Esc", _with("Ctrl+Alt+", f"{_ARROWS} Home End D F"),
        _f_keys("Ctrl+", range(1, 13)),  # Workspaces.
    ),
}  # fmt: skip
"""These are each system's keys as it is installed. Cmd+Q is left out, since it does there what it does in Openbell."""

STAND_INS = {
    "Ctrl+H": "Meta+H",
    "Ctrl+M": "Meta+M",
    "Alt+U": "Meta+U",
    **{f"Ctrl+Shift+{number}": f"Meta+Shift+{number}" for number in (3, 4, 5, 6)},
    "Ctrl+F3": "Ctrl+B, S",
    "Ctrl+F4": "Ctrl+Shift+F4",
    "Ctrl+F5": "Ctrl+Shift+F5",
    "Ctrl+F8": "Ctrl+D, R",
    "Ctrl+F9": "Ctrl+L, M",
    "Ctrl+F12": "Ctrl+Y, X",
    "Alt+F8": "Ctrl+D, D",
    "Ctrl+Alt+A": "Alt+E",
    "Ctrl+Alt+S": "Ctrl+E, S",
    "Ctrl+Shift+E": "Ctrl+E, T",
    "Ctrl+.": "Ctrl+B, X",
}
"""A stand-in applies only where its key is reserved."""

_DESKTOPS = {"gnome": "GNOME", "x-cinnamon": "GNOME", "mate": "GNOME", "unity": "GNOME", "kde": "KDE", "xfce": "Xfce"}
_ON_A_MAC = {"Ctrl": "Cmd", "Alt": "Option", "Meta": "Control"}
_MODIFIER = re.compile(r"\b(Ctrl|Alt|Meta)(?=\+|-click)")
_KEY = re.compile(r"\b(?:(?:Ctrl|Alt|Shift)\+)+(?:\w+|\S)")


def system() -> str:
    """Return this system's name in RESERVED, or an empty string."""
    if sys.platform in ("darwin", "win32"):
        return "macOS" if sys.platform == "darwin" else "Windows"
    names = os.environ.get("XDG_CURRENT_DESKTOP", "").lower().split(":")
    return next((_DESKTOPS[name] for name in names if name in _DESKTOPS), "")


def _usable(text: str) -> str:
    if "+" not in text or not (taken := RESERVED.get(system())):
        return text
    return _KEY.sub(lambda key: STAND_INS.get(key[0], key[0]) if key[0] in taken else key[0], text)


def bound(keys: str) -> list[str]:
    """List the keys that a shortcut answers to here, the one to show first. Its own stay, for a user who frees them."""
    return list(dict.fromkeys((_usable(keys), keys))) if keys else []


def shown(text: str) -> str:
    """Spell a shortcut, or the shortcuts in a sentence, as they are pressed on this system."""
    text = _usable(text)
    return _MODIFIER.sub(lambda held: _ON_A_MAC[held[0]], text) if system() == "macOS" else text
