"""The auto-quoter's controls."""

from collections.abc import Iterable

from msgspec.structs import replace

from emulator.market.simulation.edition1.class_simulation import Actions, ClassSimulation
from emulator.market.simulation.edition1.quoter import AUTO_QUOTER_LAG, AutoQuoter, Sides
from emulator.market.state import MarketState, Refused, tool
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.quote_terms import Terms, terms_for
from emulator.model.units import HOUR


def _world(state: MarketState, member: str, symbol: str) -> ClassSimulation:
    world = state.world(symbol, "The auto-quoter")
    if not state.exchange.is_appointed(member, symbol):
        raise Refused("not_appointed", f"{member} is not appointed to {symbol}.")
    return world


def _quoter(state: MarketState, world: ClassSimulation, member: str) -> AutoQuoter:
    """The member's, or a new one that is off. It takes over from a simulated rival of that name."""
    quoter = world.quoting.makers.get(member)
    if isinstance(quoter, AutoQuoter):
        return quoter
    return AutoQuoter(member, 0, 0.0, AUTO_QUOTER_LAG, on=False, account=state.account(member, world.symbol))


def _checked(terms: Terms) -> Terms:
    if fault := terms.fault():
        raise Refused("bad_parameter", fault)
    return replace(terms, width=float(terms.width), lean=float(terms.lean))


def _requote(state: MarketState, world: ClassSimulation, quoter: AutoQuoter) -> None:
    world.quoting.makers[quoter.name] = quoter
    quoter.due = dict.fromkeys(world.values.ranked, False) | quoter.due
    world.quoting.plan(state.schedule, state.exchange.now)


def follow_curves(state: MarketState, member: str, symbol: str) -> None:
    if (world := state.worlds.get(symbol)) and isinstance(quoter := world.quoting.makers.get(member), AutoQuoter):
        _requote(state, world, quoter)


@tool(do.AutoQuote)
def switch(state: MarketState, command: do.AutoQuote) -> Actions:
    world = _world(state, command.member, command.symbol)
    quoter = _quoter(state, world, command.member)
    if not 0 <= (command.reenter_after or 0) <= HOUR:
        raise Refused("bad_parameter", "The time to re-entry must be from 0 (never) to 3,600 s.")
    if given := {name: value for name in ("size", "width") if (value := getattr(command, name)) is not None}:
        terms = quoter.terms["normal", None] = _checked(replace(terms_for(quoter.terms, "normal", None), **given))
        yield ev.QuoteTermsSet(command.member, command.symbol, "normal", None, terms)
    for name in ("on", "profile", "reenter_after", "strategies"):
        if (value := getattr(command, name)) is not None:
            setattr(quoter, name, value)
    quoter.in_force = world.profile_for(quoter, state.exchange)
    _requote(state, world, quoter)
    yield quoter.state(command.symbol)


@tool(do.QuoteTerms)
def set_terms(state: MarketState, command: do.QuoteTerms) -> Actions:
    world = _world(state, command.member, command.symbol)
    quoter, key = _quoter(state, world, command.member), (command.profile, command.expiry)
    if command.expiry is not None and command.expiry not in world.values.surface.curves:
        raise Refused("bad_parameter", f"{command.symbol} has no expiry on {command.expiry}.")
    if command.clear:
        quoter.terms.pop(key, None)
    else:
        quoter.terms[key] = _checked(Terms(command.size, command.width, command.lean))
    _requote(state, world, quoter)
    yield ev.QuoteTermsSet(command.member, command.symbol, *key, quoter.terms.get(key))


@tool(do.ReleaseQuote)
def release(state: MarketState, command: do.ReleaseQuote) -> Actions:
    symbol = state.exchange.class_of(command.series)
    if symbol is None:
        raise Refused("unknown_series", f"{command.series} is not a listed series.")
    world = _world(state, command.member, symbol)
    quoter = _quoter(state, world, command.member)
    if not quoter.on:
        raise Refused("bad_parameter", f"The auto-quoter is off in {symbol}: switch it on first.")
    quoter.manual.discard(command.series)
    quoter.due[command.series] = True
    world.quoting.plan(state.schedule, state.exchange.now)
    yield from ()


def preview(state: MarketState, member: str, symbol: str, terms: Terms, series: Iterable[str]) -> dict[str, Sides]:
    """What the auto-quoter would send on these terms. Nothing is sent."""
    world = _world(state, member, symbol)
    quoter, ticks, terms = _quoter(state, world, member), world.ticks(state.exchange), _checked(terms)
    return {each: quoter.on_terms(terms, each, world.values, ticks, state.exchange.now) for each in series}
