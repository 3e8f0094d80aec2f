"""The night settles expiries and, in edition 2's simulated classes, early exercise, dividends and interest.

Those classes' prices allow for all three, so leaving any out would make a position held overnight free money.
"""

import datetime
from itertools import pairwise
from math import exp, expm1, sqrt

import numpy as np

from emulator.market import expiry
from emulator.market.simulation.edition2.class_market import ClassMarket
from emulator.market.simulation.interface import Actions
from emulator.market.state import MarketState
from emulator.model import events as ev
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import DAY
from emulator.pricing import calendar, clock
from emulator.pricing.smile_surface import SmileSurface

_GAPS = ((-2.85697, 0.011257), (-1.35563, 0.222076), (0.0, 0.533334), (1.35563, 0.222076), (2.85697, 0.011257))
"""Each point is a night's move in standard deviations, with its weight in Gauss-Hermite quadrature."""


def pass_night(state: MarketState, yesterday: datetime.date) -> Actions:
    """Settle the night at midnight, when the expired series have left the list and before any stock has gapped."""
    for symbol in state.accounts:
        if isinstance(simulated := state.simulated.get(symbol), ClassMarket):
            yield from _simulated_night(state, simulated, yesterday)
        elif expiry.is_reported(state, symbol):
            yield from expiry.settle_due(state, symbol, state.exchange.now)


def _simulated_night(state: MarketState, market: ClassMarket, yesterday: datetime.date) -> Actions:
    """The stock trades on through whatever time was skipped, so that no option loses its time value for nothing."""
    first_day, symbol = state.scenario.date, market.symbol
    for time, following in pairwise([*_settlement_times(state, market, yesterday), state.exchange.now]):
        if time > state.closed_at[symbol] or market.price != market.stock.price:  # Or it was halted at the close.
            yield from market.move_stock_to(time)
        yield from expiry.settle_due(state, symbol, time)
        day, until = (first_day + datetime.timedelta(each // DAY) for each in (time, following))
        if until > day:
            yield from _exercise_early(state, market, day)
            yield from _carry(state, market, day, until)


def _settlement_times(state: MarketState, market: ClassMarket, yesterday: datetime.date) -> list[int]:
    """List yesterday's close and, in any days that were skipped, each settlement and each eve of a dividend."""
    first_day, settings = state.scenario.date, state.exchange.settings(market.symbol)
    close = clock.close_of(first_day, yesterday)
    eves = (calendar.previous_trading_day(each.date) for each in market.surface.terms.dividends)
    kinds = {(each.expiry, each.root): each for each in map(parse_series, market.listing.series)}
    stops = {clock.close_of(first_day, day) for day in eves}
    stops.update(calendar.settles_at(first_day, each, settings) for each in kinds.values())
    return [close, *sorted(time for time in stops if close < time < state.exchange.now)]


def _rates(surface: SmileSurface, day: datetime.date, until: datetime.date) -> tuple[float, float]:
    """Return the interest rate and the dividend yield that carry the stock from `day` to `until`."""
    return surface.carry_between((day - surface.terms.first_day).days, (until - surface.terms.first_day).days)


def _dividends(market: ClassMarket, until: datetime.date) -> int:
    """Return the cash that a share is paid by `until`, which is what the stock will drop by."""
    return market.carry_until((until - market.surface.terms.first_day).days)[1]


def _exercise_early(state: MarketState, market: ClassMarket, day: datetime.date) -> Actions:
    """Every holder exercises when it is best to, so a short position is assigned in full on the same night."""
    accounts = expiry.holders(state, market.symbol) if market.surface.terms.american else {}
    held = sorted({series for account in accounts.values() for series in account.options})
    for series in _worth_exercising(market, held, day):
        for member in [member for member, account in accounts.items() if series in account.options]:
            yield expiry.settle(state, member, market.symbol, series, early=True)


def _worth_exercising(market: ClassMarket, held: list[str], day: datetime.date) -> list[str]:
    """Pick the series whose intrinsic value at `day`'s close exceeds their expected worth the next morning."""
    fair, surface, stock = market.fair, market.surface, market.price
    terms, tomorrow = surface.terms, calendar.next_trading_day(day)
    (rate, dividend_yield), years = _rates(surface, day, tomorrow), (tomorrow - day).days / 365
    forward = max(1.0, stock * exp((rate - dividend_yield) * years) - _dividends(market, tomorrow))
    discount, worth_now = exp(-rate * years), {}
    for series in filter(surface.can_value, held):
        contract = parse_series(series)
        shares, strike = contract.shares_delivered(1, stock), contract.strike / 10
        # Only where having the shares, or the strike, a night sooner earns something.
        if shares * (stock - strike) > shares * (forward - strike) * discount:
            worth_now[series] = abs(stock - strike)
    if not worth_now:
        return []
    morning = (tomorrow - terms.first_day).days * DAY
    before, after = (clock.years(terms.first_day, each) for each in (clock.close_of(terms.first_day, day), morning))
    deviation = sqrt(fair.variance_pace * max(0.0, clock.variance(terms, after) - clock.variance(terms, before)))
    pricer = surface.pricer(tuple(worth_now))
    kept = np.sum(
        [weight * pricer.values(forward * exp(deviation * (gap - deviation / 2)), morning) for gap, weight in _GAPS],
        axis=0,
    )
    return [
        series for series, value in zip(worth_now, kept.tolist(), strict=True) if worth_now[series] > value * discount
    ]


def _carry(state: MarketState, market: ClassMarket, day: datetime.date, until: datetime.date) -> Actions:
    (rate, dividend_yield), days = _rates(market.surface, day, until), (until - day).days
    per_share = _dividends(market, until) + market.price * expm1(dividend_yield * days / 365)
    for member, account in expiry.holders(state, market.symbol).items():
        if interest := round(account.cash * expm1(rate * days / 365)):
            yield ev.InterestPaid(member, market.symbol, account.cash, days, interest)
        if dividend := round(account.shares * per_share):
            yield ev.DividendPaid(member, market.symbol, account.shares, dividend)
        account.cash += interest + dividend
