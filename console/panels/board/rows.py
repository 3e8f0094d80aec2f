"""The board has a row of cells for each class, in which each button has a column of its own."""

from console.panels.board.class_greeks import Exposure
from console.views import figures
from console.views.market.class_status import LIVE, Holds, Status, class_status, quote_status
from console.views.market.guard_status import feed_age, guard_note, stale_note
from console.views.market.rotation_steps import cure
from console.views.state.classes import ClassView
from console.views.state.risk_meters import WARNING_LEVEL, RiskMeter
from console.views.view import View
from console.widgets.cells import BLANK, CLASS, Cell, Column, text_column, tone_of
from emulator.model import commands as do
from emulator.model.sentences import quotes_of, removal_cause

_WHY_HELP = "What holds the class or your quotes back, or how it opened."
COLUMNS = (
    CLASS,
    text_column("role", "You", "Your appointment: Primary or Competitive Market Maker.", "CMM"),
    Column("stock", "Stock", "The underlying's last price on your feed.", "0000.00"),
    text_column("state", "State", "Whether the class is trading.", "IMBALANCE"),
    text_column("why", "Why", _WHY_HELP, "Waiting for your Rotate. Rapid opening in 60 s.", 1),
    Column("cure", "", "Show the quote that would clear the imbalance. A second click sends it.", "Send", "centre"),
    Column("rotate", "Open", "Ask for the opening rotation (701(b)(2)(i)).", "Rotate 9", "centre"),
    Column("auto", "Auto", "Auto-open: rotate as soon as the stock is open and you are quoting.", "", "centre"),
    text_column("quotes", "Quotes", "Your single-series quotes. Live: two-sided and following the market.", "REMOVED"),
    Column("pull", "", "Pull your single-series quotes in the class.", " Pull", "centre"),
    Column("reenter", "", "Re-enter after a removal of your single-series quotes.", "Re-enter", "centre"),
    Column("resume", "", "Resume the auto-quoter after a guard has stopped it.", "Resume", "centre"),
    text_column(
        "risk", "Nearest limit", "The risk limit that you are closest to. It warns from 80%.", "▲ percent 100% "
    ),
    text_column("complex", "Complex", "Your complex quotes. The bar is the nearest of their limits.", "▲ limit 100%"),
    Column("complex_pull", "", "Pull your complex quotes in the class.", " Pull", "centre"),
    Column("complex_reenter", "", "Re-enter after a removal of your complex quotes.", "Re-enter", "centre"),
    Column("delta", "Delta", "Your options and stock together, in shares.", "+00,000"),
    Column("vega", "Vega", "Dollars for a point of volatility.", "+0,000"),
    Column("profit", "P&L", "At the market's value and after fees, in dollars.", "+00,000"),
)
_NAMES: dict[do.Book, str] = {"simple": "single-series", "complex": "complex"}


def can_pull(each: ClassView, book: do.Book) -> bool:
    """Say whether the user has quotes in the book, or the auto-quoter could send some, now or on resuming."""
    if each.risk_meters[book].quoted:
        return True
    if book == "simple":
        return each.auto_quoting or each.pricing.stopped is not None
    return each.auto_quote is not None and each.auto_quote.strategies


def can_reenter(view: View, each: ClassView, book: do.Book) -> bool:
    return each.risk_meters[book].removed and not view.market_limit.out and each.role(view.user) is not None


def cells_of(view: View, each: ClassView, holds: Holds, exposure: Exposure | None, made: int | None) -> dict[str, Cell]:
    """Return a class's cells by column id. A column that is left out is blank."""
    state, quotes, role = class_status(view, each, holds), quote_status(view, each), each.role(view.user)
    stale, strategies = stale_note(view, each), quote_status(view, each, "complex")
    cells = {
        "symbol": Cell(each.symbol),
        "role": Cell(role or "–", "dim"),
        "stock": Cell(figures.price(each.stock_seen), "bad" if stale else "", each.stock_seen, stale),
        "state": Cell(state.word, state.tone),
        "why": _why_cell(view, each, holds, state, quotes, strategies),
        "quotes": Cell(quotes.word, quotes.tone, tip=quotes.why),
        "risk": _limit_cell(each.risk_meters["simple"]),
        "complex": _complex_cell(strategies, each.risk_meters["complex"]),
    }
    if role and state.word == "IMBALANCE":
        cells["cure"] = Cell("Cure", "bad", tip=f"{cure(holds.imbalances[0])} Click to see how.", shape="button")
    if role == "PMM":
        cells["auto"] = Cell("on" if each.auto_open else "off", value=each.auto_open, shape="check")
        if each.phase == "waiting":
            cells["rotate"] = Cell("Rotate", "accent" if each.underlying_open else "dim", shape="button")
    if role and each.pricing.stopped:
        cells["resume"] = Cell("Resume", "warn", tip="Resume the auto-quoter now.", shape="button")
    for book, name in _NAMES.items():
        prefix = "complex_" * (book == "complex")
        if role and can_pull(each, book) and not view.market_limit.out:
            cells[f"{prefix}pull"] = Cell("Pull", tip=f"Pull your {each.symbol} {name} quotes.", shape="button")
        if can_reenter(view, each, book):
            cells[f"{prefix}reenter"] = Cell("Re-enter", "bad", tip=f"Re-enter the {name} book.", shape="button")
    if exposure is not None:
        tone, tip = ("warn", f"Without {exposure.unpriced:,} unpriced series.") if exposure.unpriced else ("", "")
        cells["delta"] = Cell(figures.signed(exposure.delta), tone, exposure.delta, tip)
        cells["vega"] = Cell(figures.signed(exposure.vega), tone, exposure.vega, tip)
    if made is not None:
        cells["profit"] = Cell(figures.signed(made / 100), tone_of(made), made)
    return cells


def _limit_cell(protection: RiskMeter) -> Cell:
    nearest = protection.nearest()
    if nearest is None:
        return BLANK
    tone = "bad" if protection.removed else "warn" if nearest.level >= WARNING_LEVEL else ""
    text = f"{'▲ ' if tone else ''}{nearest.limit} {int(100 * nearest.level)}%" if nearest.level >= 0.01 else "0%"
    return Cell(text, tone, nearest.level, shape="meter")


def _complex_cell(status: Status, protection: RiskMeter) -> Cell:
    if status.word != "Live" or (nearest := protection.nearest()) is None:
        return Cell(status.word, status.tone, tip=status.why)
    near, share = nearest.level >= WARNING_LEVEL, int(100 * nearest.level)
    text, tip = f"▲ limit {share}%" if near else "Live", f"{status.why} At {share}% of your {nearest.limit} limit."
    return Cell(text, "warn" if near else "good", nearest.level, tip, shape="meter")


def _risk_news(view: View, each: ClassView) -> list[str]:
    news = []
    for book, meter in each.risk_meters.items():
        if can_reenter(view, each, book) and meter.removal:
            news.append(f"{quotes_of(book).capitalize()} removed: {removal_cause(meter.removal)}.")
        elif meter.counted and (nearest := meter.nearest()) and nearest.level >= WARNING_LEVEL:
            news.append(
                f"At {int(100 * nearest.level)}% of your {'complex ' * (book == 'complex')}{nearest.limit} limit."
            )
    return news


def _why_cell(view: View, each: ClassView, holds: Holds, state: Status, quotes: Status, strategies: Status) -> Cell:
    """Say what holds the class back. A blocked rotation comes first, then faults in the quotes, then how it opened."""
    age = feed_age(view, each)
    news = [text for text in (age and f"Price stale for {age}.", guard_note(view, each)) if text]
    news += _risk_news(view, each)
    if not news and each.phase == "open":
        told = [one for one in (quotes, strategies) if one.tone in ("warn", "bad") and one.word != "Coming"]
        news = [one.why for one in told if one is strategies or not one.word.startswith(LIVE)][:1]
    if news and state.tone == "good":
        text = " ".join(news)
    else:
        text = " ".join([*news, state.why] if state.word == "Waiting" else [state.why, *news])
    tip = f"{text} {cure(holds.imbalances[0])}" if state.word == "IMBALANCE" else text
    return Cell(text, "dim" if state.tone in ("good", "dim") and not news else "", tip=tip)
