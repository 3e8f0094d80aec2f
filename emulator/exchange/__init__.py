"""The exchange: the book, and one module per rule. No I/O, no wall clock, no state outside an `Exchange`."""

from emulator.exchange.exchange import Exchange

__all__ = ["Exchange"]
