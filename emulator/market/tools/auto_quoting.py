"""These commands control a member's auto-quoter."""

from collections.abc import Iterable
from copy import copy

from msgspec.structs import replace

from emulator.market.account import Account
from emulator.market.follower import Follower
from emulator.market.simulation.edition2.auto_quoter import AutoQuoter as StrategyQuoter
from emulator.market.simulation.interface import Actions, AutoQuoter, SimulatedClass, controls_event
from emulator.market.state import MarketState, Refused, tool
from emulator.market.tools import following
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments import strategies
from emulator.model.instruments.symbols import series_name
from emulator.model.quote_terms import MOST_STRATEGIES, Adjustment, Guards, Profile, Terms, set_adjustment, terms_for
from emulator.model.top import Top
from emulator.model.units import HOUR


def _simulated(state: MarketState, member: str, symbol: str) -> SimulatedClass:
    simulated = state.simulated_class(symbol, "The auto-quoter")
    if not state.exchange.is_appointed(member, symbol):
        raise Refused("not_appointed", f"{member} is not appointed to {symbol}.")
    return simulated


def _quoter(state: MarketState, simulated: SimulatedClass, member: str) -> AutoQuoter:
    quoter: AutoQuoter = simulated.auto_quoting.auto_quoter(member, state.account(member, simulated.symbol))
    return quoter


def _strategy_quoter(state: MarketState, simulated: SimulatedClass, member: str) -> StrategyQuoter:
    if not state.scenario.simulations[simulated.symbol].has("strategies"):
        why = f"In {simulated.symbol} the auto-quoter quotes the customers' own few strategies."
        raise Refused("not_simulated", f"{why} Choosing them needs the market of edition 3.")
    quoter = _quoter(state, simulated, member)
    assert isinstance(quoter, StrategyQuoter)
    return quoter


def _checked(terms: Terms) -> Terms:
    if fault := terms.fault():
        raise Refused("bad_parameter", fault)
    return replace(terms, width=float(terms.width), lean=float(terms.lean))


@tool(do.AutoQuote)
def switch(state: MarketState, command: do.AutoQuote) -> Actions:
    simulated = _simulated(state, command.member, command.symbol)
    yield from following.enrol(state, command.member, command.symbol)
    most = command.most_strategies
    chooser = None if most is None else _strategy_quoter(state, simulated, command.member)
    quoter = chooser or _quoter(state, simulated, command.member)
    if not 0 <= (most or 0) <= MOST_STRATEGIES:
        raise Refused("bad_parameter", f"The number of strategies must be from 0 to {MOST_STRATEGIES}.")
    if not 0 <= (command.reenter_after or 0) <= HOUR:
        raise Refused("bad_parameter", "The time to re-entry must be from 0 (never) to 3,600 s.")
    if given := {name: value for name in ("size", "width") if (value := getattr(command, name)) is not None}:
        normal = terms_for(quoter.terms, "normal", None, state.account(command.member, command.symbol).usual_lean)
        terms = quoter.terms["normal", None] = _checked(replace(normal, **given))
        yield ev.QuoteTermsSet(command.member, command.symbol, "normal", None, terms)
    if chooser and most is not None:
        chooser.most_strategies = most
        yield chooser.strategies_event(command.symbol)
    for name in ("on", "profile", "reenter_after", "strategies"):
        if (value := getattr(command, name)) is not None:
            setattr(quoter, name, value)
    if command.on is not None:
        yield from simulated.auto_quoting.switched(quoter, command.strategies is not None)
    simulated.auto_quoting.choose_profile(quoter)
    simulated.auto_quoting.requote(quoter)
    yield controls_event(quoter, command.symbol)


@tool(do.PinStrategy)
def pin(state: MarketState, command: do.PinStrategy) -> Actions:
    member, symbol = command.member, command.symbol
    simulated = _simulated(state, member, symbol)
    quoter = _strategy_quoter(state, simulated, member)
    if fault := strategies.fault(command.legs):
        raise Refused("bad_strategy", fault)
    for leg in command.legs:
        if state.exchange.class_of(leg.series) != symbol:
            raise Refused("unknown_series", f"{series_name(leg.series)} is not a listed series of {symbol}.")
        if simulated.surface.value(leg.series, simulated.price, state.exchange.now) is None:
            raise Refused("bad_strategy", f"The auto-quoter has no value for {series_name(leg.series)}.")
    strategy = strategies.identify(command.legs)[0]
    pinned = quoter.pinned | {strategy} if command.on else quoter.pinned - {strategy}
    if len(pinned) > MOST_STRATEGIES:
        raise Refused("bad_parameter", f"At most {MOST_STRATEGIES} strategies of a class can be pinned.")
    yield from following.enrol(state, member, symbol)
    quoter.pinned = pinned
    simulated.auto_quoting.requote(quoter)
    yield quoter.strategies_event(symbol)


@tool(do.QuoteTerms)
def set_terms(state: MarketState, command: do.QuoteTerms) -> Actions:
    simulated = _simulated(state, command.member, command.symbol)
    yield from following.enrol(state, command.member, command.symbol)
    quoter, key = _quoter(state, simulated, command.member), (command.profile, command.expiry)
    if command.expiry is not None and command.expiry not in simulated.surface.curves:
        raise Refused("bad_parameter", f"{command.symbol} has no expiry on {command.expiry}.")
    if command.clear:
        quoter.terms.pop(key, None)
    else:
        lean = state.account(command.member, command.symbol).usual_lean if command.lean is None else command.lean
        quoter.terms[key] = _checked(Terms(command.size, command.width, lean))
    simulated.auto_quoting.requote(quoter)
    yield ev.QuoteTermsSet(command.member, command.symbol, *key, quoter.terms.get(key))


@tool(do.QuoteGuards)
def set_guards(state: MarketState, command: do.QuoteGuards) -> Actions:
    given = {name: value for name in Guards.__struct_fields__ if (value := getattr(command, name)) is not None}
    if fault := Guards(**given).fault():
        raise Refused("bad_parameter", fault)
    classes = [each.symbol for each in state.second_edition(command.symbol, "A guard")]
    for symbol in [each for each in classes if state.exchange.is_appointed(command.member, each)] or classes[:1]:
        simulated, account = _simulated(state, command.member, symbol), state.account(command.member, symbol)
        guards = replace(account.guards, **given)
        account.guards = replace(guards, jump=float(guards.jump))
        yield ev.GuardsSet(command.member, symbol, account.guards)
        simulated.auto_quoting.follow_curves(command.member)


@tool(do.ReleaseQuote)
def release(state: MarketState, command: do.ReleaseQuote) -> Actions:
    symbol = state.exchange.class_of(command.series)
    if symbol is None:
        raise Refused("unknown_series", f"{command.series} is not a listed series.")
    simulated = _simulated(state, command.member, symbol)
    quoter = _quoter(state, simulated, command.member)
    if not quoter.on:
        raise Refused("bad_parameter", f"The auto-quoter is off in {symbol}: switch it on first.")
    simulated.auto_quoting.release(quoter, command.series)
    yield from ()


@tool(do.AdjustQuotes)
def adjust(state: MarketState, command: do.AdjustQuotes) -> Actions:
    simulated, exchange = _simulated(state, command.member, command.symbol), state.exchange
    adjustment = Adjustment(command.bid_ticks, command.ask_ticks, command.size, command.pulled)
    if fault := adjustment.fault():
        raise Refused("bad_parameter", fault)
    listed = next(each.series for each in state.scenario.classes if each.symbol == command.symbol)
    series = tuple(dict.fromkeys(command.series or filter(exchange.class_of, listed)))
    if stranger := next((each for each in series if exchange.class_of(each) != command.symbol), None):
        raise Refused("unknown_series", f"{stranger} is not a listed series of {command.symbol}.")
    yield from following.enrol(state, command.member, command.symbol)
    quoter = _quoter(state, simulated, command.member)
    set_adjustment(quoter.adjustments, series, adjustment)
    yield ev.QuotesAdjusted(command.member, command.symbol, series, adjustment)
    yield from simulated.auto_quoting.readjust(quoter, series)


def preview(
    state: MarketState, member: str, symbol: str, terms: Terms, series: Iterable[str], profile: Profile | None
) -> dict[str, Top]:
    """Return what the auto-quoter would send on these terms. Nothing is sent."""
    simulated = _simulated(state, member, symbol)
    account = state.accounts[symbol].get(member) or Account()
    if symbol in state.first_fits and not account.follower:
        account = Account(account.options, follower=Follower(state.first_fits[symbol].copy()))
    quoter = copy(simulated.auto_quoting.auto_quoter(member, account))
    quoter.in_force = profile or quoter.in_force
    return simulated.auto_quoting.preview(quoter, _checked(terms), series)
