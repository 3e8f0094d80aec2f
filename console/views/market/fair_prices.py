"""The desk estimates Rule 720's theoretical price from what it can see, and warns of a trade that would not stand."""

from console.views.state.books import SeriesView
from emulator.model.measures.error_amounts import RULE, is_error
from emulator.model.measures.quote_widths import allowed_width
from emulator.model.units import OPPOSITE, SIGN, Side, format_price, reaches


def fair_price(book: SeriesView, user: str, side: Side, value: int | None) -> int | None:
    """Return the offer that a buyer could fairly expect, or the bid that a seller could.

    That is the best of the other market makers and exchanges. Without them, a fair market is taken to stand around
    `value`, half as wide as an opening quote may be.
    """
    if (shown := book.others_top(user).price(OPPOSITE[side])) is not None:
        return shown
    return None if value is None else max(0, value + SIGN[side] * (allowed_width(value, opening=True) // 4))


def gouging_warning(book: SeriesView, user: str, side: Side, price: int, value: int | None) -> str:
    """Warn if whoever trades with this side of the user's, at this price, could have the trade undone."""
    fair = fair_price(book, user, OPPOSITE[side], value)
    if fair is None or not is_error(OPPOSITE[side], price, fair):
        return ""
    deal, where, who = (
        ("Selling", "over a fair offer", "buyer") if side == "sell" else ("Buying", "under a fair bid", "seller")
    )
    return (
        f"{deal} at {format_price(price)} is {format_price(abs(price - fair))} {where} of about {format_price(fair)}: "
        f"the {who} can have it busted or adjusted as an obvious error [{RULE}]."
    )


def is_reached_at_the_opening(book: SeriesView, user: str, side: Side, price: int) -> bool:
    """Say whether more would trade at this price of the user's than others can supply at better ones."""
    wanted = sum(
        each.size - each.own for each in book.depth(OPPOSITE[side], user) if reaches(each.side, each.price, price)
    )
    ahead = sum(
        each.size - each.own for each in book.depth(side, user) if reaches(side, each.price, price + SIGN[side])
    )
    return wanted > ahead
