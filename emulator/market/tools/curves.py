"""A member's own volatility curves: fitting them to the market, and shifting them."""

from msgspec.structs import replace

from emulator.market.simulation.interface import Actions
from emulator.market.state import MarketState, Refused, tool
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.curves import Pin
from emulator.model.instruments.symbols import parse_series
from emulator.pricing import parabola_fit
from emulator.pricing.european import years_left
from emulator.pricing.surface import Surface

_RANGES = {"level": (0.01, 10), "skew": (-2, 2), "curvature": (-2, 2), "rate": (-1, 1), "dividend": (-1, 1)}
_USUAL_VOLATILITY = 0.3


def start_from_the_market(state: MarketState, member: str, symbol: str) -> Actions:
    """A simulated market has just been fitted to its own first prices, so that fit is the member's too."""
    market = state.simulated[symbol].surface
    state.account(member, symbol).surface = Surface(market.first_day, dict(market.curves), dict(market.pins))
    pins: dict[object, list[Pin]] = {expiry: [] for expiry in market.curves}
    for pin in market.pins.values():
        pins[parse_series(pin.series).expiry].append(pin)
    for expiry, curve in market.curves.items():
        yield ev.CurveFitted(member, symbol, expiry, curve, tuple(pins[expiry]))


@tool(do.FitCurve)
def fit(state: MarketState, command: do.FitCurve) -> Actions:
    symbol, now, first_day = command.symbol, state.exchange.now, state.scenario.date
    stock, simulated = state.stock(symbol), state.simulated.get(symbol)
    listing = next(each for each in state.scenario.classes if each.symbol == symbol)
    groups = {
        expiry: {
            series: price
            for series in listed
            if (price := simulated.surface.value(series, simulated.price, now) if simulated else state.middle(series))
        }
        for expiry, listed in parabola_fit.by_expiry(listing.series).items()
        if expiry >= state.exchange.date and command.expiry in (None, expiry)
    }
    if not any(groups.values()):
        raise Refused(
            "no_prices", f"There are no prices to fit a curve to in {symbol} {command.expiry or ''}".strip() + "."
        )
    account = state.account(command.member, symbol)
    surface = account.surface = account.surface or Surface(first_day)
    for expiry, prices in groups.items():
        if prices:
            years = years_left(expiry, first_day, now)
            before = surface.curves.get(expiry) or parabola_fit.usual_curve(stock, years, _USUAL_VOLATILITY, 0.0, 0.0)
            curve, pins = parabola_fit.fit(prices, stock, years, before)
            surface.take(expiry, curve, pins)
            yield ev.CurveFitted(command.member, symbol, expiry, curve, pins)
    _follow(state, command.member, symbol)


@tool(do.SetCurve)
def change(state: MarketState, command: do.SetCurve) -> Actions:
    state.check_listed(command.symbol)
    account = state.accounts[command.symbol].get(command.member)
    if account is None or account.surface is None or command.expiry not in account.surface.curves:
        raise Refused("bad_parameter", f"{command.symbol} {command.expiry} has no curve yet: fit one first.")
    given = {name: round(float(value), 6) for name in _RANGES if (value := getattr(command, name)) is not None}
    for name, value in given.items():
        low, high = _RANGES[name]
        if not low <= value <= high:
            raise Refused("bad_parameter", f"The {name} must be from {low:.0%} to {high:,.0%}.")
    curve = account.surface.curves[command.expiry] = replace(account.surface.curves[command.expiry], **given)
    yield ev.CurveSet(command.member, command.symbol, command.expiry, curve)
    _follow(state, command.member, command.symbol)


def _follow(state: MarketState, member: str, symbol: str) -> None:
    if simulated := state.simulated.get(symbol):
        simulated.follow_curves(member)
