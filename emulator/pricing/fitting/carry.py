"""Put-call parity gives the stock's price, the interest rate and the dividends that a chain was priced on.

Real forwards do not grow evenly, because trades settle on business days and rates vary with the term, so each expiry
has a rate and a yield of its own. With no call and put at one strike, the scenario's rate and dividends stand, unless
it has `own_forwards`.
"""

import datetime
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from emulator.model.curves import Dividend
from emulator.model.units import DAY
from emulator.pricing import american, calendar
from emulator.pricing.american import Floats
from emulator.pricing.fitting import forwards
from emulator.pricing.fitting.quotes import Flags, Ints, Quotes
from emulator.pricing.smile_surface import SmileSurface

MOST_YIELD = 0.5
"""No rate or yield is taken to be larger than this, unless the expiries have forwards of their own."""
_QUARTER = 91
_PAIRS_AN_EXPIRY, _FEWEST_PAIRS, _NEAR_THE_MONEY = 16, 4, 1.5
_OUTLIER = 4.0  # In half widths.
_BUMP = 0.002
# How far each figure is expected to be from its starting point: one standard deviation.
_KNOWN, _ANY_RATE, _ANY_YIELD, _BORROWING_FEE, _ANY_STOCK = 1e-7, 0.03, 0.05, 0.001, 0.02
_OWN_RATE, _OWN_YIELD, _OWN_FORWARD = 0.002, 0.001, 0.00015
_DEAR_TO_BORROW, _ANY_FORWARD, _FURTHEST_FORWARD = 0.02, 0.3, 3.0  # In the log of the forward.
_MOST_UNEVEN, _MOST_STEP = 0.02, 0.0005  # A year, and at an expiry.
_USUAL_RATE, _MOST_RATE, _MOST_DIVIDEND = 0.02, 0.2, 0.03
_LEAST_DIVIDEND = 0.001  # Of the stock's price. A smaller step in the forwards may be a weekend's interest.
_ANOTHER_STOCK = 0.0002  # The least difference from the given price, as a share of it, that is believed.
_PLAINLY = 9.0  # What an explanation must save in squared errors to be preferred to a simpler one.


class Carry(NamedTuple):
    stock: float
    rate: float
    dividend: float
    """The dividend is a continuous annual yield."""
    dividends: tuple[Dividend, ...]
    own_rates: Floats
    """This and `own_yields` hold what each expiry's rate and yield exceed the class's by."""
    own_yields: Floats


class _Parity(NamedTuple):
    """Each strike has an error in its call less its put, and the model's sensitivities to the rate and the yield."""

    expiry: Ints
    error: Floats
    half_width: Floats
    by_rate: Floats
    by_yield: Floats
    escrow: Floats


def _pairs(surface: SmileSurface, quotes: Quotes, expiries: Sequence[datetime.date]) -> Quotes:
    """Return calls near the money, then the same strikes' puts. Of many strikes, the narrowest markets are kept."""
    places = {series: place for place, series in enumerate(quotes.series) if quotes.bid[place]}
    puts = {series: f"{series[:-9]}P{series[-8:]}" for series in places if series[-9] == "C"}
    pairs = np.array([(places[call], places[put]) for call, put in puts.items() if put in places], dtype=np.intp)
    pairs, chosen = pairs.reshape(-1, 2), []
    for place, expiry in enumerate(expiries):
        curve, own = surface.curves[expiry], pairs[quotes.expiry[pairs[:, 0]] == place]
        distance = np.abs(np.log(quotes.strike[own[:, 0]] / curve.centre)) / curve.deviation
        count = max(_FEWEST_PAIRS, int((distance < _NEAR_THE_MONEY).sum()))
        near = own[np.argsort(distance, kind="stable")[:count]]
        runs = np.array_split(near, _PAIRS_AN_EXPIRY)
        chosen += [run[np.argmin(quotes.half_width[run].sum(axis=1))] for run in runs if len(run)]
    return quotes.only(np.array(chosen, dtype=np.intp).T.ravel())


def _parity(surface: SmileSurface, pairs: Quotes, days: Floats, stock: float, now: int, doubt: float) -> _Parity:
    options, dividends = surface.pricer(pairs.series).options(stock, now)
    count, bump = len(pairs.series) // 2, _BUMP * days[pairs.expiry] / 365 / options.years

    def synthetic(options: american.Options) -> Floats:
        values = american.european(stock, options, dividends).value
        if surface.terms.american:
            values = values + american.early_exercise(stock, options, dividends).value
        return values[:count] - values[count:]

    model, expiry = synthetic(options), pairs.expiry[:count]
    error = pairs.middle[:count] - pairs.middle[count:] - model
    half_width = pairs.half_width[:count] + pairs.half_width[count:]
    by_rate = (synthetic(options._replace(rate=options.rate + bump)) - model) / _BUMP
    by_yield = (synthetic(options._replace(dividend=options.dividend + bump)) - model) / _BUMP
    for place in np.unique(expiry):
        own = expiry == place
        strikes = pairs.strike[:count][own]
        half_width[own] *= 1 + _off_the_line(strikes, error[own], half_width[own]) ** 4
        if surface.terms.american:
            # Early exercise depends on the carry that is still being found, and the more so away from the money.
            distance = np.abs(strikes - stock)
            half_width[own] = np.hypot(half_width[own], doubt * (distance - distance.min()) * days[place] / 365)
    return _Parity(expiry, error, half_width, by_rate, by_yield, american.escrow(options, dividends)[:count])


def _off_the_line(strikes: Floats, errors: Floats, half_widths: Floats) -> Floats:
    """Return each parity error's distance, in half widths, from the line across strikes that fits most of them."""
    first, second = np.nonzero(strikes[:, None] <= strikes)
    run = strikes[second] - strikes[first]
    slopes = np.divide(errors[second] - errors[first], run, out=np.zeros_like(run), where=run > 0)
    lines = errors[first, None] + slopes[:, None] * (strikes - strikes[first, None])
    off = np.abs(errors - lines) / half_widths
    costs = np.log1p(np.minimum(off, _OUTLIER) ** 2).sum(axis=1) + np.abs(slopes)
    best: Floats = off[np.argmin(np.round(costs, 6))]
    return best


def _quarterly(today: datetime.date, after: datetime.date, days: Floats) -> Iterator[list[datetime.date]]:
    """Yield one schedule of quarterly ex-dates for each way in which such dates can fall among the expiries."""
    runs: dict[tuple[int, ...], list[list[datetime.date]]] = {}
    last = today + datetime.timedelta(int(days.max()))
    for first in (after + datetime.timedelta(number) for number in range(1, _QUARTER + 1)):
        if first <= last and calendar.is_trading_day(first):
            dates = [first + datetime.timedelta(number) for number in range(0, (last - first).days + 1, _QUARTER)]
            dates = [calendar.next_trading_day(date - calendar.ONE_DAY) for date in dates]
            missed = np.searchsorted([(date - today).days for date in dates], days, side="right")
            runs.setdefault(tuple(missed.tolist()), []).append(dates)
    return (alike[len(alike) // 2] for alike in runs.values())


def _believable(own: Floats, days: Floats) -> Floats:
    """Return the expiries' own rates, limited so that no more than is plausible accrues from one expiry to the next."""
    years = days / 365
    most = _MOST_UNEVEN * np.diff(years, prepend=0.0) + _MOST_STEP
    accrued = [0.0]
    for wanted, step in zip(own * years, most, strict=True):
        accrued.append(accrued[-1] + np.clip(wanted - accrued[-1], -step, step))
    rates: Floats = np.array(accrued[1:]) / np.maximum(years, 1 / 365)
    return rates


def _with_yields(carry: Carry, days: Floats, told: Ints, accrued: Floats) -> Carry:
    """Give the expiries at `told` these accrued yields, and the others what lies on the line between them."""
    accrued = np.clip(accrued, -_FURTHEST_FORWARD, _FURTHEST_FORWARD)
    yields = np.interp(days, np.append(0.0, days[told]), np.append(0.0, accrued)) * 365 / np.maximum(days, 1)
    steady = round(float(np.clip(np.median(yields), 0.0, 1.0)), 6)
    return carry._replace(dividend=steady, own_yields=yields - steady)


class CarryFit:
    """The fit starts from `given`, whose cash dividends are taken as known and whose rate as nearly known. It looks for
    the stock's price and for cash dividends only when it fits a `whole_class`. With `own_forwards` it looks for
    neither, and lets each expiry's yield be whatever its forward needs."""

    def __init__(
        self, given: Carry, expiries: Sequence[datetime.date], now: int, *, american: bool, whole_class: bool,
        own_forwards: bool,
    ) -> None:  # fmt: skip
        self._american, self._own_forwards = american, own_forwards
        self._given, self._expiries, self._now, self._whole_class = given, expiries, now, whole_class

    def _days(self, surface: SmileSurface) -> tuple[datetime.date, Floats]:
        today = surface.terms.first_day + datetime.timedelta(self._now // DAY)
        return today, np.array([max(0.0, (calendar.settlement_day(each) - today).days) for each in self._expiries])

    def roughly(self, surface: SmileSurface, quotes: Quotes) -> Carry:
        """Return the given carry with the yields that put each expiry at its rough forward. `surface` has the given."""

        def rough(some: Flags, years: float, american: bool) -> forwards.Forward | None:
            own = quotes.only(np.flatnonzero(some))
            return forwards.rough(own.sign, own.strike, own.bid, own.ask, years, american=american)

        days, accrued = self._days(surface)[1], {}
        for place in np.unique(quotes.expiry[days[quotes.expiry] > 0]).tolist():
            own, years = quotes.expiry == place, days[place] / 365
            found, centre = rough(own, years, self._american), surface.curves[self._expiries[place]].centre
            if found and self._american and found.price < (1 - _DEAR_TO_BORROW) * centre:
                # Calls are then exercised early, which spoils parity, and puts are not.
                puts = rough(own & (quotes.sign < 0), years, False)
                found = puts if puts and puts.price + puts.doubt < found.price else found
            if found:
                accrued[place] = self._given.dividend * years + np.log(centre / found.price)
        told = np.array(list(accrued), dtype=np.intp)
        return _with_yields(self._given, days, told, np.array(list(accrued.values())))

    def improved(self, surface: SmileSurface, quotes: Quotes, carry: Carry, doubt: float) -> Carry:
        """Take one Gauss-Newton step from `carry`, which is the surface's and may be wrong by `doubt` a year."""
        terms, given, pairs = surface.terms, self._given, _pairs(surface, quotes, self._expiries)
        if not pairs.series:
            return carry
        today, days = self._days(surface)
        parity = _parity(surface, pairs, days, carry.stock, self._now, doubt)
        if self._own_forwards:
            return self._solve(parity, carry, days, today, _KNOWN, _KNOWN, [])[1]
        explanations: list[tuple[float, float, list[datetime.date]]] = [(0.0, _ANY_YIELD, [])]
        if terms.american:
            explanations = [(0.0, _BORROWING_FEE, []), (_PLAINLY, _ANY_YIELD, [])]
            if self._whole_class and not given.dividends and not given.dividend:
                runs = _quarterly(today, max(today, terms.first_day), days[np.unique(parity.expiry)])
                explanations += [(_PLAINLY / 2, _BORROWING_FEE, dates) for dates in runs]
        stocks = [(0.0, _KNOWN), (_PLAINLY, _ANY_STOCK)] if self._whole_class else [(0.0, _KNOWN)]
        found = [
            (cost + for_dividends + for_stock, result)
            for for_stock, stock_spread in stocks
            for for_dividends, yield_spread, dates in explanations
            for cost, result in [self._solve(parity, carry, days, today, stock_spread, yield_spread, dates)]
        ]
        return min(found, key=lambda each: round(each[0], 3))[1]

    def _solve(
        self,
        parity: _Parity,
        carry: Carry,
        days: Floats,
        today: datetime.date,
        stock_spread: float,
        yield_spread: float,
        dates: list[datetime.date],
    ) -> tuple[float, Carry]:
        """Return the squared errors and the likeliest carry, given an equal dividend on each of `dates`."""
        given, count = self._given, len(days)
        waits = np.array([(date - today).days for date in dates], dtype=float)
        missed = (days[parity.expiry, None] >= waits) @ np.exp(-carry.rate * waits / 365)
        by_own = (np.eye(count)[parity.expiry] * each[:, None] for each in (parity.by_rate, parity.by_yield))
        columns = np.column_stack((np.ones_like(missed), parity.by_rate, parity.by_yield, -missed, *by_own))
        present = np.concatenate(((carry.stock, carry.rate, carry.dividend, 0.0), carry.own_rates, carry.own_yields))
        error = parity.error - (0.0 if given.dividends else parity.escrow)

        expected = np.append((given.stock, given.rate or _USUAL_RATE, given.dividend, 0.0), np.zeros(2 * count))
        # A stock's forward is uneven because trades settle on business days, and an index's because of its dividends.
        own = np.array([[_OWN_RATE], [_OWN_YIELD if self._whole_class else yield_spread]]).repeat(count, axis=1)
        own[0 if self._american else 1] += _OWN_FORWARD * 365 / np.maximum(days, 1)
        if self._own_forwards:
            own[1] = _ANY_FORWARD * 365 / np.maximum(days, 1)
        rate_spread = _OWN_RATE if given.rate else _ANY_RATE
        spreads = (stock_spread * given.stock, rate_spread, yield_spread, 0.01 * given.stock)
        spread = np.append(spreads, own)
        weight = 2 / parity.half_width  # A value is seldom further from the middle than half way to the bid or ask.

        def least_squares() -> tuple[float, Floats]:
            matrix, target = columns * spread * weight[:, None], (error + columns @ (present - expected)) * weight
            steps = np.linalg.solve(matrix.T @ matrix + np.eye(len(spread)), matrix.T @ target)
            return float(np.sum((matrix @ steps - target) ** 2) + steps @ steps), expected + steps * spread

        cost, found = least_squares()
        if found[1] < min(0.0, given.rate):
            expected[1], spread[1] = min(0.0, given.rate), _KNOWN
            cost, found = least_squares()
        stock, rate, dividend, amount = found[:4].tolist()
        if stock_spread > _KNOWN and abs(stock - given.stock) < max(2.0, _ANOTHER_STOCK * given.stock):
            return np.inf, carry
        if rate > max(_MOST_RATE, 2 * given.rate):
            return np.inf, carry
        if dates and not max(1.0, _LEAST_DIVIDEND * stock) <= amount <= _MOST_DIVIDEND * stock:
            return np.inf, carry
        dividends = given.dividends or tuple(Dividend(date, round(amount)) for date in dates)
        stock = min(max(stock, given.stock / 2, 1.0), given.stock * 2)
        told = np.unique(parity.expiry)  # An expiry with no call and put at one strike is like its neighbours.
        own_rates, own_yields = (
            np.interp(days, days[told], each[told])
            for each in np.clip(found[4:], -MOST_YIELD, MOST_YIELD).reshape(2, count)
        )
        if self._own_forwards:
            fitted = carry._replace(rate=round(rate, 6), own_rates=_believable(own_rates, days))
            return cost, _with_yields(fitted, days, told, ((dividend + found[4 + count :]) * days / 365)[told])
        rate, dividend = (round(min(max(each, -MOST_YIELD), MOST_YIELD), 6) for each in (rate, dividend))
        if self._whole_class:
            own_rates, own_yields = _believable(own_rates, days), _believable(own_yields, days)
        return cost, Carry(round(stock), rate, dividend, dividends, own_rates, own_yields)
