"""811(e)(2)(ii): for a second, a market maker may enter no order against a directed order that it has released."""

from itertools import chain, takewhile

from emulator.exchange.core.book import Bar, Interest, SeriesBook
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Refusal, Timer
from emulator.model.units import OPPOSITE, SECOND, SIGN, Side, reaches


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
    if not is_in_force(state, member):
        return
    levels = takewhile(lambda level: reaches(side, price, level.price), book.sides[OPPOSITE[side]].ladder())
    met = list(chain(*levels))
    if waiting := book.all_or_none.get(OPPOSITE[side]):
        met += (state.orders[order_id] for *_, order_id in waiting.reaching(waiting.queue, price))
    if released := [each for each in met if (bar := each.barred) and bar.maker == member and state.now < bar.until]:
        raise refusal(member, min(released, key=lambda each: SIGN[side] * (each.price or 0)))
