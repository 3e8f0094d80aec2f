"""This module starts an auction: price improvement (723), facilitation, solicitation and block (716)."""

from emulator.exchange.auctions import auction_results
from emulator.exchange.complex import complex_book, price_check
from emulator.exchange.complex.order_entry import accept, find_book
from emulator.exchange.core import ledger
from emulator.exchange.core.book import DirectedOrder, Interest, ResponseWindow, RunningAuction, SeriesBook
from emulator.exchange.core.checks import check_cents, check_new_id, check_not_agency, check_open, check_size
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Refusal
from emulator.exchange.matching import directed_bar
from emulator.exchange.matching.auction_guard import AuctionOver
from emulator.model.commands import Auction, AuctionKind, Order
from emulator.model.events import AuctionStarted, Handled
from emulator.model.units import OPPOSITE, SIDES, SIGN, Side, format_price, reaches

RULES: dict[AuctionKind, str] = {"pim": "723", "facilitation": "716(d)", "solicitation": "716(e)", "block": "716(c)"}
LEAST_SIZE: dict[AuctionKind, int] = {"pim": 1, "facilitation": 50, "solicitation": 500, "block": 50}


@handles(Auction)
def start(state: ExchangeState, command: Auction) -> None:
    kind, rule = command.kind, RULES[command.kind]
    check_new_id(state, command.id)
    book, facing = find_book(state, command.series, command.legs)
    option_class = state.classes[book.symbol]
    check_size(command.qty)
    if book.legs and kind not in ("facilitation", "solicitation"):
        raise Refusal("bad_strategy", "Only facilitation and solicitation take complex orders.", "716.08")
    if command.qty * min((abs(weight) for _, weight in book.legs), default=1) < LEAST_SIZE[kind]:
        raise Refusal(
            "bad_size", f"A {kind} auction needs {LEAST_SIZE[kind]} contracts{' on each leg' * bool(book.legs)}.", rule
        )
    if kind == "block" and command.contra is not None:
        raise Refusal("bad_parameter", "A block order has no contra side.", rule)
    if book.legs:
        complex_book.check_terms(book, command.price, command.qty)
    else:
        check_cents(command.price)
    check_not_agency(state, option_class, command.member, command.capacity, affiliate=False)
    side = command.side if facing > 0 else OPPOSITE[command.side]
    _check_may_start(state, book, kind, side, facing * command.price)
    if book.legs:
        price_check.check_limit(state, book, side, facing * command.price, facing)
        complex_book.check_not_barred(state, book, command.member, side, facing * command.price, command.qty, legs=True)
    else:
        directed_bar.check(state, book, command.member, side, command.price)

    who = (command.id, command.member, command.capacity)
    terms = Order(*who, command.series, command.side, command.qty, command.price, legs=command.legs)
    order = accept(state, terms, book, facing)
    _run(state, order, kind, facing * command.price, None if kind == "block" else command.contra or command.member)


def _check_may_start(state: ExchangeState, book: SeriesBook, kind: AuctionKind, side: Side, price: int) -> None:
    check_open(state.classes[book.symbol], "no auction can start")
    if book.auction is not None:
        raise Refusal("order_busy", "Another auction is running there: wait for it to end.", RULES[kind])
    if kind in ("pim", "facilitation") and not book.legs:
        for each in SIDES:
            bound = _start_bound(book, kind, each)
            if bound is not None and not reaches(each, price, bound):
                why = "at or inside the NBBO" + (", and a cent inside our own best price" if kind == "pim" else "")
                edge = f"{format_price(bound)} or {'more' if each == 'buy' else 'less'}"
                raise Refusal("bad_price", f"The auction must start {why}: {edge}.", RULES[kind])
    if (level := book.sides[side].levels.get(price)) and level.priority:
        message = "A Priority Customer's order rests at that price on the same side: start a cent better."
        raise Refusal("bad_price", message, RULES[kind])


def _start_bound(book: SeriesBook, kind: AuctionKind, side: Side) -> int | None:
    best = book.national_best(side)
    return best + SIGN[side] if best is not None and kind == "pim" and best == book.sides[side].best()[0] else best


def pim_price(directed_order: DirectedOrder) -> int | None:
    """Return the worst starting price that the market, the order's limit and the guarantee allow."""
    order = directed_order.order
    guaranteed = directed_order.guarantee.price if directed_order.guarantee else None
    bounds = (_start_bound(order.book, "pim", OPPOSITE[order.side]), order.price, guaranteed)
    return min((each for each in bounds if each is not None), key=lambda each: SIGN[order.side] * each, default=None)


def start_directed(state: ExchangeState, directed_order: DirectedOrder, price: int | None) -> None:
    """811(c)(3): the market maker enters the order into the price improvement mechanism, and takes the other side."""
    order, worst = directed_order.order, pim_price(directed_order)
    price = worst if price is None else price
    if price is None:
        raise Refusal("bad_price", "There is no market to start this auction from: name a price.", "723")
    check_cents(price)
    _check_may_start(state, order.book, "pim", order.side, price)
    if worst is not None and not reaches(order.side, worst, price):
        raise Refusal(
            "bad_price", f"The order's limit or your guarantee calls for {format_price(worst)} or better.", "811(d)"
        )
    state.emit(Handled(order.terms.id, directed_order.maker, "pim", rule="811(c)(3)"))
    ledger.lift(state, order)
    _run(state, order, "pim", price, directed_order.maker, directed=directed_order)


def _run(
    state: ExchangeState, order: Interest, kind: AuctionKind, price: int, contra: str | None,
    directed: DirectedOrder | None = None,
) -> None:  # fmt: skip
    book, order_id = order.book, order.terms.id
    ends, rule = state.now + state.classes[book.symbol].settings.auction, "716.08" if book.legs else RULES[kind]
    order.place = "auction"
    book.auction = RunningAuction(kind, ResponseWindow(order, price, order.leaves, ends, rule), contra, directed)
    state.set_timer(ends, AuctionOver(order_id))
    terms = (book.series, order.side, price, order.leaves)
    state.emit(AuctionStarted(order_id, kind, *terms, order.member, contra, ends, rule=rule))


@handles(AuctionOver)
def time_up(state: ExchangeState, timer: AuctionOver) -> None:
    order = state.orders.get(timer.id)
    if order is not None and order.place == "auction" and order.book.auction is not None:
        auction_results.conclude(state, order.book.auction)
