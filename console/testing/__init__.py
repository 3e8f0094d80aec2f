"""The test kit: a headless exchange and a driver for the real window. What is exported here is public.

Importing this imports no Qt. Asking for `DeskDriver` does.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from console.testing.driver import ClassState, DeskDriver
    from console.testing.exchange import ExchangeDriver
    from console.testing.strategies import Strategy

__all__ = ["ClassState", "DeskDriver", "ExchangeDriver", "Strategy"]
_MODULES = {"ClassState": "driver", "DeskDriver": "driver", "ExchangeDriver": "exchange", "Strategy": "strategies"}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
