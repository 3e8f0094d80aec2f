"""These functions warn the user before a self-trade, and report what self-trade prevention removed."""

from console.views.market.strategies import implied
from console.views.state.books import BookView
from console.views.view import View
from emulator.model import events as ev
from emulator.model.instruments.strategies import instrument_name, is_strategy, weights_of
from emulator.model.top import NO_TOP
from emulator.model.units import OPPOSITE, SIGN, Side, format_price

_WORDS: dict[Side, str] = {"buy": "bid", "sell": "offer"}


def self_trade_warning(
    view: View, instrument: str, side: Side, price: int | None, qty: int, *, iso: bool = False, is_quote: bool = False
) -> str:
    """Warn if this order, or side of a quote, would reach the user's own interest with nothing to prevent it."""
    each, facing = view.class_of(instrument), OPPOSITE[side]
    is_maker = any(other.role(view.user) for other in view.classes.values())
    if each.phase != "open" or (each.settings.self_trade_prevention and is_maker):
        return ""

    def reaches(resting: int | None, limit: int | None = price) -> bool:
        return resting is not None and (limit is None or SIGN[side] * (limit - resting) >= 0)

    is_complex = is_strategy(instrument)
    book = view.book(instrument)
    away = None if is_complex or iso else view.series[instrument].away_top().price(facing)
    for own, what in _own(book, view.user, facing, with_quote=not is_quote)[:1]:
        ahead = sum(at.size for at in book.depth(facing, view.user) if at.price != own and reaches(at.price, own))
        if reaches(own) and reaches(own, away) and qty > ahead:
            return f"This would trade with your own {what} at {format_price(own)}."
    legs = weights_of(instrument) if is_complex and not is_quote else ()
    if 0 < len(legs) <= each.settings.legging_max_legs and reaches(implied(view, instrument).price(facing)):
        for series, weight in legs:
            leg, leg_side = view.series[series], facing if weight > 0 else side
            for own, what in _own(leg, view.user, leg_side, with_quote=True):
                if own == leg.top().price(leg_side):
                    return f"This could trade with your own {instrument_name(series, root=False)} {what}."
    return ""


def _own(book: BookView, user: str, side: Side, *, with_quote: bool) -> list[tuple[int, str]]:
    """Return the user's prices on one side, the best first, each with the order or quote that stands there."""
    orders = (order for order in book.resting.values() if order.member == user and order.side == side)
    found = [(order.price, f"order {order.entry.id}") for order in orders]
    if with_quote:
        found.append((book.quotes.get(user, NO_TOP).price(side), _WORDS[side]))
    return sorted(((price, what) for price, what in found if price is not None), key=lambda at: -SIGN[side] * at[0])


def prevented_since(view: View, seq: int) -> str:
    """Say which of the user's orders and quotes self-trade prevention has removed since event `seq`, if any."""
    removed = [
        f"order {event.id}"
        if isinstance(event, ev.Cancelled)
        else f"{instrument_name(event.series, root=False)} {_WORDS[event.side]}"
        for event in view.blotter.prevented
        if event.seq > seq
    ]
    return f"Self-trade prevention removed your {' and your '.join(removed)}." if removed else ""
