"""811(e)(2)(ii): for a second, a market maker may enter no order against a directed order that it has released."""

from emulator.exchange.core.book import Bar, Interest, SeriesBook
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Refusal, Timer
from emulator.model.units import OPPOSITE, SECOND, Side, reaches


class BarOver(Timer, frozen=True):
    series: str


def start(state: ExchangeState, order: Interest, maker: str) -> None:
    until = state.barred_until[maker] = state.now + SECOND
    order.barred = Bar(maker, until, state.arrivals)
    state.set_timer(until, BarOver(order.book.series))


@handles(BarOver)
def time_up(state: ExchangeState, timer: BarOver) -> None:
    """A complex order that was held back from the leg is tried again."""
    if (book := state.books.get(timer.series)) and book.strategies:
        state.touched[timer.series] = book


def is_in_force(state: ExchangeState, member: str) -> bool:
    return state.barred_until.get(member, 0) > state.now


def bars(state: ExchangeState, resting: Interest, order: Interest) -> bool:
    """Return whether `order` is barred from trading with `resting`. An order entered before the release is not."""
    bar = resting.barred
    return bar is not None and bar.maker == order.member and state.now < bar.until and order.arrival > bar.since_arrival


def refusal(member: str, released: Interest) -> Refusal:
    message = f"{member} must wait a second before trading with {released.id}, which was directed to it."
    return Refusal("directed_order", message, "811(e)(2)(ii)")


def check(state: ExchangeState, book: SeriesBook, member: str, side: Side, price: int | None) -> None:
    """Refuse a single-series order, stop or auction that reaches a directed order its member has just released."""
    for level in book.sides[OPPOSITE[side]].ladder() if is_in_force(state, member) else ():
        if not reaches(side, price, level.price):
            return
        for order in level:
            if order.barred is not None and order.barred.maker == member and state.now < order.barred.until:
                raise refusal(member, order)
