"""A program that the desktop bundle starts gets the user's own environment, without the bundle's libraries."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePath


def _without(bundle: str, environment: Mapping[str, str]) -> dict[str, str]:
    """Take PyInstaller's own variables out of an environment, and its folder out of every search path."""
    kept = {}
    for name, value in environment.items():
        parts = [part for part in value.split(os.pathsep) if not PurePath(part).is_relative_to(bundle)]
        if parts and not name.startswith("_PYI_") and name != "LD_LIBRARY_PATH_ORIG":
            kept[name] = os.pathsep.join(parts)
    return kept


def _search_for_dlls_in(folder: str | None) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetDllDirectoryW(folder)  # A child inherits it.


@contextmanager
def outside_the_bundle() -> Iterator[None]:
    """Start other programs in this block. It changes nothing unless Openbell is running from its bundle."""
    bundle: str | None = getattr(sys, "_MEIPASS", None)
    if bundle is None:
        yield
        return
    ours = dict(os.environ)
    theirs = _without(bundle, ours)
    try:
        for name in ours.keys() - theirs:
            del os.environ[name]
        os.environ.update(theirs)
        _search_for_dlls_in(None)
        yield
    finally:
        os.environ.update(ours)
        _search_for_dlls_in(bundle)
