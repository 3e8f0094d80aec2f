"""A class cannot open while a crossed series has no market maker's offer, or market orders are left unfilled."""

from emulator.exchange.core.book import SeriesBook
from emulator.exchange.opening.scratch_book import ScratchBook
from emulator.model.events import Imbalance
from emulator.model.units import SIDES, reaches


def is_possible(book: SeriesBook) -> bool:
    """Rule out most series quickly: an imbalance needs a market order or a locked or crossed book."""
    bid, _, ask, _ = book.top_row()
    has_market_orders = bool(book.bids.unpriced or book.asks.unpriced)
    return has_market_orders or (bid is not None and ask is not None and bid >= ask)


def no_offer(book: SeriesBook, scratch: ScratchBook) -> Imbalance:
    """701.01(b)(i): the book locks or crosses, and with no market maker's offer the class will not open."""
    best_sell = scratch.lots("sell")[0].price or 0
    qty = sum(lot.left for lot in scratch.lots("buy") if reaches("buy", lot.price, best_sell))
    return Imbalance(book.symbol, book.series, "no_offer", "buy", qty, rule="701.01(b)(i)")


def market_orders_left(book: SeriesBook, scratch: ScratchBook) -> Imbalance | None:
    """Report market orders left after the last iteration. The filing defines no imbalance, so this is the usual one."""
    for side in SIDES:
        if qty := sum(lot.left for lot in scratch.lots(side) if lot.price is None):
            return Imbalance(book.symbol, book.series, "market_orders", side, qty, rule="701(b)(2)(iv)")
    return None
