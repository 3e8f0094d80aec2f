"""A simulated class closes at its `closes_at`. The stock closes at 16:00 even so, and then stands still.

Each model plans a close at the stock's. This module holds that back, and plans the class's own, where the two differ.
"""

from emulator.market.schedule import Wake
from emulator.market.state import MarketState, Refused
from emulator.model.units import CLOSING_BELL, DAY, format_time, start_of_day
from emulator.pricing import calendar

_OWN = "the class's own"


def _closes_at(state: MarketState, symbol: str) -> int:
    """Return the time of today's close. From model 2, a class keeps half days even without the calendar."""
    settings = state.exchange.settings(symbol)
    if state.scenario.simulations[symbol].model > 1:
        settings = settings.changed({"trading_calendar": True})
    return calendar.closes_at(state.date, settings)


def plan(state: MarketState, symbol: str) -> None:
    now = state.exchange.now
    state.schedule.add(max(now, start_of_day(now) + _closes_at(state, symbol)), Wake(symbol, "close", _OWN))


def is_put_off(state: MarketState, close: Wake) -> bool:
    """Say whether a planned close must pass, because the class closes later."""
    if close.who != _OWN:
        return state.exchange.settings(close.symbol).closes_at > CLOSING_BELL
    return state.exchange.now % DAY < _closes_at(state, close.symbol)


def check_stock_can_move(state: MarketState, symbol: str) -> None:
    """Refuse to move a stock whose closing price, on which series settle, is already known."""
    close = calendar.closing_time(state.date)
    if state.exchange.settings(symbol).closes_at > CLOSING_BELL and state.exchange.now % DAY >= close:
        raise Refused("not_open", f"The stock of {symbol} closed at {format_time(close, 0)[:5]}, so it cannot move.")
