"""The option chain reads each series through a `SeriesNow`, and these functions draw its cells."""

from console.desk.desk import Desk
from console.views import figures
from console.views.market.adjustments import short_name
from console.views.market.left_behind import is_fixed, why_left_behind
from console.views.market.wide_quotes import width_fault
from console.views.positions import valuation
from console.views.state.books import FILL_SHOWN_FOR, SeriesView
from console.views.state.classes import Strike
from console.views.view import View
from console.widgets.cells import BLANK, Cell, not_valued
from emulator.model import events as ev
from emulator.model.sentences import imbalance_cause, two_sided
from emulator.model.top import NO_TOP, Top
from emulator.model.units import Side, format_price, format_time

TYPED = Cell("typed", "warn", tip="Your typed quote overrides the auto-quoter until you release it.")
Marks = tuple[Cell, ...]
"""Marks are the things to say of the user's quote in a series, the most pressing first."""


class SeriesNow:
    """This is one series as it stands in this frame, for the chain's fields to read."""

    def __init__(self, desk: Desk, series: str, volatility: float | None, delta: float | None) -> None:
        self.view = view = desk.view
        self.book = book = view.series[series]
        self.option_class = each = view.classes[book.symbol]
        self.theo, self.volatility, self.delta = valuation.theo(view, series), volatility, delta
        self.own, self.top, self.away = book.quotes.get(view.user, NO_TOP), book.top(), book.away_top()
        self.position = held.qty if (held := view.account.positions.get(series)) else 0
        self.marks = _marks(view, book)
        self.leg_weight = desk.selection.draft.get(series)
        may_cross = each.phase != "open" and (book.resting or len(book.quotes) > 1)
        self.rotation = tuple(desk.previews.rotation(series)) if may_cross else ()
        """These are the events that an opening rotation would give now."""


def strike_text(row: Strike, symbol: str) -> str:
    text = f"{row.strike / 1000:.3f}".rstrip("0").rstrip(".")
    return text if row.root == symbol else f"{text} {row.root}"


def strike_cell(row: Strike, symbol: str, at_the_money: int | None) -> Cell:
    text = strike_text(row, symbol)
    if row.strike == at_the_money:
        return Cell(f"▸ {text}", "accent", row.strike, "The strike nearest the stock.", "window")
    return Cell(text, "accent", row.strike, fill="window")


def pair_cell(top: Top, tone: str) -> Cell:
    if top.bid is None and top.ask is None:
        return BLANK
    text = f"{figures.price(top.bid) or '–'} / {figures.price(top.ask) or '–'}"
    return Cell(text, tone, top.bid or 0, two_sided(*top), shape="pair")


def exchange_cell(top: Top, own: Top) -> Cell:
    at_best = (own.bid is not None and own.bid == top.bid) or (own.ask is not None and own.ask == top.ask)
    return pair_cell(top, "accent" if at_best else "")


def sizes_cell(top: Top) -> Cell:
    bid, ask = (f"{size:,}" if size else "–" for size in (top.bid_size, top.ask_size))
    return (
        Cell(f"{bid} / {ask}", "dim", top.bid_size + top.ask_size, shape="pair")
        if top.bid_size or top.ask_size
        else BLANK
    )


def _tip_and_fill(marks: Marks) -> tuple[str, str]:
    return " ".join(mark.tip for mark in marks), "caution" if marks and marks[0].fill == "caution" else "own"


def own_size_cell(size: int, marks: Marks) -> Cell:
    return Cell(f"{size:,}" if size else "", "dim", size, *_tip_and_fill(marks))


def own_price_cell(price: int | None, side: Side, away: Top, marks: Marks) -> Cell:
    """Draw the user's bid or offer, marked if it improves, locks or crosses the away market."""
    tip, fill = _tip_and_fill(marks)
    sign, same_side, facing = (1, away.bid, away.ask) if side == "buy" else (-1, away.ask, away.bid)
    if price is None:
        return Cell(tip=tip, fill=fill)
    text = format_price(price)
    if facing is not None and sign * (price - facing) >= 0:
        mark, word, tone = ("=", "locks", "warn") if price == facing else ("✕", "crosses", "bad")
    elif same_side is not None and sign * (price - same_side) > 0:
        mark, word, tone = "▲", "improves", "good"
    else:
        return Cell(text, "", price, tip, fill)
    return Cell(f"{mark} {text}", tone, price, f"This {word} the away market. {tip}".rstrip(), fill)


def _marks(view: View, book: SeriesView) -> Marks:
    each, marks = view.classes[book.symbol], []
    if why := why_left_behind(view, book):
        marks.append(Cell("left behind", "warn", tip=why, fill="caution"))
    if book.series in each.obligations.too_wide:
        marks.append(Cell("too wide", "warn", tip=f"Your quote does not count: {width_fault(view, book.series)}."))
    if book.fills and view.now - book.fills[-1].at < FILL_SHOWN_FOR:
        marks.append(_fill(view.user, book.fills))
    if each.auto_quoting and not book.typed and (adjustment := each.pricing.adjustments.get(book.series)):
        tip = f"A standing adjustment to the auto-quoter, until you release it: {adjustment.words()}."
        marks.append(Cell(short_name(adjustment), "accent", tip=tip))
    if book.backup is not None:
        who, pmm = "You" if book.backup == view.user else book.backup, "you" if each.pmm == view.user else each.pmm
        tip = f"Back-up PMM: {book.backup} stands in for {pmm} and has the entitlement (803.03)."
        marks.append(Cell(f"{who} as PMM", "good" if book.backup == view.user else "warn", tip=tip))
    if each.cannot_value(book.series):
        marks.append(not_valued(each.settings))
    if book.typed and each.auto_quoting:
        marks.append(TYPED)
    elif each.simulated and not (each.auto_quoting or view.has_a_bot) and is_fixed(view, book):
        marks.append(Cell(tip="The auto-quoter is off, so this quote does not follow the stock."))
    return tuple(marks)


def _fill(user: str, trades: tuple[ev.Trade, ...]) -> Cell:
    """Describe the user's latest fill, together with those just before it on the same side."""
    bought = trades[-1].buyer == user
    same = [trade for trade in trades if (trade.buyer if bought else trade.seller) == user]
    word, qty, prices = "Bought" if bought else "Sold", sum(each.qty for each in same), {each.price for each in same}
    at = " to ".join(map(format_price, sorted({min(prices), max(prices)})))
    tip = f"You {word.lower()} {qty:,} at {at}, at {format_time(same[-1].at, 0)}."
    return Cell(f"{word} {qty:,}", "buy" if bought else "sell", tip=tip, fill="flash")


def note_cell(leg_weight: int | None, rotation: tuple[ev.Event, ...], marks: Marks) -> Cell:
    if leg_weight:
        side, tip = "buy" if leg_weight > 0 else "sell", "A leg of the strategy that you are building."
        return Cell(f"{side.upper()} {abs(leg_weight)}", side, tip=tip, fill="own")
    if rotation and isinstance(rotation[-1], ev.Imbalance):
        tip = f"This would keep the class shut: {imbalance_cause(rotation[-1], root=False)}."
        return Cell("BLOCKS", "bad", tip=tip, fill="alert")
    if traded := [(step.qty, step.price) for step in rotation if isinstance(step, ev.Iteration) and step.price]:
        parts = [f"{qty:,} @ {format_price(price)}" for qty, price in traded]
        return Cell(parts[0] + "+" * (len(parts) > 1), "good", tip=f"It would open with {', then '.join(parts)}.")
    return marks[0]._replace(tip=" ".join(mark.tip for mark in marks)) if marks else BLANK
