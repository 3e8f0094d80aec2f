"""This module keeps positions, trades the stock, hedges, and measures against position limits (Rules 412, 413)."""

from emulator.market.simulation.interface import Actions
from emulator.market.state import MarketState, Refused, tool
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.folds.trades import corrections
from emulator.model.instruments.symbols import parse_series
from emulator.model.measures import fees
from emulator.model.measures.position_limits import Holding, measure
from emulator.model.units import MAX_PRICE, MAX_SIZE, SHARES_PER_CONTRACT, SIGN

MAX_SHARES = MAX_SIZE * SHARES_PER_CONTRACT


def record(state: MarketState, symbol: str, event: ev.Trade | ev.Routed) -> None:
    if isinstance(event, ev.Trade):
        deals = [(event.buyer, event.qty), (event.seller, -event.qty)]
    else:
        deals = [(event.member, SIGN[event.side] * event.qty)]
    for member, qty in deals:
        _add(state, member, symbol, event.series, qty, event.price)


def charge(state: MarketState, symbol: str, event: ev.Trade | ev.Routed | ev.ComplexFill) -> None:
    """Charge the option fees of a fill to the user. Other members' fees are not kept."""
    user, exchange = state.fees.member, state.exchange
    settings, is_maker = exchange.settings(symbol), exchange.is_appointed(user, symbol)
    for _, fee in state.fees.charges(event, settings, market_maker=is_maker):
        state.account(user, symbol).cash -= fee


def correct(state: MarketState, symbol: str, event: ev.Correction) -> None:
    last = state.adjusted_prices.get(event.series)
    for member, qty, price in corrections(event):
        _add(state, member, symbol, event.series, qty, price)
    if last is not None:  # An adjusted contract settles at its last price, which must not be the erroneous one.
        state.adjusted_prices[event.series] = (event.theoretical or last) if last == ev.traded_at(event) else last


def _add(state: MarketState, member: str, symbol: str, series: str | None, qty: int, price: int) -> None:
    """Add contracts of a series to an account, or shares if there is no series, and pay for them."""
    account = state.account(member, symbol)
    if series is None:
        account.shares += qty
        account.cash -= qty * price
        return
    account.cash -= qty * price * SHARES_PER_CONTRACT
    account.options[series] = account.options.get(series, 0) + qty
    if not account.options[series]:
        del account.options[series]
    if not state.exchange.settings(symbol).knows_deliverable(parse_series(series).root):
        state.adjusted_prices[series] = price


def _holding(state: MarketState, member: str, symbol: str) -> Holding:
    account = state.account(member, symbol)
    deltas = state.deltas(member, symbol, list(account.options))
    return Holding(
        symbol, state.exchange.settings(symbol), account.options, account.shares, state.stocks.get(symbol), deltas
    )


@tool(do.TradeStock)
def trade_stock(state: MarketState, command: do.TradeStock) -> Actions:
    price = state.stock(command.symbol)
    if not 0 < command.qty <= MAX_SHARES:
        raise Refused("bad_size", f"The size must be from 1 to {MAX_SHARES:,} shares.")
    if state.exchange.phase(command.symbol) == "halted":
        raise Refused("not_open", f"{command.symbol}'s stock is halted.")
    account, settings = state.account(command.member, command.symbol), state.exchange.settings(command.symbol)
    now, sign = state.exchange.now, SIGN[command.side]
    slippage = account.pressure.slippage(settings, now, command.side, command.qty, price)
    _add(state, command.member, command.symbol, None, sign * command.qty, price + sign * slippage)
    account.pressure.add(now, command.side, command.qty, price)
    fee = fees.stock_fee(settings, command.qty)
    account.cash -= fee
    yield ev.StockTraded(
        command.member, command.symbol, command.side, command.qty, price + sign * slippage, slippage, fee
    )


@tool(do.Hold)
def hold(state: MarketState, command: do.Hold) -> Actions:
    state.check_listed(command.symbol)
    series = command.series
    if series is not None and state.exchange.class_of(series) != command.symbol:
        raise Refused("unknown_series", f"{series} is not a listed series of {command.symbol}.")
    if not 0 < abs(command.qty) <= MAX_SHARES:
        raise Refused("bad_size", f"A position must be from 1 to {MAX_SHARES:,}, long or short.")
    if not 0 <= command.price <= MAX_PRICE:
        raise Refused("bad_price", "The price must be from 0.00 to 99,999.99.")
    _add(state, command.member, command.symbol, series, command.qty, command.price)
    yield ev.Held(command.member, command.symbol, command.qty, command.price, series)


@tool(do.AutoHedge)
def set_hedge(state: MarketState, command: do.AutoHedge) -> Actions:
    state.check_listed(command.symbol)
    if not 0 < command.band <= MAX_SHARES:
        raise Refused("bad_parameter", f"The band must be from 1 to {MAX_SHARES:,} shares.")
    state.account(command.member, command.symbol).hedge_band = command.band if command.on else None
    yield ev.AutoHedgeSet(command.member, command.symbol, command.on, command.band)
    yield from hedge(state, command.symbol)


def hedge(state: MarketState, symbol: str) -> Actions:
    """Hedge each account whose delta is outside its band. An option that cannot be priced is left out, not guessed."""
    for member, account in state.accounts[symbol].items():
        if account.hedge_band is not None and symbol in state.stocks and state.exchange.phase(symbol) == "open":
            deltas = _holding(state, member, symbol).deltas
            options = sum(qty * (deltas[series] or 0) for series, qty in account.options.items())
            shares = round(account.shares + options * SHARES_PER_CONTRACT)
            if abs(shares) > account.hedge_band:
                yield do.TradeStock(member, symbol, "sell" if shares > 0 else "buy", min(abs(shares), MAX_SHARES))


@tool(do.DeltaNeutral)
def elect(state: MarketState, command: do.DeltaNeutral) -> Actions:
    (state.delta_neutral.add if command.on else state.delta_neutral.discard)(command.member)
    yield ev.DeltaNeutralSet(command.member, command.on, rule="413(a)(7)")


@tool(do.ReportPositions)
def report(state: MarketState, command: do.ReportPositions) -> Actions:
    member = command.member
    held = [
        symbol
        for symbol, accounts in state.accounts.items()
        if (account := accounts.get(member)) and (account.options or account.shares)
    ]
    everything = [_holding(state, member, symbol) for symbol in held]
    for holding in everything:
        yield measure(member, holding, everything, member in state.delta_neutral)
