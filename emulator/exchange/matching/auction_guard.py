"""Nobody may free an auction's contra side by bidding above its start price: the auction ends just before they rest."""

from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest, RunningAuction, SeriesBook
from emulator.exchange.core.dispatch import fire
from emulator.exchange.core.state import ExchangeState, Timer
from emulator.model.units import MAX_PRICE, OPPOSITE, SIGN, Side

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
        if shown is not None and (held := _price_held(state, shown, coming)):
            prices.append((held, False))
        if counted and coming[:2] == (series, side):
            prices.append(coming[2:])
        if not prices and side == "sell":
            return 0
        whole &= bool(prices)
        price, priority = max(prices, key=lambda each: (SIGN[side] * each[0], each[1]), default=(1, False))
        implied, customer = implied + weight * price, customer or priority
    beyond = SIGN[order.side] * (implied - auction.window.price)
    return 2 if beyond > 0 else int(beyond == 0 and customer and whole)


def _price_held(state: ExchangeState, shown: Interest, coming: _Price) -> int | None:
    """Return the price that a legging order can still show. Its other leg may have moved within this command.

    That leg counts the price that is `coming`, and the offer of a quote whose bid is the first to rest.
    """
    order = shown.parent
    if order is None or order.place != "book" or order.price is None or shown.price is None:
        return None
    series, weight = next(leg for leg in order.book.legs if leg[0] != shown.book.series)
    other, facing = state.books[series], OPPOSITE[order.side] if weight > 0 else order.side
    firm = other.sides[facing].best_firm()
    prices = [firm.price if firm else None, other.best_quote(facing)]
    prices += [coming[2]] if coming[:2] == (series, facing) else []
    if (best := (max if facing == "buy" else min)(filter(None, prices), default=None)) is None:
        return None
    ticks, spare = state.classes[other.symbol].ticks, SIGN[order.side] * order.price + SIGN[facing] * best
    price = min(shown.price, ticks.floor(spare)) if shown.side == "buy" else max(shown.price, ticks.ceil(-spare))
    return price if 0 < price <= MAX_PRICE else None
