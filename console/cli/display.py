"""This module finds out whether a window can be opened here, before Qt would abort over it."""

import ctypes
import importlib.util
import os
import re
import sys
from pathlib import Path

from emulator.model.errors import InputError

_WITHOUT_A_WINDOW = "`openbell run` plays the same market without a window"
_DEBIAN_PACKAGES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libX11.so.6": "libx11-6",
}


def require_window_system() -> None:
    """Raise an InputError that names what is missing: a display, or a system library that Qt needs."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    on_linux = sys.platform.startswith("linux")
    wayland = bool(os.environ.get("WAYLAND_DISPLAY")) and platform != "xcb"
    needs_x11 = on_linux and not wayland and platform in ("", "xcb")
    if needs_x11 and not os.environ.get("DISPLAY"):
        raise InputError(f"there is no display to open the console on (DISPLAY is not set). {_WITHOUT_A_WINDOW}")
    try:
        import PySide6.QtWidgets  # noqa: F401

        if needs_x11 and (plugin := _x11_plugin()):
            ctypes.CDLL(str(plugin))
    except (ImportError, OSError) as error:
        raise InputError(f"{missing_library(str(error))}. {_WITHOUT_A_WINDOW}") from None
    if needs_x11 and not _x_server_answers():
        raise InputError(f"the display {os.environ['DISPLAY']} does not answer. {_WITHOUT_A_WINDOW}")


def missing_library(error: str) -> str:
    found = re.search(r"(lib[\w.+-]+?)\.so\.(\d+)(?=[\d.]*: cannot open)", error)
    if not found:
        return f"Qt cannot be loaded: {error}"
    name, number = found[1].lower(), found[2]
    package = _DEBIAN_PACKAGES.get(found[0], f"{name}{'-' if name[-1].isdigit() else ''}{number}")
    return f"Qt needs the system library {found[0]}, which is missing (on Debian and Ubuntu: apt install {package})"


def _x11_plugin() -> Path | None:
    spec = importlib.util.find_spec("PySide6")
    plugin = Path(spec.origin).parent / "Qt/plugins/platforms/libqxcb.so" if spec and spec.origin else None
    return plugin if plugin and plugin.exists() else None


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    if failed:
        xcb.xcb_disconnect(connection)
    # A good connection is left open: a server whose only client leaves resets, and would refuse Qt a moment later.
    return not failed
