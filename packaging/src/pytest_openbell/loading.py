"""The drivers are imported when a test first asks for one. If that cannot be done, the test fails with the reason."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import pytest

if TYPE_CHECKING:
    from console.testing.driver import DeskDriver
    from console.testing.exchange import ExchangeDriver

_OTHER_BINDINGS = ("PyQt6", "PyQt5", "PySide2")


def _refuse(fixture: str, why: object) -> NoReturn:
    raise pytest.fail.Exception(f"{fixture} cannot work here: {why}", pytrace=False) from None


@contextmanager
def _importing(fixture: str) -> Iterator[None]:
    spec = find_spec("openbell")
    if spec is not None and spec.origin and not Path(spec.origin).with_name("_packages.py").is_file():
        _refuse(fixture, f"{spec.origin} hides the package openbell. Rename it, or take its folder off sys.path.")
    try:
        from openbell._packages import own_packages

        with own_packages("emulator", "console"):
            yield
    except ImportError as error:
        _refuse(fixture, error)


def is_input_error(error: BaseException) -> bool:
    errors = sys.modules.get("emulator.model.errors")
    return errors is not None and isinstance(error, errors.InputError)


def exchange_driver() -> "ExchangeDriver":
    with _importing("openbell_exchange"):
        from console.testing.exchange import ExchangeDriver
    return ExchangeDriver()


def desk_driver(folder: Path) -> "DeskDriver":
    if other := next((name for name in _OTHER_BINDINGS if f"{name}.QtCore" in sys.modules), None):
        _refuse(
            "openbell_desk",
            f"it uses PySide6, and {other} is already loaded, but a process can hold only one binding of Qt. Run these "
            "tests in a pytest run of their own; if pytest-qt is installed, with PYTEST_QT_API=pyside6.",
        )
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    if sys.platform == "win32":  # Offscreen, Qt does not ask Windows for its fonts, and would draw and measure boxes.
        os.environ.setdefault("QT_QPA_FONTDIR", os.path.expandvars(r"%SystemRoot%\Fonts"))
    with _importing("openbell_desk"):
        _start_qt()
        from console.testing.driver import DeskDriver
    return DeskDriver(folder)


def _start_qt() -> None:
    if "PySide6.QtWidgets" not in sys.modules or sys.modules["PySide6.QtWidgets"].QApplication.instance() is None:
        from console.cli.display import require_window_system
        from emulator.model.errors import InputError

        try:
            require_window_system()  # Qt would abort the whole run.
        except InputError as error:
            _refuse("openbell_desk", f"{error}, and openbell_exchange needs no Qt.")
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication

    if QApplication.instance() is None:
        QApplication([])  # PySide keeps it alive.
    elif not isinstance(QApplication.instance(), QApplication):
        _refuse("openbell_desk", "Qt was started without widgets. Make a QApplication, not a QCoreApplication.")
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
