"""Market control sets a simulated market's pace, and its earnings, and causes gaps, shocks, sweeps and the like."""

from random import Random

from emulator.market.closing import check_stock_can_move
from emulator.market.simulation.edition2.class_market import ClassMarket
from emulator.market.simulation.interface import Actions
from emulator.market.state import MarketState, Refused, tool
from emulator.market.tools.following import SETTLING
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.units import MAX_SIZE, MINUTE
from emulator.pricing import earnings
from emulator.pricing.smile_surface import SmileSurface


@tool(do.SetPace)
def set_pace(state: MarketState, command: do.SetPace) -> Actions:
    symbols = [command.symbol] if command.symbol else list(state.simulated) or list(state.accounts)
    for simulated in [state.simulated_class(symbol, "A pace") for symbol in symbols]:
        simulated.set_pace(command.pace)
        yield ev.PaceSet(simulated.symbol, command.pace)


@tool(do.GapStock)
def gap(state: MarketState, command: do.GapStock) -> Actions:
    simulated = state.simulated_class(command.symbol, "A gap")
    if not -90 <= command.percent <= 200:
        raise Refused("bad_parameter", "A gap must be from -90% to +200%.")
    check_stock_can_move(state, command.symbol)
    yield from simulated.gap(command.percent / 100, sweep=command.sweep)


@tool(do.ShockVolatility)
def shock(state: MarketState, command: do.ShockVolatility) -> Actions:
    simulated = state.simulated_class(command.symbol, "A shock")
    if not abs(command.points) <= 200:
        raise Refused("bad_parameter", "A shock must be within 200 points.")
    yield from simulated.shock(float(command.points), sweep=command.sweep)


@tool(do.SetEarnings)
def set_earnings(state: MarketState, command: do.SetEarnings) -> Actions:
    symbol, day, exchange = command.symbol, command.date, state.exchange
    (market,) = state.second_edition(symbol, "An earnings date")
    assert isinstance(market, ClassMarket)
    if exchange.phase(symbol) == "closed":
        raise Refused("not_open", f"{symbol} has closed for the day, so its options could not be repriced.")
    if day is None and command.move is not None:
        raise Refused("bad_parameter", "A move on earnings needs their date.")
    if day is None and not earnings.coming(market.surface.terms, exchange.now):
        raise Refused("bad_parameter", f"{symbol} has no earnings date to clear.")
    if day and (fault := earnings.fault(day, command.move, exchange.date, market.fair.series)):
        raise Refused("bad_parameter", f"{fault[0].upper()}{fault[1:]}.")
    terms = earnings.terms_with(market.surface, day, command.move, exchange.now)
    accounts = state.accounts[symbol].values()
    for surface in (state.first_fits.get(symbol), *(account.surface for account in accounts)):
        if isinstance(surface, SmileSurface):
            earnings.take_terms(surface, terms, exchange.now)
    for follower in filter(None, (account.follower for account in accounts)):
        follower.start_afresh()
    state.unsettled_until[symbol] = exchange.now + SETTLING
    yield ev.EarningsSet(symbol, day, terms)
    yield from market.take_terms(terms)


@tool(do.ShockMarket)
def shock_market(state: MarketState, command: do.ShockMarket) -> Actions:
    if not state.simulated:
        raise Refused("not_simulated", "A market-wide shock needs a simulated market.")
    if not (-50 <= command.percent <= 50 and abs(command.points) <= 200):
        raise Refused("bad_parameter", "A market-wide shock must be within 50% and 200 points.")
    for symbol in state.simulated if command.percent else ():
        check_stock_can_move(state, symbol)
    yield ev.MarketShocked(float(command.percent), float(command.points))
    for symbol, simulated in state.simulated.items():
        beta = Random(f"{state.scenario.seed}/{symbol}/beta").uniform(0.6, 1.4)
        if command.points:
            yield from simulated.shock(float(command.points), sweep=command.sweep)
        if command.percent:
            yield from simulated.gap(beta * command.percent / 100, sweep=command.sweep)


@tool(do.FreezeFeed)
def freeze_feed(state: MarketState, command: do.FreezeFeed) -> Actions:
    classes, member = state.second_edition(command.symbol, "A frozen feed"), command.member
    if member != state.scenario.user and not any(state.exchange.is_appointed(member, each.symbol) for each in classes):
        raise Refused("not_appointed", f"{member} is no market maker there, so it has no feed to freeze.")
    for simulated in classes:
        account, symbol = state.account(command.member, simulated.symbol), simulated.symbol
        if command.on != (account.frozen_feed is not None):
            account.frozen_feed = (state.exchange.now, simulated.price) if command.on else None
            yield ev.FeedFrozen(command.member, symbol, command.on, simulated.price)
            simulated.auto_quoting.follow_curves(command.member)


@tool(do.Sweep)
def sweep(state: MarketState, command: do.Sweep) -> Actions:
    simulated = state.simulated_class(command.symbol, "A sweep")
    if not (0 < command.qty <= MAX_SIZE and 0 < command.count <= 1000):
        raise Refused("bad_size", f"A sweep takes 1 to {MAX_SIZE:,} contracts in each of 1 to 1,000 series.")
    if state.exchange.phase(command.symbol) != "open":
        raise Refused("not_open", f"{command.symbol} is not open.")
    if not 0 <= (command.interval or 0) <= MINUTE:
        raise Refused("bad_parameter", "The interval between a sweep's orders must be from 0 to 60 s.")
    if state.scenario.simulations[command.symbol].model == 1 and (command.right == "straddle" or command.interval):
        raise Refused("not_simulated", "Only edition 2's market has a sweep of straddles, or one with an interval.")
    if command.right == "strategy" and not state.scenario.simulations[command.symbol].has("strategies"):
        raise Refused("not_simulated", "Only edition 3's market has a sweep of strategies.")
    if command.right == "strategy" and command.interval:
        raise Refused("bad_parameter", "A sweep of strategies comes at one instant, so it takes no interval.")
    if command.right != "straddle":
        check_stock_can_move(state, command.symbol)
    yield from simulated.sweep(command)


@tool(do.Competitor)
def competitor(state: MarketState, command: do.Competitor) -> Actions:
    simulated, member = state.simulated_class(command.symbol, "A competitor"), command.member
    if member not in simulated.rival_names:
        raise Refused("not_appointed", f"{member} is not one of {command.symbol}'s simulated market makers.")
    yield ev.CompetitorSet(member, command.symbol, command.on)
    yield from simulated.set_competitor(member, command.on)
