"""A legging order shows a two-leg order on one leg's book, and trades the other leg at once if filled (715(k))."""

from collections.abc import Iterable

from emulator.exchange.core import ledger
from emulator.exchange.core.allocation import allocate
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.makers import backup_pmm
from emulator.exchange.matching import auction_guard, directed_bar, self_trade
from emulator.model.events import Basis, LegFill, Legging
from emulator.model.instruments.strategies import vertical_width
from emulator.model.units import MAX_PRICE, OPPOSITE, SIDES, SIGN, Side, reaches

RULE = "715(k)"


def leg_side(side: Side, weight: int) -> Side:
    return side if weight > 0 else OPPOSITE[side]


def other_leg(state: ExchangeState, order: Interest, series: str) -> tuple[SeriesBook, Side]:
    """Return the book of a two-leg order's other leg, and the side that the order takes there."""
    first, second = order.book.legs
    other, weight = second if first[0] == series else first
    return state.books[other], leg_side(order.side, weight)


def in_line(state: ExchangeState, strategy: SeriesBook, parties: Iterable[Interest]) -> list[Interest]:
    """Sort complex interest at one price into the order in which it gets its turn at the legs."""
    customers_first = state.classes[strategy.symbol].settings.complex_priority == "customer"
    return sorted(parties, key=lambda each: (customers_first and each.capacity != "priority", each.arrival))


def refresh(state: ExchangeState, book: SeriesBook, *, may_end_auctions: bool = False) -> None:
    """Bring a series' legging orders up to date.

    This is also called just before anything could trade with them, when no auction may be ended. A legging order that
    would outbid an auction then waits until that trading is over.
    """
    option_class = state.classes[book.symbol]
    allowed = option_class.settings.legging_orders and option_class.phase == "open"
    for side in SIDES:
        wanted, shown = _best_candidate(state, book, side) if allowed else None, book.legging.get(side)
        if wanted and (outbid := auction_guard.outbid(state, book, side, wanted[1], priority=False)):
            if may_end_auctions:
                auction_guard.end(state, outbid)
                refresh(state, book, may_end_auctions=True)
                return
            wanted = None
        if wanted != (shown and (shown.parent, shown.price, shown.leaves)):
            if wanted is None:
                withdraw(state, book, side)
                continue
            if shown is not None:
                ledger.lift(state, shown)
            order, price, qty = wanted
            shown = book.legging[side] = Interest(
                order.id, order.member, order.capacity, book, side, price, qty, 0, qty, role="legging", parent=order
            )
            ledger.rest(state, shown)
            state.emit(Legging(book.series, side, order.terms.id, order.member, price, qty, rule=RULE))


def withdraw(state: ExchangeState, book: SeriesBook, side: Side) -> None:
    if shown := book.legging.pop(side, None):
        ledger.lift(state, shown)
        state.emit(Legging(book.series, side, shown.id or "", shown.member, None, 0, rule=RULE))


def remove_own(state: ExchangeState, resting: Interest) -> None:
    """Remove resting interest to prevent a self-trade. A legging order takes its complex order with it."""
    if resting.parent is not None and resting.role == "legging":
        withdraw(state, resting.book, resting.side)
        resting = resting.parent
    if resting.leaves:
        self_trade.remove(state, resting)


def _best_candidate(state: ExchangeState, book: SeriesBook, side: Side) -> tuple[Interest, int, int] | None:
    candidates = []
    for strategy in book.strategies.values():
        match strategy.legs:
            case [(_, 1 | -1), (_, 1 | -1)]:
                best = _best_orders(state, strategy, leg_side(side, dict(strategy.legs)[book.series]))
                order = next((order for order in best if _may_take_other_leg(state, order, book)), None)
                if order is not None and (terms := _terms(state, order, book, side)):
                    candidates.append((order, *terms))
    return min(candidates, key=lambda each: (-SIGN[side] * each[1], each[0].arrival), default=None)


def _best_orders(state: ExchangeState, strategy: SeriesBook, side: Side) -> list[Interest]:
    for level in strategy.sides[side].ladder():
        if orders := [each for each in level if each.role == "order"]:
            return in_line(state, strategy, orders)
    return []


def _may_take_other_leg(state: ExchangeState, order: Interest, book: SeriesBook) -> bool:
    """An order may not take its other leg from its own member, or from a directed order the member just released."""
    other, side = other_leg(state, order, book.series)
    prevented, level = self_trade.is_prevented(state, order), other.sides[OPPOSITE[side]].best_firm()
    if level is None or not (prevented or directed_bar.is_in_force(state, order.member)):
        return True
    waiting = other.all_or_none.get(OPPOSITE[side])
    hidden = [state.orders[order_id] for *_, order_id in waiting.at(level.price)] if waiting else []
    return not any(
        directed_bar.bars(state, each, order) or (prevented and self_trade.is_own(order, each))
        for each in (*level, *hidden)
    )


def _terms(state: ExchangeState, order: Interest, book: SeriesBook, side: Side) -> tuple[int, int] | None:
    """Return the price and size at which the order could show on `book`, if it may."""
    other, other_side = other_leg(state, order, book.series)
    level = other.sides[OPPOSITE[other_side]].best_firm()
    if level is None or order.price is None:
        return None
    ticks, spare = state.classes[book.symbol].ticks, SIGN[order.side] * order.price - SIGN[other_side] * level.price
    price = ticks.floor(spare) if side == "buy" else ticks.ceil(-spare)
    beside = book.sides[side].best_firm()
    facing = (book.sides[OPPOSITE[side]].best()[0], book.away_best[OPPOSITE[side]])
    if (
        not 0 < price <= MAX_PRICE
        or (beside is not None and not reaches(side, price, beside.price))
        or any(best is not None and reaches(side, price, best) for best in facing)
    ):
        return None
    width = vertical_width(order.book.series) if state.classes[book.symbol].settings.complex_price_check else None
    if width is not None and not 0 <= SIGN[order.side] * (SIGN[side] * price + SIGN[other_side] * level.price) <= width:
        return None
    return price, min(order.leaves, level.firm_shown())


def trade(
    state: ExchangeState, incoming: Interest, resting: Interest, price: int, qty: int, basis: Basis, rule: str
) -> None:
    """Make one trade on a series' book. If it is with a legging order, that order's other leg follows."""
    ledger.trade(state, incoming, resting, price, qty, basis, rule)
    if resting.role != "legging":
        return
    order, book = resting.parent, resting.book
    assert order is not None
    if not resting.leaves:
        del book.legging[resting.side]
    other, side = other_leg(state, order, book.series)
    level = other.sides[OPPOSITE[side]].best_firm()
    assert level is not None
    fills = (LegFill(book.series, resting.side, price, qty), LegFill(other.series, side, level.price, qty))
    take(state, order, fills[1], order.entry_size, RULE)
    ledger.fill_complex(state, order, ledger.complex_fill(order, qty, fills, "legging", RULE))


def take(state: ExchangeState, order: Interest, fill: LegFill, entry_size: int, rule: str) -> None:
    """Trade one leg of a complex order with what rests at one price, allocated as any order would be."""
    book = state.books[fill.series]
    level = book.sides[OPPOSITE[fill.side]].levels[fill.price]
    entitled = book.quote_side(backup_pmm.acting_pmm(state.classes[book.symbol], book), OPPOSITE[fill.side])
    leg = order.as_leg(book, fill.side, fill.qty)
    for party, (qty, basis) in allocate(level, fill.qty, entitled, entry_size, all_or_none=False).items():
        trade(state, leg, party, fill.price, qty, basis, rule)
    ledger.refill_reserves(state)
