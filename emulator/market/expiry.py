"""At expiry, a position in a series that has left the list becomes shares, or cash, or nothing.

It stays in its account until the price that settles it is known, which for a morning-settled series is the next open.
"""

from collections.abc import Iterator

from emulator.market.account import Account
from emulator.market.simulation.edition2.hunters import HUNTER
from emulator.market.simulation.interface import Actions
from emulator.market.simulation.order_mix import MEMBERS
from emulator.market.state import MarketState
from emulator.model import events as ev
from emulator.model.editions import model_of, reports_expiry
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import SHARES_PER_CONTRACT
from emulator.pricing import calendar


def holders(state: MarketState, symbol: str) -> dict[str, Account]:
    """Return the accounts of all but the simulated customers, hunters and rivals, whose books nobody looks at."""
    simulated = state.simulated.get(symbol)
    unseen = {*MEMBERS, HUNTER, *simulated.rival_names} - {state.scenario.user} if simulated else set()
    return {member: account for member, account in state.accounts[symbol].items() if member not in unseen}


def forget_unreported(state: MarketState, event: ev.SeriesExpired) -> None:
    """Drop the expired positions that no event will settle."""
    symbol = event.symbol
    reported = holders(state, symbol) if is_reported(state, symbol) else {}
    for member, account in state.accounts[symbol].items():
        for series in () if member in reported else event.series:
            account.options.pop(series, None)


def is_reported(state: MarketState, symbol: str) -> bool:
    return reports_expiry(model_of(state.scenario, symbol), state.exchange.settings(symbol))


def settle_due(state: MarketState, symbol: str, time: int) -> Actions:
    """Settle the expired positions due by `time` at the stock's price now. They wait if the stock has no price."""
    first_day, settings = state.scenario.date, state.exchange.settings(symbol)
    for member, series in list(_expired_positions(state, symbol)) if symbol in state.stocks else ():
        if calendar.settles_at(first_day, parse_series(series), settings) <= time:
            yield settle(state, member, symbol, series)


def _expired_positions(state: MarketState, symbol: str) -> Iterator[tuple[str, str]]:
    for member, account in holders(state, symbol).items():
        yield from ((member, series) for series in sorted(account.options) if not state.exchange.class_of(series))


def settle(state: MarketState, member: str, symbol: str, series: str, *, early: bool = False) -> ev.Event:
    account, contract, stock = state.account(member, symbol), parse_series(series), state.stocks[symbol]
    qty = account.options.pop(series)
    if not state.exchange.settings(symbol).knows_deliverable(contract.root):
        amount = qty * SHARES_PER_CONTRACT * state.adjusted_prices[series]
        account.cash += amount
        return ev.CashSettled(member, symbol, series, qty, amount, None)
    shares = contract.shares_delivered(qty, stock)
    if not shares:
        return ev.Lapsed(member, symbol, series, qty, stock)
    if state.exchange.settings(symbol).settlement == "cash":
        amount = shares * stock - contract.cost_of(shares)
        account.cash += amount
        return ev.CashSettled(member, symbol, series, qty, amount, stock, early)
    account.shares += shares
    account.cash -= contract.cost_of(shares)
    kind = ev.Exercised if qty > 0 else ev.Assigned
    return kind(member, symbol, series, abs(qty), shares, round(contract.strike / 10), stock, early)
