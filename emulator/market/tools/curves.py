"""This module fits a member's own volatility curves to the market, and shifts them."""

import datetime
from collections.abc import Iterable

from msgspec.structs import replace

from emulator.market.simulation.interface import Actions
from emulator.market.state import MarketState, Refused, tool
from emulator.market.tools import following
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.curves import Curve, ModelTerms, Pin
from emulator.model.editions import EDITIONS
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import SeedPrice
from emulator.model.settings import Listing, series_for_curves
from emulator.pricing import parabola_fit, smile_fit
from emulator.pricing.european import years_left
from emulator.pricing.parabola_surface import ParabolaSurface
from emulator.pricing.shifts import shifted
from emulator.pricing.smile_surface import SmileSurface
from emulator.pricing.surface import Surface

_RANGES = {"level": (0.01, 10), "skew": (-2, 2), "curvature": (-2, 2), "rate": (-1, 1), "dividend": (-1, 1)}
_USUAL_VOLATILITY = 0.3
Fits = dict[datetime.date, tuple[Curve, tuple[Pin, ...]]]


def start_from_the_market(state: MarketState, member: str, symbol: str) -> Actions:
    """A simulated market has just been fitted to its own first prices, so that fit is the member's too."""
    market = state.simulated[symbol].surface
    if isinstance(market, SmileSurface) and state.scenario.simulations[symbol].has("own_curves"):
        state.first_fits[symbol] = market.copy()
        yield from following.enrol(state, member, symbol)
    else:
        yield from _adopt(state, member, symbol, market.copy(), _fits_of(market, market.curves))


def _fits_of(surface: Surface, expiries: Iterable[datetime.date]) -> Fits:
    pins: dict[datetime.date, list[Pin]] = {}
    for pin in surface.pins.values():
        pins.setdefault(parse_series(pin.series).expiry, []).append(pin)
    return {expiry: (surface.curves[expiry], tuple(pins.get(expiry, ()))) for expiry in expiries}


def _adopt(state: MarketState, member: str, symbol: str, surface: Surface, fits: Fits) -> Actions:
    account = state.account(member, symbol)
    if account.surface is None and isinstance(surface, SmileSurface):
        yield ev.ModelSet(member, symbol, surface.terms)
    account.surface = surface
    for expiry, (curve, pins) in fits.items():
        surface.take(expiry, curve, pins)
        yield ev.CurveFitted(member, symbol, expiry, curve, pins)


@tool(do.FitCurve)
def fit(state: MarketState, command: do.FitCurve) -> Actions:
    symbol, stock, exchange = command.symbol, state.stock(command.symbol), state.exchange
    listing = next(each for each in state.scenario.classes if each.symbol == symbol)
    groups = {
        expiry: listed
        for expiry, listed in parabola_fit.by_expiry(filter(exchange.class_of, listing.series)).items()
        if command.expiry in (None, expiry)
    }
    if symbol in state.first_fits:
        yield from following.fit(state, command, groups)
        return
    account, simulated = state.accounts[symbol].get(command.member), state.simulated.get(symbol)
    surface = (account.surface if account else None) or _empty_surface(state, listing)
    if not isinstance(surface, SmileSurface):
        fits = _parabolas(state, symbol, surface, groups)
    elif simulated:  # The market's prices come from its curves, so nothing fits them better.
        fits = _fits_of(simulated.surface, (expiry for expiry in groups if expiry in simulated.surface.curves))
    else:
        prices = [SeedPrice(series, *exchange.national_best(series)) for listed in groups.values() for series in listed]
        fits = smile_fit.refit(surface, prices, stock, exchange.now, groups)
    if not fits:
        raise Refused(
            "no_prices", f"There are no prices to fit a curve to in {symbol} {command.expiry or ''}".strip() + "."
        )
    yield from _adopt(state, command.member, symbol, surface, fits)
    _follow(state, command.member, symbol)


def _empty_surface(state: MarketState, listing: Listing) -> Surface:
    """Make a surface with no curves: of the simulated market's kind, or else of the edition's."""
    scenario, simulated = state.scenario, state.simulated.get(listing.symbol)
    if simulated and isinstance(market := simulated.surface, SmileSurface):
        return SmileSurface(market.terms, series_for_curves(listing))
    if simulated or EDITIONS[scenario.edition].model == 1:
        return ParabolaSurface(scenario.date)
    american = listing.settings.exercise == "american"
    terms = ModelTerms(first_day=scenario.date, american=american, band=smile_fit.band(_USUAL_VOLATILITY))
    return SmileSurface(terms, series_for_curves(listing))


def _parabolas(state: MarketState, symbol: str, surface: Surface, groups: dict[datetime.date, list[str]]) -> Fits:
    stock, simulated, now, fits = state.stock(symbol), state.simulated.get(symbol), state.exchange.now, {}
    for expiry, listed in groups.items():
        prices = {
            series: price
            for series in listed
            if (price := simulated.surface.value(series, simulated.price, now) if simulated else state.middle(series))
        }
        if prices:
            years = years_left(expiry, state.scenario.date, now)
            before = surface.curves.get(expiry) or parabola_fit.usual_curve(stock, years, _USUAL_VOLATILITY, 0.0, 0.0)
            fits[expiry] = parabola_fit.fit(prices, stock, years, before)
    return fits


@tool(do.SetCurve)
def change(state: MarketState, command: do.SetCurve) -> Actions:
    state.check_listed(command.symbol)
    yield from following.enrol(state, command.member, command.symbol)
    account = state.accounts[command.symbol].get(command.member)
    if account is None or account.surface is None or command.expiry not in account.surface.curves:
        raise Refused("bad_parameter", f"{command.symbol} {command.expiry} has no curve yet: fit one first.")
    given = {name: round(float(value), 6) for name in _RANGES if (value := getattr(command, name)) is not None}
    for name, value in given.items():
        low, high = _RANGES[name]
        if not low <= value <= high:
            raise Refused("bad_parameter", f"The {name} must be from {low:.0%} to {high:,.0%}.")
    curve = replace(account.surface.curve_now(command.expiry, state.exchange.now), **given)
    account.surface.take(command.expiry, curve)
    yield ev.CurveSet(command.member, command.symbol, command.expiry, curve)
    yield from following.hold(state, command.member, command.symbol, command.expiry)
    _follow(state, command.member, command.symbol)


def move_with_the_market(state: MarketState, event: ev.VolatilityShocked) -> Actions:
    """Without `own_curves`, everyone hears ordinary news, and marks its curves up or down with it."""
    for member, account in list(state.accounts[event.symbol].items()):
        if isinstance(account.surface, SmileSurface) and not account.follower:
            for expiry, curve in shifted(account.surface, event.points, event.at).items():
                account.surface.take(expiry, curve)
                yield ev.CurveSet(member, event.symbol, expiry, curve)


def _follow(state: MarketState, member: str, symbol: str) -> None:
    if simulated := state.simulated.get(symbol):
        simulated.auto_quoting.follow_curves(member)
