"""This module handles directed orders, under Rule 811(b) to (e)."""

from typing import Literal

from emulator.exchange.core import ledger
from emulator.exchange.core.allocation import Shares, Sharing, last_in_line
from emulator.exchange.core.book import DirectedOrder, Interest, Level, ResponseWindow, SeriesBook
from emulator.exchange.core.checks import check_market_maker
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Timer
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import continuous, directed_bar, exposure, incoming
from emulator.model.commands import AcceptDirected
from emulator.model.events import (
    ConductWarning,
    Directed,
    DirectedBroadcast,
    DirectedBroadcastEnded,
    DirectedElection,
    DirectedReleased,
    ReleaseCase,
)
from emulator.model.top import Top
from emulator.model.units import OPPOSITE, SECOND, SIGN, Side, reaches

_PARAGRAPHS: dict[ReleaseCase, str] = {
    "marketable": "811(e)(1)",
    "maker_at_best": "811(e)(1)",
    "guaranteed": "811(e)(2)(i)",
    "not_marketable": "811(e)(2)(ii)",
    "away_better_pmm": "811(e)(3)",
    "away_better": "811(e)",
    "suspended": "811(e)",
}


class DirectedSecondOver(Timer, frozen=True):
    id: str


@handles(AcceptDirected)
def elect(state: ExchangeState, command: AcceptDirected) -> None:
    """811(b): a market maker elects, day by day, to take directed orders from everyone."""
    check_market_maker(state, command.member, "811(b)")
    (state.electors.add if command.on else state.electors.discard)(command.member)
    state.emit(DirectedElection(command.member, command.on, rule="811(b)"))


def end_elections(state: ExchangeState) -> None:
    for member in sorted(state.electors):
        state.emit(DirectedElection(member, False, rule="811(b)"))
    state.electors.clear()


def receive(state: ExchangeState, order: Interest) -> None:
    """Hand an order to its market maker with the guarantee of 811(d), or enter it as usual if the maker takes none."""
    book, maker, option_class = order.book, order.terms.directed_to, state.classes[order.book.symbol]
    if maker not in state.electors or maker not in option_class.makers or option_class.phase != "open":
        incoming.enter(state, order)
        return
    directed_order = state.directed[order.terms.id] = DirectedOrder(order, maker, state.now + SECOND)
    order.place, quote = "directed", _quote_at_best(book, maker, OPPOSITE[order.side])
    promise: tuple[int | None, int] = (None, 0)
    if quote is not None and reaches(order.side, order.price, quote.price or 0):
        promise = (quote.price, quote.leaves)
        directed_order.guarantee = Interest(None, maker, "firm", book, quote.side, *promise, 0, 0, role="guarantee")
    state.set_timer(directed_order.ends, DirectedSecondOver(order.terms.id))
    terms, rule = (book.series, order.side, order.price, order.leaves), "811(d)" if promise[1] else "811(b)"
    state.emit(Directed(order.terms.id, maker, order.member, *terms, *promise, directed_order.ends, rule=rule))


def _quote_at_best(book: SeriesBook, maker: str, side: Side) -> Interest | None:
    quote = book.quote_side(maker, side)
    return quote if quote is not None and quote.price == book.national_best(side) else None


def watch_quote(state: ExchangeState, maker: str, book: SeriesBook, new: Top) -> None:
    """811(c)(3)(i): warn a market maker that by hand worsens its quote against a directed order that it holds."""
    for order_id, directed_order in state.directed.items():
        side = OPPOSITE[directed_order.order.side]
        holds = directed_order.maker == maker and directed_order.order.book is book and directed_order.window is None
        if holds and (quote := book.quote_side(maker, side)):
            price, size = new.side(side)
            if price is None or not reaches(side, price, quote.price or 0) or size < quote.leaves:
                message = f"{maker} worsened its quote by hand while it held directed order {order_id}."
                state.emit(ConductWarning(maker, message, rule="811(c)(3)(i)"))


@handles(DirectedSecondOver)
def time_up(state: ExchangeState, timer: DirectedSecondOver) -> None:
    directed_order = state.directed.get(timer.id)
    if directed_order is None or directed_order.ends != state.now:
        return
    if directed_order.window is None:
        release(state, directed_order, "timer")  # (c)(3)(ii)
    else:
        state.emit(DirectedBroadcastEnded(timer.id, "timer", rule=directed_order.window.rule))
        finish(state, directed_order, directed_order.window.rule)


def release(state: ExchangeState, directed_order: DirectedOrder, by: Literal["maker", "timer"]) -> None:
    order = directed_order.order
    case, price = _case(state, directed_order)
    rule = _PARAGRAPHS[case]
    state.emit(DirectedReleased(order.terms.id, directed_order.maker, by, case, rule=rule))
    if case in ("not_marketable", "away_better"):
        ledger.lift(state, order)
        if case == "not_marketable":
            directed_bar.start(state, order, directed_order.maker)
        incoming.enter(state, order)
        return
    if order.book.exposures:
        exposure.meet(state, order)  # It arrives now, as any other order would.
    if not order.leaves:
        return
    if case == "marketable" or order.terms.tif == "ioc" or continuous.must_fill_whole(order):
        finish(state, directed_order, rule)  # An order that must trade at once, or whole, cannot wait out a broadcast.
    else:
        assert price is not None
        if case == "maker_at_best":
            others = _maker_last(state, directed_order, takes_part=False)
            levels = continuous.pooled(state, order, [], price)
            continuous.execute(state, order, continuous.plan(state, order, levels, others), rule)
        if order.leaves:
            _broadcast(state, directed_order, price, "811(e)(1)(i)" if case == "maker_at_best" else rule)
        quote_removal.check_limits(state)


def _case(state: ExchangeState, directed_order: DirectedOrder) -> tuple[ReleaseCase, int | None]:
    """Return which case of 811(e) applies, and at what price. A guarantee is our price while none is better."""
    order, guarantee, side = directed_order.order, directed_order.guarantee, OPPOSITE[directed_order.order.side]
    here, away = order.book.best_price(side), continuous.away_price(order)
    offered = [price for price in (here, away) if price is not None and reaches(order.side, order.price, price)]
    if not offered:
        return ("guaranteed", guarantee.price) if guarantee else ("not_marketable", None)
    ours = [here, guarantee.price if guarantee else None]
    best = min(
        (price for price in (*offered, ours[1]) if price is not None), key=lambda price: SIGN[order.side] * price
    )
    if best not in ours:
        is_pmm = directed_order.maker == state.classes[order.book.symbol].pmm
        return "away_better_pmm" if is_pmm else "away_better", best
    quote = order.book.quote_side(directed_order.maker, side)
    return "maker_at_best" if guarantee or (quote is not None and quote.price == best) else "marketable", best


def _broadcast(state: ExchangeState, directed_order: DirectedOrder, price: int, rule: str) -> None:
    order, directed_order.ends = directed_order.order, state.now + SECOND
    directed_order.window = ResponseWindow(order, price, order.leaves, directed_order.ends, rule)
    state.set_timer(directed_order.ends, DirectedSecondOver(order.terms.id))
    terms = (order.book.series, order.side, price, order.leaves)
    state.emit(DirectedBroadcast(order.terms.id, *terms, directed_order.ends, rule=rule))


def finish(state: ExchangeState, directed_order: DirectedOrder, rule: str) -> None:
    """Fill price by price, the market maker last and never through the NBBO. The balance is an ordinary order."""
    order, window = directed_order.order, directed_order.window
    extras = [*(window.responses if window else ()), *filter(None, [directed_order.guarantee])]
    ledger.lift(state, order)
    levels = continuous.pooled(state, order, extras, continuous.worst_price(order))
    matches = continuous.plan(state, order, levels, _maker_last(state, directed_order, takes_part=True))
    first_price = window.price if window else matches[0][1] if matches else 0

    def paragraph(match: continuous.Match) -> str:
        if not rule.startswith("811(e)(1)"):
            return rule
        if not reaches(order.side, first_price, match[1]):
            return "811(e)(1)(iii)"
        return "811(e)(1)(ii)" if match[0].member == directed_order.maker else rule

    continuous.execute(state, order, matches, paragraph)
    if order.leaves:
        if rule == "811(d)" and all(match[0].member != directed_order.maker for match in matches):
            order.parent = directed_order.guarantee  # It holds for what the better away price does not fill.
        incoming.enter(state, order, under_way=True)
    quote_removal.check_limits(state)


def _maker_last(state: ExchangeState, directed_order: DirectedOrder, *, takes_part: bool) -> Sharing:
    by_713 = last_in_line(directed_order.maker, continuous.by_713(state, directed_order.order))
    guarantee = directed_order.guarantee

    def share(level: Level, qty: int) -> Shares:
        shares = by_713(Level.of(level.price, (party for party in level if party is not guarantee)), qty)
        own = {party: size for party, (size, _) in shares.items() if party.member == directed_order.maker}
        if not takes_part:
            return {party: entry for party, entry in shares.items() if party not in own}
        if guarantee is not None and guarantee.price == level.price:
            short = min(qty - sum(size for size, _ in shares.values()), guarantee.leaves - sum(own.values()))
            if short > 0:  # What is left of the quote and the guarantee behind it make one trade.
                guarantee.parent = next((party for party in own if party.role == "quote"), None)
                shares[guarantee] = (short + (shares.pop(guarantee.parent)[0] if guarantee.parent else 0), "guarantee")
        return shares

    return share


def suspend(state: ExchangeState, directed_order: DirectedOrder) -> None:
    """Trading has stopped, so the order waits on the book."""
    order_id = directed_order.order.terms.id
    if directed_order.window is None:
        state.emit(DirectedReleased(order_id, directed_order.maker, "exchange", "suspended", rule="811(e)"))
    else:
        state.emit(DirectedBroadcastEnded(order_id, "suspended", rule=directed_order.window.rule))
    ledger.lift(state, directed_order.order)
    incoming.wait(state, directed_order.order)
