"""These checks judge from the view what sending a sheet's line would do. The exchange has the last word."""

from collections.abc import Sequence
from typing import NamedTuple

from console.views.fat_finger_checks import quote_doubt
from console.views.market.usual_size import usual_size
from console.views.state.classes import ClassView
from console.views.view import View
from emulator.files.sheets import Line, QuoteLine, RiskLine
from emulator.model.commands import Book, Command, MassQuote, QuoteEntry, Risk
from emulator.model.errors import suggest
from emulator.model.instruments.strategies import is_strategy, legs_of
from emulator.model.instruments.ticks import TICKS
from emulator.model.measures.risk_measures import PARAMETERS
from emulator.model.top import NO_TOP, Top
from emulator.model.units import format_price


class LineCheck(NamedTuple):
    line: Line
    words: str
    tone: str = ""
    quote: Top = NO_TOP
    """The quote includes any sizes that the sheet left blank."""

    @property
    def sendable(self) -> bool:
        return self.tone != "bad"


def judge(view: View, line: Line) -> LineCheck:
    return _judge_risk(view, line) if isinstance(line, RiskLine) else _judge_quote(view, line)


def commands(view: View, verdicts: Sequence[LineCheck]) -> list[Command]:
    lines = [(each.line, each.quote) for each in verdicts if each.sendable]
    entries = tuple(
        QuoteEntry(None, *quote, legs=legs_of(line.instrument))
        if is_strategy(line.instrument)
        else QuoteEntry(line.instrument, *quote)
        for line, quote in lines
        if isinstance(line, QuoteLine)
    )
    return (
        [MassQuote(view.user, entries)] if entries else [line.risk for line, _ in lines if isinstance(line, RiskLine)]
    )


def _judge_risk(view: View, line: RiskLine) -> LineCheck:
    risk: Risk = line.risk
    if (each := view.classes.get(risk.symbol)) is None:
        nearest = suggest(risk.symbol, view.classes) if len(view.classes) < 200 else ""
        return LineCheck(line, f"✕ No such class here{nearest}", "bad")
    if not each.role(view.user):
        return LineCheck(line, "✕ You are not appointed to this class", "bad")
    if (now := each.risk_meters[risk.book].parameters) is None:
        return LineCheck(line, "New")
    changed = [name.replace("_", " ") for name in PARAMETERS if getattr(now, name) != getattr(risk, name)]
    return LineCheck(line, f"Changes {', '.join(changed)}") if changed else LineCheck(line, "As it is now", "dim")


def _judge_quote(view: View, line: QuoteLine) -> LineCheck:
    name, strategy = line.instrument, is_strategy(line.instrument)
    as_written = Top(line.bid, line.bid_size or 0, line.ask, line.ask_size or 0)
    series = [leg.series for leg in legs_of(name)] if strategy else [name]
    if any(one not in view.series for one in series) or not view.class_of(name).lists(name):
        return LineCheck(line, "✕ Not listed in this market", "bad", as_written)
    each = view.class_of(name)
    book = view.book(name)
    before = book.quotes.get(view.user, NO_TOP)
    usual = before.bid_size or before.ask_size or usual_size(view, each)
    bid_size = before.bid_size or usual if line.bid_size is None else line.bid_size
    ask_size = before.ask_size or usual if line.ask_size is None else line.ask_size
    quote = Top(line.bid, bid_size, line.ask, ask_size)
    if why := _obstacle(view, each, "complex" if strategy else "simple", quote):
        return LineCheck(line, f"✕ {why}", "bad", quote)
    if quote == before:
        return LineCheck(line, "As it is now", "dim", quote)
    if quote == NO_TOP:
        return LineCheck(line, "Withdraws your quote", "warn", quote)
    if doubt := quote_doubt(view, name, quote):
        return LineCheck(line, f"! {doubt}", "warn", quote)
    if before == NO_TOP:
        return LineCheck(line, "New", "", quote)
    prices = " / ".join("–" if price is None else format_price(price) for price in before.prices)
    return LineCheck(line, f"Replaces {prices}", "", quote)


def _obstacle(view: View, each: ClassView, book: Book, quote: Top) -> str:
    if not each.role(view.user):
        return f"You are not appointed to {each.symbol}"
    if quote == NO_TOP:
        return ""
    protection, ticks = each.risk_meters[book], TICKS[each.settings.ticks]
    if protection.parameters is None:
        return f"Set {'complex ' * (book == 'complex')}risk parameters for {each.symbol} first"
    if view.market_limit.out:
        return "You are out of every class: the exchange must reinstate you first"
    if protection.removed:
        return f"Your quotes in {each.symbol} were removed: re-enter first"
    for price in quote.prices if book == "simple" else ():
        if price is not None and not ticks.is_valid(price):
            return f"{format_price(price)} is off the {format_price(ticks.increment(price))} increment"
    return ""
