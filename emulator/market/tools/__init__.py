"""Commands that run beside the exchange and send it ordinary ones: members' own tools, and stirring the market."""

from typing import Any

from emulator.market.stage import TOOLS
from emulator.market.tools import answering, auto_quoting, curves, holdings, stirring

__all__ = ["ToolCommand", "answering", "auto_quoting", "curves", "holdings", "stirring"]

ToolCommand: Any = tuple(TOOLS)
