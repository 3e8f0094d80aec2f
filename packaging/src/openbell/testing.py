"""The test kit: a headless exchange and a driver for the real window.

Importing this imports no Qt. Asking for `DeskDriver` or `ClassState` does.
"""

from typing import TYPE_CHECKING

from openbell._packages import own_packages

if TYPE_CHECKING:
    from console.testing import ClassState, DeskDriver, ExchangeDriver, Strategy
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        with own_packages("emulator", "console"):
            import console.testing

            return getattr(console.testing, name)


__all__ = ["ClassState", "DeskDriver", "ExchangeDriver", "Strategy"]
