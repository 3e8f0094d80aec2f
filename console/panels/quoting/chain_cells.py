"""The option chain's columns, and what each shows for a series."""

from console.desk.desk import Desk
from console.panels.base.theo_cell import theo_cell
from console.views import figures
from console.views.market.adjustments import short_name
from console.views.positions import valuation
from console.views.state.books import NO_TOP, SeriesView, Top
from console.views.state.classes import Strike
from console.widgets.cells import ADJUSTED, BLANK, Cell, Column
from emulator.model import events as ev
from emulator.model.sentences import imbalance_cause, two_sided
from emulator.model.units import format_price

TYPED = Cell("typed", "warn", tip="Your typed quote overrides the auto-quoter until you release it.")
_EDITING = " Type to change it, Enter to send, Delete to withdraw that side."
_BOTH = " Typing 1.05/1.15 sets both prices."
_MARKS = " ▲ improves the away market, = locks it, ✕ crosses it."


def quote_columns(longest_price: str, more_help: str) -> list[Column]:
    return [
        Column("bid_size", "Size", f"The size of your bid.{_EDITING}", "000", editable=True),
        Column("bid", "Bid", f"Your bid.{_EDITING}{_BOTH}{more_help}", longest_price, editable=True),
        Column("ask", "Ask", f"Your offer.{_EDITING}{_BOTH}{more_help}", longest_price, editable=True),
        Column("ask_size", "Size", f"The size of your offer.{_EDITING}", "000", editable=True),
    ]


def columns(longest_price: str, longest_strike: str) -> list[Column]:
    price, pair = longest_price, f"{longest_price} {longest_price}"
    market = [
        Column("position", "Pos", "Your position in contracts.", "+000"),
        Column("theo", "Theo", "The value by your volatility curve. Without a curve, the middle of the NBBO.", price),
        Column("away", "Away", "The best bid and offer on other exchanges.", pair),
        Column("exchange", "Exchange", "The best bid and offer here, yours included. Blue is yours.", pair),
        Column("note", "Note", "Before the open: the contracts and the price at which the series would open now. "
               "After it: who stands in for the PMM, and quotes that you typed.", f"000 @ {price}", "centre"),
    ]  # fmt: skip
    quote = quote_columns(f"▲ {price}", _MARKS)

    def of(right: str, group: str, some: list[Column]) -> list[Column]:
        ruled = {"away", "exchange", "note", "bid_size"} if right == "call" else {"exchange", "away", "theo", "note"}
        return [column._replace(id=f"{right}_{column.id}", group=group, ruled=column.id in ruled) for column in some]

    return [
        *of("call", "Calls", market),
        *of("call", "Your call quote", quote),
        Column("strike", "Strike", "The strike. ▸ marks the one nearest the stock.", f"▸ {longest_strike}", "centre"),
        *of("put", "Your put quote", quote),
        *of("put", "Puts", market[::-1]),
    ]


def strike_text(row: Strike, symbol: str) -> str:
    text = f"{row.strike / 1000:.3f}".rstrip("0").rstrip(".")
    return text if row.root == symbol else f"{text} {row.root}"


def row_cells(desk: Desk, row: Strike, at_the_money: int | None) -> list[Cell]:
    call, put = (_half(desk, series) if series else [BLANK] * 9 for series in (row.call, row.put))
    text = strike_text(row, desk.selection.symbol)
    strike = Cell(f"▸ {text}" if row.strike == at_the_money else text, "accent", row.strike, fill="window")
    return [*call, strike, *put[5:], *put[4::-1]]


def _half(desk: Desk, series: str) -> list[Cell]:
    view = desk.view
    book, position = view.series[series], view.account.positions.get(series)
    theo, away, top, own = valuation.theo(view, series), book.away_top(), book.top(), book.quotes.get(view.user, NO_TOP)
    held = position.qty if position else 0
    at_best = (own[0] is not None and own[0] == top[0]) or (own[2] is not None and own[2] == top[2])
    return [
        Cell(f"{held:+,}", "buy" if held > 0 else "sell", held) if held else BLANK,
        theo_cell(view, series, theo),
        pair_cell(away, "dim"),
        pair_cell(top, "accent" if at_best else ""),
        _note(desk, book),
        Cell(f"{own[1]:,}" if own[1] else "", "dim", own[1], fill="own"),
        _own_price(own[0], 1, away[0], away[2]),
        _own_price(own[2], -1, away[2], away[0]),
        Cell(f"{own[3]:,}" if own[3] else "", "dim", own[3], fill="own"),
    ]


def pair_cell(top: Top, tone: str) -> Cell:
    if top[0] is None and top[2] is None:
        return BLANK
    text = f"{figures.price(top[0]) or '–'} / {figures.price(top[2]) or '–'}"
    return Cell(text, tone, top[0] or 0, two_sided(*top), shape="pair")


def _own_price(price: int | None, sign: int, same_side: int | None, facing: int | None) -> Cell:
    if price is None:
        return Cell(fill="own")
    text = format_price(price)
    if facing is not None and sign * (price - facing) >= 0:
        mark, word, tone = ("=", "locks", "warn") if price == facing else ("✕", "crosses", "bad")
    elif same_side is not None and sign * (price - same_side) > 0:
        mark, word, tone = "▲", "improves", "good"
    else:
        return Cell(text, value=price, fill="own")
    return Cell(f"{mark} {text}", tone, price, f"This {word} the away market.", "own")


def _note(desk: Desk, book: SeriesView) -> Cell:
    view, each = desk.view, desk.view.classes[book.symbol]
    if weight := desk.selection.draft.get(book.series):
        side = "buy" if weight > 0 else "sell"
        return Cell(
            f"{side.upper()} {abs(weight)}", side, tip="A leg of the strategy that you are building.", fill="own"
        )
    if each.phase != "open" and (book.resting or len(book.quotes) > 1):
        events = desk.previews.rotation(book.series)
        if events and isinstance(events[-1], ev.Imbalance):
            tip = f"This would keep the class shut: {imbalance_cause(events[-1], root=False)}."
            return Cell("BLOCKS", "bad", tip=tip, fill="alert")
        if traded := [(step.qty, step.price) for step in events if isinstance(step, ev.Iteration) and step.price]:
            parts = [f"{qty:,} @ {format_price(price)}" for qty, price in traded]
            return Cell(parts[0] + "+" * (len(parts) > 1), "good", tip=f"It would open with {', then '.join(parts)}.")
    if each.auto_quoting and not book.typed and (adjustment := each.pricing.adjustments.get(book.series)):
        return Cell(short_name(adjustment), "accent", tip=adjustment.words())
    if book.backup is not None:
        who, pmm = ("You" if member == view.user else member for member in (book.backup, each.pmm))
        tip = f"Back-up PMM: {book.backup} stands in for {pmm.replace('You', 'you')} and has the entitlement (803.03)."
        return Cell(f"BU {who}", "good" if book.backup == view.user else "warn", tip=tip)
    if each.cannot_value(book.series):
        return ADJUSTED
    return TYPED if book.typed and each.auto_quoting else BLANK
