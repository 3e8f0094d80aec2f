"""In a class with `own_curves`, members' curves are fitted to the prices that they can see, and follow them.

Nothing here reads what the simulated market takes an option to be worth.
"""

import datetime
from collections.abc import Collection, Iterable

import numpy as np

from emulator.market.follower import Follower, Prices
from emulator.market.schedule import Wake
from emulator.market.simulation.edition2.class_market import ClassMarket
from emulator.market.simulation.edition2.stock import TICK
from emulator.market.simulation.interface import Actions
from emulator.market.state import MarketState, Refused, tool
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.curves import FOLLOW_EVERY
from emulator.model.folds.trades import quote_fills
from emulator.model.units import DAY, HOUR, MILLISECOND, OPENING_BELL
from emulator.pricing.fitting.drifts import drift_between

SETTLING = 80 * MILLISECOND
"""By this long after a gap, or the morning's first prices, the quotes of others have caught up."""
_WATCHED, _LEAST_AN_EXPIRY = 64, 8
"""With no away market, the books of this many series are read: those that say most about volatility."""
_FINE = 0.01  # In half widths. A fit on request stops at steps this small.


def _market(state: MarketState, symbol: str) -> ClassMarket:
    market = state.simulated[symbol]
    assert isinstance(market, ClassMarket)
    return market


def enrol(state: MarketState, member: str, symbol: str) -> Actions:
    """Give a member that has no curves the fit to the market's first prices, and bring it up to date."""
    if symbol not in state.first_fits or (account := state.account(member, symbol)).follower:
        return
    account.surface = surface = state.first_fits[symbol].copy()
    account.follower = follower = Follower(surface)
    yield ev.ModelSet(member, symbol, surface.terms)
    yield from _as_fitted(follower, member, symbol, surface.curves)
    yield _controls(follower, member, symbol)
    yield from _look(state, member, symbol, state.exchange.now)


def _controls(follower: Follower, member: str, symbol: str) -> ev.FollowingSet:
    return ev.FollowingSet(member, symbol, follower.every, tuple(sorted(follower.held)))


def _as_fitted(follower: Follower, member: str, symbol: str, expiries: Iterable[datetime.date]) -> Actions:
    surface = follower.surface
    for expiry in list(expiries):
        pins = tuple(filter(None, map(surface.pins.get, surface.listed(expiry))))
        yield ev.CurveFitted(member, symbol, expiry, surface.curves[expiry], pins, surface.drifts.get(expiry))


# What a member can see


def _prices(state: MarketState, member: str, symbol: str, at: int) -> tuple[Prices, dict[str, int] | None]:
    """Return the away market or, if there is none, the best prices here apart from the member's own quote.

    If those are only lone orders, return too the places of the series in which there may be a hint."""
    market, follower = _market(state, symbol), state.account(member, symbol).follower
    assert follower is not None
    fair, (bids, asks) = market.fair, np.zeros((2, len(market.fair.series)))
    for venue in market.quoting.venues.values():
        np.maximum(bids, venue.bids, out=bids)
        np.copyto(asks, venue.asks, where=(asks == 0) | ((venue.asks > 0) & (venue.asks < asks)))
    prices = Prices(fair.series, market.price, at, fair.half_widths, bids, asks)
    if asks.any() or state.exchange.phase(symbol) != "open":
        return prices, None
    slopes = follower.slopes(*prices[:3])
    order = np.lexsort((-np.round(slopes.by_rise / prices.usual, 3), slopes.expiry))
    ranks = np.arange(len(order)) - np.searchsorted(slopes.expiry[order], slopes.expiry[order])
    watched, places = order[ranks < max(_LEAST_AN_EXPIRY, _WATCHED // len(slopes.expiries))].tolist(), {}
    for place in watched:
        bid, ask = state.exchange.national_best_of_others(series := fair.series[place], member)
        if bid or ask:
            bids[place], asks[place], places[series] = bid or 0, ask or 0, place
    if 4 * prices.two_sided.sum() > len(watched):
        return prices, None
    return prices, places | {each: place for each in follower.fills if (place := fair.place(each)) is not None}


def _is_blind(state: MarketState, member: str, symbol: str) -> str:
    """Say why the member cannot compare the options' prices with the stock's now, or nothing if it can."""
    if state.account(member, symbol).frozen_feed:
        return f"Your feed of {symbol}'s stock is frozen, so a fit would be wrong."
    if state.exchange.now < state.unsettled_until.get(symbol, 0):
        return f"{symbol}'s options have yet to catch up with the stock's gap. Let the clock run, and fit again."
    return ""


def note_fill(state: MarketState, symbol: str, trade: ev.Trade | ev.Routed) -> None:
    for member, side, _ in quote_fills(trade) if symbol in state.first_fits and isinstance(trade, ev.Trade) else ():
        if (follower := state.account(member, symbol).follower) and follower.every:
            sold, bought = follower.fills.get(trade.series, (0, 0))
            follower.fills[trade.series] = (sold + (side == "sell"), bought + (side == "buy"))


# Following


def before_a_tick(state: MarketState, symbol: str) -> Actions:
    """Look before the stock moves, when every quote has had a whole tick to catch up with its last move."""
    if symbol in state.first_fits:
        yield from _look_if_due(state, symbol, state.exchange.now - TICK)


def plan_morning(state: MarketState, symbol: str) -> None:
    if symbol in state.first_fits:
        state.schedule.add(state.exchange.now + SETTLING, Wake(symbol, "curves"))


def before_the_bell(state: MarketState, symbol: str) -> Actions:
    """Look from the morning until the ticks begin, so that the night's move is taken in before the opening."""
    now = state.exchange.now
    if now % DAY + TICK < OPENING_BELL:
        state.schedule.add(now + TICK, Wake(symbol, "curves"))
    yield from _look_if_due(state, symbol, now)


def _look_if_due(state: MarketState, symbol: str, at: int) -> Actions:
    now = state.exchange.now
    for member, account in list(state.accounts[symbol].items()):
        if account.follower and now >= account.follower.due and state.exchange.phase(symbol) in ("waiting", "open"):
            yield from _look(state, member, symbol, at)


def _look(state: MarketState, member: str, symbol: str, at: int) -> Actions:
    """Move the curves that follow, and judge those that are held."""
    market, follower = _market(state, symbol), state.account(member, symbol).follower
    assert follower is not None
    if not market.fair.is_marked or _is_blind(state, member, symbol):
        follower.fills = {}
        return
    prices, hinted = _prices(state, member, symbol, at)
    if hinted is None and not prices.asks.any():
        return
    follower.due, moved = state.exchange.now + (follower.every or FOLLOW_EVERY), []
    if follower.every:
        moved = follower.follow(prices) if hinted is None else follower.take_hints(prices, hinted)
    follower.fills = {}
    if moved:
        yield ev.CurvesMoved(member, symbol, tuple(moved))
        market.auto_quoting.notice_curves(member)
    is_judged = hinted is None and (follower.held or not follower.every)
    yield from _judged(follower, member, symbol, follower.find_astray(prices) if is_judged else ())


def _judged(follower: Follower, member: str, symbol: str, astray: tuple[datetime.date, ...]) -> Actions:
    if astray != follower.astray:
        follower.astray = astray
        yield ev.CurvesAstray(member, symbol, astray)


# The member's commands


def _take_back(state: MarketState, follower: Follower, symbol: str, expiries: Iterable[datetime.date]) -> None:
    """Put expiries that were set by hand back on their first fit, with the drifts that keep their level and skew."""
    surface, first, now = follower.surface, state.first_fits[symbol], state.exchange.now
    undrifted = first.having(first.terms, first.curves, {})
    for expiry in expiries:
        drift = drift_between(expiry, undrifted.curve_now(expiry, now), surface.curve_now(expiry, now))
        surface.take(expiry, first.curves[expiry])
        surface.drift([drift])
        follower.start_afresh()


def _set_by_hand(state: MarketState, follower: Follower, symbol: str) -> set[datetime.date]:
    return {key for key, curve in state.first_fits[symbol].curves.items() if follower.surface.curves[key] != curve}


def hold(state: MarketState, member: str, symbol: str, expiry: datetime.date) -> Actions:
    """Hold an expiry whose curve has just been set by hand."""
    if follower := state.account(member, symbol).follower:
        follower.start_afresh()
        if expiry not in follower.held:
            follower.held.add(expiry)
            yield _controls(follower, member, symbol)


def fit(state: MarketState, command: do.FitCurve, expiries: Collection[datetime.date]) -> Actions:
    """Fit these expiries to the quotes that the member can see, and let them follow again."""
    member, symbol, market = command.member, command.symbol, _market(state, command.symbol)
    yield from enrol(state, member, symbol)
    follower = state.account(member, symbol).follower
    assert follower is not None
    if why := _is_blind(state, member, symbol):
        raise Refused("no_prices", why)
    wanted = follower.surface.curves.keys() & set(expiries)
    if not (wanted and market.fair.is_marked and (prices := _quotes_in(state, follower, command, wanted))):
        where = f"{symbol} {command.expiry or ''}".strip()
        raise Refused("no_prices", f"Nobody else quotes {where} now, so there are no prices to fit a curve to.")
    _take_back(state, follower, symbol, sorted(wanted & _set_by_hand(state, follower, symbol)))
    follower.fit(prices, follower.surface.curves.keys() - wanted, _FINE)
    yield from _as_fitted(follower, member, symbol, sorted(wanted))
    if follower.held & wanted:
        follower.held -= wanted
        yield _controls(follower, member, symbol)
    yield from _judged(follower, member, symbol, tuple(each for each in follower.astray if each not in wanted))
    market.auto_quoting.follow_curves(member)


def _quotes_in(
    state: MarketState, follower: Follower, command: do.FitCurve, expiries: Collection[datetime.date]
) -> Prices | None:
    """Return the prices that the member can see, if others quote both sides of some series of these expiries."""
    prices, hinted = _prices(state, command.member, command.symbol, state.exchange.now)
    listed, expiry = follower.surface.pricer(prices.series).expiries()
    quoted = {listed[each] for each in np.unique(expiry[prices.two_sided]).tolist()}
    return prices if hinted is None and not quoted.isdisjoint(expiries) else None


@tool(do.FollowCurves)
def set_following(state: MarketState, command: do.FollowCurves) -> Actions:
    member, every = command.member, command.every
    named = [state.simulated_class(command.symbol, "Following").symbol] if command.symbol else state.simulated
    if not (symbols := [each for each in named if each in state.first_fits]):
        raise Refused("not_simulated", "Curves follow only the simulated market of edition 3.")
    if every and not TICK <= every <= HOUR:
        raise Refused("bad_parameter", "The interval must be from 0.5 to 3,600 s, or 0 to hold the curves.")
    for expiry in command.held:
        if not any(expiry in state.first_fits[symbol].curves for symbol in symbols):
            raise Refused("bad_parameter", f"{command.symbol or 'The market'} has no expiry on {expiry}.")
    for symbol in symbols:
        yield from enrol(state, member, symbol)
        follower = state.account(member, symbol).follower
        assert follower is not None
        follower.every, follower.held = every, follower.surface.curves.keys() & set(command.held)
        follower.agreed = None
        released = sorted(_set_by_hand(state, follower, symbol) - follower.held) if every else []
        _take_back(state, follower, symbol, released)
        yield _controls(follower, member, symbol)
        yield from _as_fitted(follower, member, symbol, released)
        still = tuple(each for each in follower.astray if each in follower.held or not every)
        yield from _judged(follower, member, symbol, still)
        follower.due = 0
        if released:
            yield from _look(state, member, symbol, state.exchange.now)
            state.simulated[symbol].auto_quoting.follow_curves(member)
