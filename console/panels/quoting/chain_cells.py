"""What the option chain shows for one series."""

from console.desk.desk import Desk
from console.panels.base.theo_cell import theo_cell
from console.views import figures
from console.views.market.adjustments import short_name
from console.views.market.left_behind import is_fixed, why_left_behind
from console.views.state.books import FILL_SHOWN_FOR, SeriesView
from console.views.state.classes import Strike
from console.views.view import View
from console.widgets.cells import ADJUSTED, BLANK, Cell, count
from emulator.model import events as ev
from emulator.model.sentences import imbalance_cause, two_sided
from emulator.model.top import NO_TOP, Top
from emulator.model.units import format_price, format_time

TYPED = Cell("typed", "warn", tip="Your typed quote overrides the auto-quoter until you release it.")
MARKET_FIELDS = ("position", "volume", "last", "iv", "delta", "theo", "away", "sizes", "exchange", "note")
FIELDS = (*MARKET_FIELDS, "bid_size", "bid", "ask", "ask_size")


def strike_text(row: Strike, symbol: str) -> str:
    text = f"{row.strike / 1000:.3f}".rstrip("0").rstrip(".")
    return text if row.root == symbol else f"{text} {row.root}"


def strike_cell(row: Strike, symbol: str, at_the_money: int | None) -> Cell:
    text = strike_text(row, symbol)
    if row.strike == at_the_money:
        return Cell(f"▸ {text}", "accent", row.strike, "The strike nearest the stock.", "window")
    return Cell(text, "accent", row.strike, fill="window")


def has_fresh_fill(view: View, book: SeriesView) -> bool:
    return bool(book.fills) and view.now - book.fills[-1].at < FILL_SHOWN_FOR


def series_cells(
    desk: Desk, book: SeriesView, theo: int | None, model: tuple[float | None, float | None], shown: frozenset[str]
) -> list[Cell]:
    """In the order of `FIELDS`. `model` is the implied volatility and the delta."""
    view, (volatility, delta) = desk.view, model
    position, own = view.account.positions.get(book.series), book.quotes.get(view.user, NO_TOP)
    away, top, held = book.away_top(), book.top(), position.qty if position else 0
    at_best = (own[0] is not None and own[0] == top[0]) or (own[2] is not None and own[2] == top[2])
    marks = _marks(view, book)
    fill, tip = "caution" if marks and marks[0].fill == "caution" else "own", " ".join(mark.tip for mark in marks)
    return [
        Cell(f"{held:+,}", "buy" if held > 0 else "sell", held) if held else BLANK,
        count(book.volume, "dim") if "volume" in shown else BLANK,
        Cell(figures.price(book.last), "", book.last) if book.volume and "last" in shown else BLANK,
        BLANK if volatility is None else Cell(f"{100 * volatility:.1f}", "dim", volatility),
        BLANK if delta is None else Cell(str(round(100 * delta)), "dim", delta),
        theo_cell(view, book.series, theo),
        pair_cell(away, "dim"),
        _sizes(top) if "sizes" in shown else BLANK,
        pair_cell(top, "accent" if at_best else ""),
        _note(desk, book, marks),
        Cell(f"{own[1]:,}" if own[1] else "", "dim", own[1], tip, fill),
        _own_price(own[0], 1, away[0], away[2], tip, fill),
        _own_price(own[2], -1, away[2], away[0], tip, fill),
        Cell(f"{own[3]:,}" if own[3] else "", "dim", own[3], tip, fill),
    ]


def pair_cell(top: Top, tone: str) -> Cell:
    if top[0] is None and top[2] is None:
        return BLANK
    text = f"{figures.price(top[0]) or '–'} / {figures.price(top[2]) or '–'}"
    return Cell(text, tone, top[0] or 0, two_sided(*top), shape="pair")


def _sizes(top: Top) -> Cell:
    bid, ask = (f"{size:,}" if size else "–" for size in top[1::2])
    return Cell(f"{bid} / {ask}", "dim", top[1] + top[3], shape="pair") if top[1] or top[3] else BLANK


def _own_price(price: int | None, sign: int, same_side: int | None, facing: int | None, tip: str, fill: str) -> Cell:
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


def _marks(view: View, book: SeriesView) -> list[Cell]:
    """What there is to say of the user's quote, the most pressing first."""
    each, marks = view.classes[book.symbol], []
    if why := why_left_behind(view, book):
        marks.append(Cell("left behind", "warn", tip=why, fill="caution"))
    if has_fresh_fill(view, book):
        marks.append(_fill(view.user, book.fills))
    if each.auto_quoting and not book.typed and (adjustment := each.pricing.adjustments.get(book.series)):
        tip = f"A standing adjustment to the auto-quoter, until you release it: {adjustment.words()}."
        marks.append(Cell(short_name(adjustment), "accent", tip=tip))
    if book.backup is not None:
        who, pmm = "You" if book.backup == view.user else book.backup, "you" if each.pmm == view.user else each.pmm
        tip = f"Back-up PMM: {book.backup} stands in for {pmm} and has the entitlement (803.03)."
        marks.append(Cell(f"{who} as PMM", "good" if book.backup == view.user else "warn", tip=tip))
    if each.cannot_value(book.series):
        marks.append(ADJUSTED)
    if book.typed and each.auto_quoting:
        marks.append(TYPED)
    elif each.simulated and not (each.auto_quoting or view.has_a_bot) and is_fixed(view, book):
        marks.append(Cell(tip="The auto-quoter is off, so this quote does not follow the stock."))
    return marks


def _fill(user: str, trades: tuple[ev.Trade, ...]) -> Cell:
    """The latest, with those just before it on the same side."""
    bought = trades[-1].buyer == user
    same = [trade for trade in trades if (trade.buyer if bought else trade.seller) == user]
    word, qty, prices = "Bought" if bought else "Sold", sum(each.qty for each in same), {each.price for each in same}
    at = " to ".join(map(format_price, sorted({min(prices), max(prices)})))
    tip = f"You {word.lower()} {qty:,} at {at}, at {format_time(same[-1].at, 0)}."
    return Cell(f"{word} {qty:,}", "buy" if bought else "sell", tip=tip, fill="flash")


def _note(desk: Desk, book: SeriesView, marks: list[Cell]) -> Cell:
    if weight := desk.selection.draft.get(book.series):
        side = "buy" if weight > 0 else "sell"
        return Cell(
            f"{side.upper()} {abs(weight)}", side, tip="A leg of the strategy that you are building.", fill="own"
        )
    if desk.view.classes[book.symbol].phase != "open" and (book.resting or len(book.quotes) > 1):
        events = desk.previews.rotation(book.series)
        if events and isinstance(events[-1], ev.Imbalance):
            tip = f"This would keep the class shut: {imbalance_cause(events[-1], root=False)}."
            return Cell("BLOCKS", "bad", tip=tip, fill="alert")
        if traded := [(step.qty, step.price) for step in events if isinstance(step, ev.Iteration) and step.price]:
            parts = [f"{qty:,} @ {format_price(price)}" for qty, price in traded]
            return Cell(parts[0] + "+" * (len(parts) > 1), "good", tip=f"It would open with {', then '.join(parts)}.")
    return marks[0]._replace(tip=" ".join(mark.tip for mark in marks)) if marks else BLANK
