"""Equity options are American: the pricer's values and deltas against QuantLib's finite differences."""

import datetime
from math import exp, sqrt

import numpy as np
import QuantLib as ql

from emulator.model.curves import Curve, Dividend, ModelTerms
from emulator.model.units import HOUR, MINUTE
from emulator.pricing.pricer import Pricer

TODAY = datetime.date(2025, 9, 18)
RATE = 0.045
MORNING, LAST_HOUR = 10 * HOUR + MINUTE, 15 * HOUR + 28 * MINUTE
# The stock in cents, its volatility, its quarterly dividend and the days to the first: 1 is the eve.
CLASSES = [(65_837, 0.17, 183, 1), (23_411, 0.30, 26, 53), (4_273, 0.24, 68, 1), (1_519, 0.85, 10, 20)]
_SPAN = 36_500
"""QuantLib's dates are whole days, so a series' life is stretched over this many, with rates and variance to suit."""


def flat_pricer(stock, volatility, days, strikes, dividends=(), rate=RATE, dividend_yield=0.0):
    """Calls, then puts, of one expiry. Strikes are in cents."""
    expiry = TODAY + datetime.timedelta(days)
    terms = ModelTerms(first_day=TODAY, american=True, band=0.02, dividends=tuple(dividends))
    curve = Curve(volatility, 0.0, 0.0, rate, dividend_yield, stock, volatility * sqrt(max(days, 1) / 365))
    series = [f"XYZ   {expiry:%y%m%d}{right}{round(strike * 10):08d}" for right in "CP" for strike in strikes]
    return Pricer(terms, {expiry: curve}, {}, series)


def quarterly(amount, first):
    return [Dividend(TODAY + datetime.timedelta(first + 91 * quarter), amount) for quarter in range(9)]


def reference(stock, options, dividends, number):
    """QuantLib's value and delta of one series, extrapolated to no time step."""
    sign, strike, years, volatility, rate, dividend = (float(column[number]) for column in options)
    start, count, pace = ql.Date(1, 1, 2000), ql.Actual365Fixed(), years * 365 / _SPAN
    ql.Settings.instance().evaluationDate = start
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(stock)),
        ql.YieldTermStructureHandle(ql.FlatForward(start, dividend * pace, count)),
        ql.YieldTermStructureHandle(ql.FlatForward(start, rate * pace, count)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(start, ql.NullCalendar(), volatility * sqrt(pace), count)),
    )
    paid = [(start + max(1, round(when / years * _SPAN)), amount) for when, amount in dividends if when < years]
    schedule = ql.DividendVector([date for date, _ in paid], [float(amount) for _, amount in paid])
    option = ql.VanillaOption(ql.PlainVanillaPayoff(int(sign), strike), ql.AmericanExercise(start, start + _SPAN))
    engine, values = ql.FdBlackScholesVanillaEngine, []
    least = 200
    if sign > 0 and paid and paid[0][1] > strike * rate * min(years, 0.25):
        # A call that may be exercised for a dividend that is near: QuantLib needs whole steps before it.
        least = max(least, min(3000, round(_SPAN / (paid[0][0] - start))))
    for steps in (least, 2 * least):
        scheme = (0, ql.FdmSchemeDesc.Douglas(), False, -ql.nullDouble(), engine.Escrowed)
        option.setPricingEngine(engine(process, schedule, steps, 500, *scheme))
        values.append(option.NPV())
    return 2 * values[1] - values[0], option.delta()


def errors(quick):
    """A row for each series: whether its class pays cash, its value, and the errors in its value and delta."""
    depths = (-1.6, 0.1, 1.2) if quick else (-2.5, -0.8, 0.1, 0.7, 1.2, 3.0)
    lives = [(0, LAST_HOUR), (1, LAST_HOUR), (29, MORNING), (729, MORNING)]
    if not quick:
        lives += [(183, MORNING)]
    rows = []
    for stock, volatility, amount, first in CLASSES[:1] if quick else CLASSES:
        for cash in (False, True):
            for days, now in lives:
                deviation = volatility * sqrt(max(days, 0.1) / 365)
                strikes = [round(stock * exp(depth * deviation)) for depth in depths]
                pricer = flat_pricer(stock, volatility, days, strikes, quarterly(amount, first) if cash else ())
                values, deltas, _ = pricer.sensitivities(stock, now)
                model = pricer.options(stock, now)
                for number, (value, delta) in enumerate(zip(values, deltas, strict=True)):
                    true_value, true_delta = reference(stock, *model, number)
                    rows.append((cash, true_value, value - true_value, delta - true_delta))
    return np.array(rows)


def measure(quick: bool) -> dict:
    """Shares are from 0 to 1. The increment is the penny program's: a cent below $3, and five from there."""
    cash, value, value_error, delta_error = np.abs(errors(quick)).T
    within = value_error <= np.where(value < 300, 1, 5)
    return {
        "series": len(value),
        "within_increment": float(within[cash == 0].mean()),
        "within_increment_with_dividends": float(within[cash == 1].mean()),
        "within_cent": float((value_error <= 1).mean()),
        "worst_cents": float(value_error.max()),
        "worst_delta": float(delta_error.max()),
    }
