"""Stirring a simulated market: its pace, a gap, a shock to volatility, a sweep, a competitor that drops out."""

from emulator.market.simulation.edition1.class_simulation import Actions
from emulator.market.state import MarketState, Refused, tool
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.units import MAX_SIZE


@tool(do.SetPace)
def set_pace(state: MarketState, command: do.SetPace) -> Actions:
    symbols = [command.symbol] if command.symbol else list(state.worlds) or list(state.accounts)
    for world in [state.world(symbol, "A pace") for symbol in symbols]:
        world.values.pace = command.pace
        yield ev.PaceSet(world.symbol, command.pace)


@tool(do.GapStock)
def gap(state: MarketState, command: do.GapStock) -> Actions:
    world = state.world(command.symbol, "A gap")
    if not -90 <= command.percent <= 200:
        raise Refused("bad_parameter", "A gap must be from -90% to +200%.")
    yield from world.gap(command.percent / 100, state.exchange, state.schedule, sweep=command.sweep)


@tool(do.ShockVolatility)
def shock(state: MarketState, command: do.ShockVolatility) -> Actions:
    world = state.world(command.symbol, "A shock")
    if not abs(command.points) <= 200:
        raise Refused("bad_parameter", "A shock must be within 200 points.")
    world.values.shift_volatility(command.points / 100)
    yield ev.VolatilityShocked(command.symbol, float(command.points))
    yield from world.revalue(state.exchange, state.schedule, sweep=command.sweep)


@tool(do.Sweep)
def sweep(state: MarketState, command: do.Sweep) -> Actions:
    world = state.world(command.symbol, "A sweep")
    if not (0 < command.qty <= MAX_SIZE and 0 < command.count <= 1000):
        raise Refused("bad_size", f"A sweep takes 1 to {MAX_SIZE:,} contracts in each of 1 to 1,000 series.")
    if state.exchange.phase(command.symbol) != "open":
        raise Refused("not_open", f"{command.symbol} is not open.")
    wanted = [series for series in world.values.ranked if series[-9] == command.right[0].upper()][: command.count]
    orders = (world.customers.taker(series, command.side, command.qty, None) for series in wanted)
    world.send_sweep(orders, state.exchange, state.schedule)
    yield from ()


@tool(do.Competitor)
def competitor(state: MarketState, command: do.Competitor) -> Actions:
    world, member = state.world(command.symbol, "A competitor"), command.member
    if member not in world.rivals.names:
        raise Refused("not_appointed", f"{member} is not one of {command.symbol}'s simulated market makers.")
    yield ev.CompetitorSet(member, command.symbol, command.on)
    quoter = world.quoting.makers[member]
    if command.on:
        quoter.on, quoter.strategies = True, member == world.rivals.names[0]
        world.quoting.requote_all(quoter)
        world.quoting.plan(state.schedule, state.exchange.now)
    else:
        yield do.PullQuotes(member, command.symbol)
        if quoter.strategies:
            yield do.PullQuotes(member, command.symbol, "complex")
