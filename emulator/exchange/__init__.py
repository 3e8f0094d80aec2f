"""The exchange is the book and one module per rule. It has no I/O, wall clock or state outside an `Exchange`."""

from emulator.exchange.exchange import Exchange

__all__ = ["Exchange"]
