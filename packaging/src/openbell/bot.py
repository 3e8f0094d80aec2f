"""Write a bot in Python: subclass `Bot`. Prices are whole cents."""

from openbell._packages import own_packages

with own_packages("emulator"):
    from emulator.bots.client import Bot
    from emulator.bots.known_market import Fill, OptionClass
    from emulator.model.instruments.symbols import Contract, parse_series
    from emulator.model.top import Top
    from emulator.pricing.european import Greeks, Inputs, greeks, implied_volatility, value

__all__ = [
    "Bot", "Contract", "Fill", "Greeks", "Inputs", "OptionClass", "Top", "greeks", "implied_volatility", "parse_series",
    "value",
]  # fmt: skip
