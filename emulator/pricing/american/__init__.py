"""This package values whole arrays of series: a European value in closed form, plus an early-exercise premium.

The premium has these limits:

- It assumes that the series' own volatility holds for its whole life. Deep in the money a later expiry can therefore
  be worth a few cents less than an earlier one, and more if the chain's prices contradict each other throughout.
- It assumes that interest accrues evenly on the variance clock, so it does not favour exercising a put just before a
  weekend.
- It is less exact for a long-dated call on a volatile stock that has both a yield and frequent cash dividends.
- In the last minutes before a dividend, the delta of a call at the point of exercise is rough.
"""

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
