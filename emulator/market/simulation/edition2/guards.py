"""An auto-quoter's guards watch the stock's price and the national market."""

import numpy as np

from emulator.market.simulation.edition2.auto_quoter import AutoQuoter
from emulator.market.simulation.edition2.quoting import Quoting
from emulator.model.events import GuardTripped
from emulator.model.units import SECOND


def on_the_stock(quoter: AutoQuoter, symbol: str, stock: int, now: int) -> GuardTripped | None:
    guards, frozen = quoter.account.guards, quoter.account.frozen_feed
    if guards.stale and frozen and now - frozen[0] >= guards.stale:
        return GuardTripped(quoter.name, symbol, "stale", round((now - frozen[0]) / SECOND, 1), guards.stale / SECOND)
    move = abs(100 * (quoter.account.price_seen(stock) / quoter.seen - 1)) if quoter.seen else 0.0
    if guards.jump and move >= guards.jump:
        return GuardTripped(quoter.name, symbol, "jump", round(move, 2), guards.jump)
    return None


def crossing(quoter: AutoQuoter, quoting: Quoting) -> dict[int, tuple[int, int]]:
    """Find the due or held quotes that would lock or cross the national market, and the nearest that would not.

    Until the class opens, what waits in its books is no part of that market.
    """
    guards, fair, ticks = quoter.account.guards, quoting.fair, quoting.ticks
    if not (guards.no_cross or guards.most_crossed):
        return {}
    exchange, looked_at = quoting.exchange, quoter.due.copy()
    looked_at[list(quoter.held)] = True
    places, found, is_open = np.flatnonzero(looked_at), {}, exchange.phase(quoting.symbol) == "open"
    bids, asks = quoter.wanted(fair, places, ticks)
    national_best = exchange.national_best if is_open else exchange.away_best
    for place, bid, ask in zip(places.tolist(), bids.tolist(), asks.tolist(), strict=True):
        best_bid, best_ask = national_best(series := fair.series[place])
        # The member's own old quote is about to go, but that seldom needs working out.
        if ((best_ask and bid >= best_ask) or (best_bid and ask <= best_bid)) and series not in quoter.typed:
            if is_open:
                best_bid, best_ask = exchange.national_best_of_others(series, quoter.name)
            clear_bid = min(bid, ticks.floor(best_ask - 1)) if best_ask else bid
            clear_ask = max(ask, ticks.ceil(best_bid + 1)) if best_bid else ask
            if (clear_bid, clear_ask) != (bid, ask):
                found[place] = (clear_bid, clear_ask)
    return found
