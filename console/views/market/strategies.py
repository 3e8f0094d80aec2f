"""These functions give a strategy's book, the market that its legs imply, and its payoff."""

from functools import lru_cache

from console.views.chart import Chart, Curve, Marker
from console.views.view import View
from emulator.model import curves
from emulator.model.curves import ModelTerms, Pin
from emulator.model.instruments.strategies import first_expiry, first_series, weights_of
from emulator.model.instruments.symbols import date_name, parse_series
from emulator.model.top import Top
from emulator.model.units import SHARES_PER_CONTRACT, SIGN, Side, format_price
from emulator.pricing import smile
from emulator.pricing.pricer import Pricer
from emulator.pricing.smile_surface import SmileSurface
from emulator.pricing.surface import Surface

_DRIFT_STEP = 0.002


def implied(view: View, strategy: str) -> Top:
    """Return the net prices and units in which the exchange's leg books would buy and sell the strategy."""
    legs = [(weight, view.series[series].top()) for series, weight in weights_of(strategy)]

    def one(side: Side, other: Side) -> tuple[int | None, int]:
        parts = [(weight, *top.side(side if weight > 0 else other)) for weight, top in legs]
        if any(price is None for _, price, _ in parts):
            return None, 0
        return sum(weight * (price or 0) for weight, price, _ in parts), min(size // abs(w) for w, _, size in parts)

    return Top(*one("buy", "sell"), *one("sell", "buy"))


def debit_or_credit(side: Side, price: int) -> str:
    """Say what one who takes `side` at this net price pays or receives."""
    paid = SIGN[side] * price
    return f"{format_price(abs(paid))} {'debit' if paid > 0 else 'credit'}" if paid else "even money"


@lru_cache(maxsize=16)
def _smile_values(
    terms: ModelTerms, curve: curves.Curve, pin: Pin | None, series: str, stocks: tuple[int, ...], then: int
) -> dict[int, float]:
    """Each stock price takes a full American pricing, and the answers stand until the curve changes."""
    pricer = Pricer(terms, {parse_series(series).expiry: curve}, {series: pin} if pin else {}, (series,))
    return {stock: float(pricer.values(stock, then)[0]) for stock in stocks}


def _values_then(surface: Surface, series: str, stocks: tuple[int, ...], then: int) -> dict[int, float]:
    if isinstance(surface, SmileSurface) and surface.can_value(series):
        curve = surface.curves[expiry := parse_series(series).expiry]
        if drift := surface.drifts.get(expiry):  # It is rounded, so that the answers outlast the smallest moves.
            rise, tilt = (round(each / _DRIFT_STEP) * _DRIFT_STEP for each in (drift.rise, drift.tilt))
            curve = smile.drifted(curve, curves.Drift(expiry, rise, tilt))
        return _smile_values(surface.terms, curve, surface.pins.get(series), series, stocks, then)
    return {stock: value for stock in stocks if (value := surface.value(series, stock, then)) is not None}


def payoff(view: View, strategy: str, side: Side, price: int) -> Chart:
    """Chart a unit's P&L at the first expiry. A later leg is valued by the user's curve, or else at intrinsic value."""
    legs = [(series, parse_series(series), weight) for series, weight in weights_of(strategy)]
    each, expiry = view.class_of(first_series(strategy)), first_expiry(strategy)
    strikes = [contract.strike // 10 for _, contract, _ in legs]
    reach = max(max(strikes) - min(strikes), max(strikes) // 10)
    low, high = max(1, min(strikes) - reach), max(strikes) + reach
    surface, then = each.pricing.surface, view.close_of(expiry)
    outliving = [series for series, contract, _ in legs if contract.expiry > expiry]
    stocks = tuple(sorted({*strikes, *(low + (high - low) * step // 30 for step in range(31))}))
    later = {series: _values_then(surface, series, stocks, then) for series in outliving} if surface else {}

    def worth(stock: int) -> float:
        return sum(weight * later.get(series, {}).get(stock, leg.intrinsic(stock)) for series, leg, weight in legs)

    points = [(stock / 100, SIGN[side] * (worth(stock) - price) * SHARES_PER_CONTRACT / 100) for stock in stocks]
    lines = [Curve("", "dim", [(low / 100, 0), (high / 100, 0)]), Curve("", side, points)]
    markers = [Marker("", each.stock / 100)] if each.stock and low < each.stock < high else []
    return Chart(f"{side.title()} 1, {debit_or_credit(side, price)}: $ on {date_name(expiry)}", "", "", lines, markers)
