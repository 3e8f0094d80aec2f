"""This package values whole arrays of series: a European value in closed form, plus an early-exercise premium."""

from emulator.pricing.american.closed_form import CashDividends, Floats, Options, Sensitivities, black, escrow, european
from emulator.pricing.american.implied import implied_in_stages, implied_volatility
from emulator.pricing.american.premium import early_exercise

__all__ = [
    "CashDividends",
    "Floats",
    "Options",
    "Sensitivities",
    "black",
    "early_exercise",
    "escrow",
    "european",
    "implied_in_stages",
    "implied_volatility",
]
