"""Edition 1 fits a parabola to each expiry's prices by itself."""

import datetime
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from math import exp, log, sqrt

from msgspec.structs import replace

from emulator.model.curves import WING, Curve, Pin
from emulator.model.instruments.symbols import Contract, parse_series
from emulator.pricing import european
from emulator.pricing.european import LEAST_VOLATILITY, Inputs

_PLACES = 6  # Curves are recorded, and a rounded figure is the same on every machine.


def by_expiry(series: Iterable[str]) -> dict[datetime.date, list[str]]:
    groups: dict[datetime.date, list[str]] = {}
    for symbol in series:
        groups.setdefault(parse_series(symbol).expiry, []).append(symbol)
    return dict(sorted(groups.items()))


def usual_curve(stock: int, years: float, volatility: float, rate: float, dividend: float) -> Curve:
    """Return a typical equity's curve, which is higher below the money and in both wings."""
    shape = (volatility, -0.04 * volatility, 0.012 * volatility)
    centre, deviation = stock * exp((rate - dividend) * years), volatility * sqrt(years)
    level, skew, curvature, rate, dividend, centre, deviation = (
        round(figure, _PLACES) for figure in (*shape, rate, dividend, centre, deviation)
    )
    return Curve(level, skew, curvature, rate, dividend, centre, deviation)


def fit(prices: Mapping[str, float], stock: int, years: float, otherwise: Curve) -> tuple[Curve, tuple[Pin, ...]]:
    """Return a curve, and pins that make every series worth its price. `otherwise` supplies what the prices do not."""
    mids = {parse_series(series): price for series, price in prices.items()}
    rate = otherwise.rate
    forward = _forward(mids, stock, exp(rate * years)) or stock * exp((rate - otherwise.dividend) * years)
    dividend = round(rate - log(forward / stock) / years, _PLACES)
    if dividend < 0:  # No stock pays less than nothing: money is dearer than was thought.
        rate, dividend = round(rate - dividend, _PLACES), 0.0

    def inputs(contract: Contract, volatility: float) -> Inputs:
        sign = 1 if contract.right == "C" else -1
        return Inputs(sign, stock, contract.strike / 10, years, max(LEAST_VOLATILITY, volatility), rate, dividend)

    implied: dict[float, float] = {}
    # Out of the money first: that price is all time value. The other is asked only if it is alone at its strike.
    asked: set[int] = set()
    for contract in sorted(mids, key=lambda each: (each.strike / 10 >= forward) != (each.right == "C")):
        if contract.strike not in asked:
            asked.add(contract.strike)
            if found := european.implied_volatility(mids[contract], inputs(contract, 0)):
                implied[contract.strike / 10] = found

    curve = replace(otherwise, rate=rate, dividend=dividend, centre=round(forward, _PLACES))
    strikes = sorted(implied)
    if strikes:
        curve = replace(curve, deviation=round(implied[_nearest(strikes, forward)] * sqrt(years), _PLACES))
        points = [(curve.distance(strike), implied[strike]) for strike in strikes]
        shape = _least_squares([point for point in points if abs(point[0]) < WING] or points)
        level, skew, curvature = (round(figure, _PLACES) for figure in shape)
        curve = replace(curve, level=level, skew=skew, curvature=curvature)

    pins = []
    for contract, price in mids.items():
        on_curve = curve.at(contract.strike / 10)
        offset = round(implied[_nearest(strikes, contract.strike / 10)] - on_curve, _PLACES) if strikes else 0.0
        premium = (price - european.value(inputs(contract, on_curve + offset))) / years
        pins.append(Pin(contract.symbol, offset + 0.0, round(premium, 3) + 0.0))
    return curve, tuple(pins)


def _forward(mids: Mapping[Contract, float], stock: int, growth: float) -> float | None:
    """Return the forward by put-call parity, at the strike where the call and the put are nearest in price."""
    puts = {(put.root, put.strike): mid for put, mid in mids.items() if put.right == "P"}
    gaps = [
        (mid - puts[call.root, call.strike], call.strike)
        for call, mid in mids.items()
        if call.right == "C" and (call.root, call.strike) in puts
    ]
    if not gaps:
        return None
    gap, strike = min(gaps, key=lambda entry: abs(entry[0]))
    forward = strike / 10 + gap * growth
    return forward if stock / 2 < forward < stock * 2 else None


def _nearest(strikes: Sequence[float], wanted: float) -> float:
    above = bisect_left(strikes, wanted)
    return min(strikes[max(0, above - 1) : above + 1], key=lambda strike: abs(strike - wanted))


def _least_squares(points: Sequence[tuple[float, float]]) -> tuple[float, float, float]:
    """Fit a parabola, with most weight near the money. Too few strikes give a sloping or a flat line."""
    weights = [1 / (1 + z * z) for z, _ in points]
    size = min(3, len({round(z, 2) for z, _ in points}))
    rows = [
        [
            sum(weight * z ** (power + other) for weight, (z, _) in zip(weights, points, strict=True))
            for other in range(size)
        ]
        + [sum(weight * z**power * y for weight, (z, y) in zip(weights, points, strict=True))]
        for power in range(size)
    ]
    for number in range(size):  # The normal equations are positive definite, so they need no pivoting.
        if rows[number][number] < 1e-12:
            return sum(y for _, y in points) / len(points), 0.0, 0.0
        pivot = rows[number] = [cell / rows[number][number] for cell in rows[number]]
        rows = [
            row if row is pivot else [cell - row[number] * unit for cell, unit in zip(row, pivot, strict=True)]
            for row in rows
        ]
    level, skew, curvature = [row[-1] for row in rows] + [0.0] * (3 - size)
    return level, skew, curvature
