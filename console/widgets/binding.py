"""Libraries that work with any of Qt's Python bindings must take ours."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

_CHOICES = {"QT_API": "pyside6", "PYQTGRAPH_QT_LIB": "PySide6"}


@contextmanager
def our_binding() -> Iterator[None]:
    """Make qasync or pyqtgraph import PySide6. The environment is put back, since a user's bot inherits it."""
    before = {name: os.environ[name] for name in _CHOICES if name in os.environ}
    os.environ.update(_CHOICES)
    try:
        yield
    finally:
        for name in _CHOICES:
            del os.environ[name]
        os.environ.update(before)
