"""Members' positions: trading the stock, hedging, and measuring against the position limits (Rules 412, 413)."""

from emulator.market import pricing
from emulator.market.stage import Refused, Stage, tool
from emulator.market.world import Actions
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.position_limits import Holding, measure
from emulator.model.units import MAX_PRICE, MAX_SIZE, SHARES_PER_CONTRACT, SIGN

MAX_SHARES = MAX_SIZE * SHARES_PER_CONTRACT


def record(stage: Stage, symbol: str, event: ev.Trade | ev.Routed) -> None:
    if isinstance(event, ev.Trade):
        deals = [(event.buyer, event.qty), (event.seller, -event.qty)]
    else:
        deals = [(event.member, SIGN[event.side] * event.qty)]
    for member, qty in deals:
        options = stage.stake(member, symbol).options
        options[event.series] = options.get(event.series, 0) + qty
        if not options[event.series]:
            del options[event.series]


def expire(stage: Stage, event: ev.SeriesExpired) -> None:
    for stake in stage.stakes[event.symbol].values():
        for series in event.series:
            stake.options.pop(series, None)


def _holding(stage: Stage, member: str, symbol: str) -> Holding:
    stake, deltas = stage.stake(member, symbol), {}
    for series in stake.options:
        inputs = stage.inputs(member, symbol, series)
        deltas[series] = pricing.greeks(inputs).delta if inputs else None
    return Holding(
        symbol, stage.exchange.settings(symbol), stake.options, stake.shares, stage.stocks.get(symbol), deltas
    )


@tool(do.TradeStock)
def trade_stock(stage: Stage, command: do.TradeStock) -> Actions:
    price = stage.stock(command.symbol)
    if not 0 < command.qty <= MAX_SHARES:
        raise Refused("bad_size", f"The size must be from 1 to {MAX_SHARES:,} shares.")
    if stage.exchange.phase(command.symbol) == "halted":
        raise Refused("not_open", f"{command.symbol}'s stock is halted.")
    stage.stake(command.member, command.symbol).shares += SIGN[command.side] * command.qty
    yield ev.StockTraded(command.member, command.symbol, command.side, command.qty, price)


@tool(do.Hold)
def hold(stage: Stage, command: do.Hold) -> Actions:
    stage.check_listed(command.symbol)
    series = command.series
    if series is not None and stage.exchange.class_of(series) != command.symbol:
        raise Refused("unknown_series", f"{series} is not a listed series of {command.symbol}.")
    if not 0 < abs(command.qty) <= MAX_SHARES:
        raise Refused("bad_size", f"A position must be from 1 to {MAX_SHARES:,}, long or short.")
    if not 0 <= command.price <= MAX_PRICE:
        raise Refused("bad_price", "The price must be from 0.00 to 99,999.99.")
    stake = stage.stake(command.member, command.symbol)
    if series is None:
        stake.shares += command.qty
    elif held := stake.options.pop(series, 0) + command.qty:
        stake.options[series] = held
    yield ev.Held(command.member, command.symbol, command.qty, command.price, series)


@tool(do.AutoHedge)
def set_hedge(stage: Stage, command: do.AutoHedge) -> Actions:
    stage.check_listed(command.symbol)
    if not 0 < command.band <= MAX_SHARES:
        raise Refused("bad_parameter", f"The band must be from 1 to {MAX_SHARES:,} shares.")
    stage.stake(command.member, command.symbol).hedge_band = command.band if command.on else None
    yield ev.AutoHedgeSet(command.member, command.symbol, command.on, command.band)
    yield from hedge(stage, command.symbol)


def hedge(stage: Stage, symbol: str) -> Actions:
    """An option that cannot be priced is left out: a guess is nothing to trade on."""
    for member, stake in stage.stakes[symbol].items():
        if stake.hedge_band is not None and symbol in stage.stocks and stage.exchange.phase(symbol) == "open":
            deltas = _holding(stage, member, symbol).deltas
            options = sum(qty * (deltas[series] or 0) for series, qty in stake.options.items())
            shares = round(stake.shares + options * SHARES_PER_CONTRACT)
            if abs(shares) > stake.hedge_band:
                yield do.TradeStock(member, symbol, "sell" if shares > 0 else "buy", min(abs(shares), MAX_SHARES))


@tool(do.DeltaNeutral)
def elect(stage: Stage, command: do.DeltaNeutral) -> Actions:
    (stage.delta_neutral.add if command.on else stage.delta_neutral.discard)(command.member)
    yield ev.DeltaNeutralSet(command.member, command.on, rule="413(a)(7)")


@tool(do.ReportPositions)
def report(stage: Stage, command: do.ReportPositions) -> Actions:
    member = command.member
    held = [
        symbol
        for symbol, stakes in stage.stakes.items()
        if (stake := stakes.get(member)) and (stake.options or stake.shares)
    ]
    everything = [_holding(stage, member, symbol) for symbol in held]
    for holding in everything:
        yield measure(member, holding, everything, member in stage.delta_neutral)
