"""Nobody may free an auction's contra side by bidding above its start price: the auction ends just before they rest."""

from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest, RunningAuction, SeriesBook
from emulator.exchange.core.dispatch import fire
from emulator.exchange.core.state import ExchangeState, Timer
from emulator.model.units import OPPOSITE, SIGN, Side, reaches

_Price = tuple[str, Side, int, bool]
"""A price that is about to rest has its series, its side, the price itself and whether it has priority."""


class AuctionOver(Timer, frozen=True):
    id: str


def rest(state: ExchangeState, interest: Interest) -> None:
    """Rest interest in an open class, first ending any auction that it would outbid."""
    book = interest.book
    if (book.auction or book.strategies) and interest.price is not None and not interest.all_or_none:
        end(state, outbid(state, book, interest.side, interest.price, priority=interest.capacity == "priority"))
        if not interest.leaves:  # The auction's trades have had this quote removed.
            return
    ledger.rest(state, interest)


def end(state: ExchangeState, auctions: list[RunningAuction]) -> None:
    for auction in auctions:
        fire(state, AuctionOver(auction.window.order.terms.id))


def outbid(state: ExchangeState, book: SeriesBook, side: Side, price: int, *, priority: bool) -> list[RunningAuction]:
    """Find the auctions, here or in a strategy with this leg, whose start price a new price here would pass."""
    found = []
    if (auction := book.auction) and auction.window.order.side == side:
        best, start, sign = book.best_price(side), auction.window.price, SIGN[side]
        if sign * price > sign * start and (best is None or sign * best <= sign * start):
            found.append(auction)
    for strategy in book.strategies.values():
        if auction := strategy.auction:
            new = (book.series, side, price, priority)
            if _legs_against_start(state, auction, new, True) > _legs_against_start(state, auction, new, False):
                found.append(auction)
    return found


def _legs_against_start(state: ExchangeState, auction: RunningAuction, coming: _Price, counted: bool) -> int:
    """Rank the legs' implied price, on the auctioned order's side, against the auction's start price.

    It is 2 if beyond the start price, 1 if at it with a Priority Customer on a leg (where the contra side could not
    trade either), and otherwise 0. The price that is `coming` is among the legs' if it is `counted`.
    """
    order, implied, customer, whole = auction.window.order, 0, False, True
    for series, weight in order.book.legs:
        side = order.side if weight > 0 else OPPOSITE[order.side]
        book = state.books[series]
        firm, shown = book.sides[side].best_firm(), book.legging.get(side)
        prices = [] if firm is None else [(firm.price, bool(firm.priority))]
        if shown is not None and shown.price is not None and _still_holds(state, shown, coming):
            prices.append((shown.price, False))
        if counted and coming[:2] == (series, side):
            prices.append(coming[2:])
        if not prices and side == "sell":
            return 0
        whole &= bool(prices)
        price, priority = max(prices, key=lambda each: (SIGN[side] * each[0], each[1]), default=(1, False))
        implied, customer = implied + weight * price, customer or priority
    beyond = SIGN[order.side] * (implied - auction.window.price)
    return 2 if beyond > 0 else int(beyond == 0 and customer and whole)


def _still_holds(state: ExchangeState, shown: Interest, coming: _Price) -> bool:
    """Return whether a legging order still meets its net price. Its other leg may have moved within this command."""
    order = shown.parent
    if order is None or order.place != "book":
        return False
    net = 0
    for series, weight in order.book.legs:
        facing = OPPOSITE[order.side] if weight > 0 else order.side
        if series == shown.book.series:
            prices = [shown.price]
        else:
            firm = state.books[series].sides[facing].best_firm()
            prices = [firm.price if firm else None, coming[2] if coming[:2] == (series, facing) else None]
        if (price := (max if facing == "buy" else min)(filter(None, prices), default=None)) is None:
            return False
        net += weight * price
    return reaches(order.side, order.price, net)
