"""A market maker fills, routes, auctions or releases an order handed (803(c)) or directed (811(c)) to it."""

from emulator.exchange.auctions import auction_start, directed
from emulator.exchange.core import ledger
from emulator.exchange.core.book import DirectedOrder, Interest
from emulator.exchange.core.checks import check_open, check_pmm, check_price
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, OptionClass, Refusal
from emulator.exchange.matching import continuous, incoming, routing
from emulator.model.commands import Handle
from emulator.model.events import Handled, Trade
from emulator.model.units import OPPOSITE, format_price, reaches

RULE = "803(c)"


@handles(Handle)
def handle(state: ExchangeState, command: Handle) -> None:
    order = state.open_order(command.id)
    option_class = state.classes[order.book.symbol]
    if order.place == "directed" and state.directed[command.id].window is None:
        _handle_directed(state, state.directed[command.id], command)
        return
    if order.place != "handed":
        raise Refusal("unknown_order", f"Order {command.id} is not waiting for a market maker.", RULE)
    check_pmm(option_class, command.member, RULE)
    if command.action == "pim":
        raise Refusal("bad_parameter", "Only a directed order goes to the price improvement mechanism.", RULE)
    if command.action != "release":
        check_open(option_class, "the order can only be released to the book")
    price = _fill_price(option_class, order, command.price) if command.action == "fill" else None

    state.emit(Handled(command.id, command.member, command.action, rule=RULE))
    ledger.lift(state, order)
    if price is not None:
        _fill(state, order, command.member, price)
    elif command.action == "route":
        continuous.trade_here(state, order)
        routing.dispose(state, order, may_hand_over=False)
    else:
        incoming.enter(state, order, released=True)


def _handle_directed(state: ExchangeState, directed_order: DirectedOrder, command: Handle) -> None:
    if command.member != directed_order.maker:
        raise Refusal("not_appointed", f"Order {command.id} was directed to {directed_order.maker}.", "811(b)")
    if command.action == "pim":
        auction_start.start_directed(state, directed_order, command.price)
    elif command.action == "release":
        directed.release(state, directed_order, "maker")
    else:
        raise Refusal("bad_parameter", "A directed order is released, or entered into price improvement.", "811(c)(3)")


@handles(routing.HandlingOver)
def missed(state: ExchangeState, timer: routing.HandlingOver) -> None:
    if state.handed_until.get(timer.id) == state.now:
        order = state.orders[timer.id]
        state.emit(Handled(timer.id, state.classes[order.book.symbol].pmm, "missed", rule=RULE))
        ledger.lift(state, order)
        incoming.enter(state, order, released=True)


def _fill_price(option_class: OptionClass, order: Interest, price: int | None) -> int:
    """Return the PMM's fill price, by default the worst that the customer's limit and the NBBO allow."""
    best = order.book.national_best(OPPOSITE[order.side])
    worst = best if best is not None and reaches(order.side, order.price, best) else order.price
    if price is None:
        if worst is None:
            raise Refusal("bad_price", "There is no market to fill this market order at: name a price.", RULE)
        return worst
    if price != worst:  # An away price can be matched even if it is off our increments.
        check_price(option_class.ticks, price)
    if worst is not None and not reaches(order.side, worst, price):
        bound = "the NBBO" if worst == best else "the order's limit"
        raise Refusal("bad_price", f"{format_price(price)} is worse than {bound}, {format_price(worst)}.", RULE)
    return price


def _fill(state: ExchangeState, order: Interest, pmm: str, price: int) -> None:
    head = (order.book.series, price, order.leaves)
    if order.side == "buy":
        event = Trade(*head, order.member, pmm, order.id, None, "incoming", "pmm_fill", rule=RULE)
    else:
        event = Trade(*head, pmm, order.member, None, order.id, "pmm_fill", "incoming", rule=RULE)
    ledger.record_trade(state, event, order)
