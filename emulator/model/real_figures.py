"""These figures were measured on real markets. Edition 3's parameters are derived from them, so they never change."""

from math import sqrt
from typing import NamedTuple


class Figure(NamedTuple):
    what: str
    low: float
    high: float
    """A figure that is one number has it at both ends."""
    source: str

    @property
    def middle(self) -> float:
        """Return the geometric middle of the range."""
        return self.low if self.low == self.high else sqrt(self.low * self.high)


def _exactly(what: str, figure: float, source: str) -> Figure:
    return Figure(what, figure, figure, source)


_SPY = "Cboe's quote table for SPY on 25 September 2025: 1.3 million contracts, against closing deltas"
_AAPL = "That table, and AAPL options on 6 and 9 June 2014, from the minute bars in QuantConnect/Lean"
_PRINTS = "Trades on ISE from October 2012 to October 2013, as tabulated in KarelZe/thesis"
_ISE = "ISE in 2011, as reported by Traders Magazine"
_DAYS = "The median day of nine symbols: October 2013 in QuantConnect/Lean, and spring 2022 in alvinmoore/intraday"
_VIX = "The S&P 500 against VIX by the minute, in March and April 2022, in alvinmoore/intraday"

VOLUME_BY_DELTA = {
    0.10: _exactly("Volume under 10 delta", 0.19, _SPY),
    0.25: _exactly("Volume from 10 to 25 delta", 0.27, _SPY),
    0.40: _exactly("Volume from 25 to 40 delta", 0.20, _SPY),
    0.60: _exactly("Volume from 40 to 60 delta", 0.22, _SPY),
    1.00: _exactly("Volume above 60 delta", 0.12, _SPY),
}
"""Each share of the volume is keyed by the highest delta in its band."""
IN_THE_MONEY = Figure("Volume over 1% in the money", 0.10, 0.19, _AAPL)
ORDER_SIZES = {
    0.25: _exactly("An order's size: lower quartile", 1, _PRINTS),
    0.50: _exactly("An order's size: median", 5, _PRINTS),
    0.75: _exactly("An order's size: upper quartile", 10, _PRINTS),
    0.99: _exactly("An order's size: 99th percentile", 225, _PRINTS),
}
"""Each size is keyed by the share of orders that are no larger."""
MEAN_SIZE = _exactly("An order's size: mean", 21, _PRINTS)
MULTI_LEG = Figure("Multi-leg share of volume", 0.25, 0.30, _ISE)
FIRST_HALF_HOUR = Figure("The first half hour's volatility over midday's", 1.6, 2.9, _DAYS)
LAST_HALF_HOUR = Figure("The last half hour's volatility over midday's", 1.0, 1.5, _DAYS)
CLUSTERING = Figure("The correlation of one minute's absolute move with the next", 0.05, 0.26, _DAYS)
KURTOSIS = Figure("Excess kurtosis of one-minute moves", 0.9, 3.4, _DAYS)
INDEX_CORRELATION = _exactly("The correlation of an index's implied volatility with the index", -0.76, _VIX)
INDEX_SLOPE = _exactly("Points by which that volatility rises when the index falls 1%", 1.25, _VIX)
