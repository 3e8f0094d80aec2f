"""What an auto-quoter's guards look at: the stock's price, and the national market."""

import numpy as np

from emulator.market.simulation.edition2.auto_quoter import AutoQuoter
from emulator.market.simulation.edition2.quoting import Quoting
from emulator.model.events import GuardTripped
from emulator.model.units import SECOND


def price_seen(quoter: AutoQuoter, stock: int) -> int:
    return frozen[1] if (frozen := quoter.account.frozen_feed) else stock


def on_the_stock(quoter: AutoQuoter, symbol: str, stock: int, now: int) -> GuardTripped | None:
    guards, frozen = quoter.account.guards, quoter.account.frozen_feed
    if guards.stale and frozen and now - frozen[0] >= guards.stale:
        return GuardTripped(quoter.name, symbol, "stale", round((now - frozen[0]) / SECOND, 1), guards.stale / SECOND)
    if guards.jump and quoter.seen and abs(move := 100 * (price_seen(quoter, stock) / quoter.seen - 1)) >= guards.jump:
        return GuardTripped(quoter.name, symbol, "jump", round(abs(move), 2), guards.jump)
    return None


def crossing(quoter: AutoQuoter, quoting: Quoting) -> dict[int, tuple[int, int]]:
    """The quotes that are due and would lock or cross someone else's price, each with the nearest that would not."""
    guards, fair, ticks = quoter.account.guards, quoting.fair, quoting.ticks
    if not (guards.no_cross or guards.most_crossed):
        return {}
    places, found = np.flatnonzero(quoter.due), {}
    bids, asks = quoter.wanted(fair, places, ticks)
    for place, bid, ask in zip(places.tolist(), bids.tolist(), asks.tolist(), strict=True):
        series = fair.series[place]
        best_bid, best_ask = quoting.exchange.national_best(series)
        # The member's own old quote is about to go, but that seldom needs working out.
        if ((best_ask and bid >= best_ask) or (best_bid and ask <= best_bid)) and series not in quoter.typed:
            best_bid, best_ask = quoting.exchange.national_best_of_others(series, quoter.name)
            clear_bid = min(bid, ticks.floor(best_ask - 1)) if best_ask else bid
            clear_ask = max(ask, ticks.ceil(best_bid + 1)) if best_bid else ask
            if (clear_bid, clear_ask) != (bid, ask):
                found[place] = (clear_bid, clear_ask)
    return found
