"""A market plays a scenario: its steps, the stock, competing makers, customers, and members' own tools."""

from emulator.market.market import Market

__all__ = ["Market"]
