"""This module works out the commands that would take back one of the user's steps, in the market as it now is."""

import datetime
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from console.desk.undo import parts
from console.desk.undo.inverses import Part
from console.views.view import View
from emulator.model import commands as do
from emulator.model.folds.trades import quote_fills
from emulator.model.instruments.strategies import instrument_name, is_strategy, legs_of, series_in
from emulator.model.measures.repricing import Best, Mark, mark_of, repriced
from emulator.model.top import NO_TOP, Top

_FIGURES = ("level", "skew", "curvature", "rate", "dividend")
_OBSTACLES = {
    "no_value": "the market has moved, and there is no value to reprice the old quote by",
    "marketable": "the market has left the old quote behind, and it would trade at once",
}


@dataclass(frozen=True, slots=True)
class Step:
    name: str
    changes: dict[Part, tuple[Any, Any]]
    """Each changed part has its state before and after the step."""
    marks: dict[str, Mark]
    """The marks say where the market stood for each quote that the step replaced."""
    seq: int
    """This is the number of the last event before the step."""


def marks_of(view: View, quotes: Iterable[Part]) -> dict[str, Mark]:
    """Return where the market stands for each quote. The user's curves are not used while the feed is frozen."""
    by_class: dict[str, list[str]] = {}
    for _, symbol, _, instrument in quotes:
        by_class.setdefault(symbol, []).append(instrument)

    def best(series: str) -> Best:
        book = view.series[series]
        if view.classes[book.symbol].phase != "open":
            return book.away_top().prices
        orders = [(each.side, each.price) for each in book.resting.values() if each.shown]
        bid, _, ask, _ = book.others_top(view.user)
        bids = filter(None, [bid, *(price for side, price in orders if side == "buy")])
        asks = filter(None, [ask, *(price for side, price in orders if side == "sell")])
        return max(bids, default=None), min(asks, default=None)

    marks: dict[str, Mark] = {}
    for symbol, instruments in by_class.items():
        each, values = view.classes[symbol], {}
        legs = list({series: None for instrument in instruments for series in series_in(instrument)})
        if (surface := each.pricing.surface) and each.stock and not each.pricing.frozen:
            values = dict(zip(legs, surface.values(legs, each.stock, view.now), strict=True))
        marks |= {instrument: mark_of(instrument, values, best, each.stock, view.date) for instrument in instruments}
    return marks


class Reversal:
    def __init__(self, view: View, step: Step) -> None:
        self._view, self._step = view, step
        self.commands: list[do.Command] = []
        self.kept: dict[str, list[str]] = {}
        """This lists what cannot be put back, under the reason."""
        self.repriced = self.traded = 0
        self._pulled: set[tuple[str, do.Book]] = set()
        self._adjustments: dict[do.AdjustQuotes, list[str]] = {}
        self._following: dict[str, do.FollowCurves | None] = {}
        """Setting a curve holds it, so how each class's curves follow is put back last."""
        quotes = []
        for part, (before, after) in step.changes.items():
            if part[0] is parts.quote:
                quotes.append(part)
            elif part[0] is parts.quoting:
                self._quoting(part[1], part[2], before, after)
            elif part[0] is parts.curve:
                self._curve(part[1], part[2], before, after)
            elif part[0] is parts.following:
                self._following[part[1]] = before
            elif part[0] is parts.adjustment:
                self._adjust(before)
            elif before is None:
                self._keep(part[1], "the exchange cannot clear a class's first risk parameters")
            else:
                self.commands.append(before)
        self.commands += filter(None, self._following.values())
        self._quotes(quotes)
        self.commands += [replace(each, series=tuple(series)) for each, series in self._adjustments.items()]

    def _keep(self, what: str, why: str) -> None:
        self.kept.setdefault(why, []).append(what)

    def _adjust(self, one: do.AdjustQuotes) -> None:
        """Series with the same adjustment share a command."""
        self._adjustments.setdefault(replace(one, series=()), []).extend(one.series)

    def _quoting(self, symbol: str, book: do.Book, before: parts.Quoting, after: parts.Quoting) -> None:
        """Pulling leaves nothing of the auto-quoter's standing, and no series marked as typed."""
        user = self._view.user
        if before.empty:
            self._pulled.add((symbol, book))
            self.commands.append(do.PullQuotes(user, symbol, book))
        elif before.running != after.running:
            on, strategies = (before.running, None) if book == "simple" else (None, before.running)
            self.commands.append(do.AutoQuote(user, symbol, on, strategies=strategies))

    def _curve(self, symbol: str, expiry: datetime.date, before: parts.Smile | None, after: parts.Smile) -> None:
        """Move the curve back by as much as it was changed, so that news since then stays in it."""
        if before is None or (before.curve.centre, before.pins) != (after.curve.centre, after.pins):
            self._keep(symbol, "the fit gave the curve a new shape, which only another fit can change")
        elif (now := parts.curve(self._view, symbol, expiry)) and expiry in self._view.classes[symbol].expiries:
            moves = {name: getattr(before.curve, name) - getattr(after.curve, name) for name in _FIGURES}
            figures = {name: getattr(now.curve, name) + move for name, move in moves.items() if move}
            self.commands.append(do.SetCurve(self._view.user, symbol, expiry, **figures))
            self._following.setdefault(symbol, parts.following(self._view, symbol))
        else:
            self._keep(symbol, "the series have expired")

    def _fills(self) -> Counter[str]:
        """Count the contracts that the user's quotes have traded since the step, by instrument."""
        view, fills = self._view, Counter[str]()
        for trade in view.blotter.own_trades:
            if trade.seq > self._step.seq:
                fills[trade.series] += sum(qty for member, _, qty in quote_fills(trade) if member == view.user)
        for fill in view.strategies.own_fills:
            if fill.seq > self._step.seq and fill.id is None:
                fills[fill.series] += fill.qty
        return fills

    def _quotes(self, quotes: list[Part]) -> None:
        """A quote that has traded can still be withdrawn or handed back, but its old size is not offered again."""
        view, step, fills, entries = self._view, self._step, self._fills(), []
        listed = {part: None for part in quotes if view.classes[part[1]].lists(part[3])}
        marks = marks_of(view, (part for part in listed if part[3] in step.marks))
        for part in quotes:
            (_, symbol, book, instrument), (before, after) = part, step.changes[part]
            each, now = view.classes[symbol], parts.quote(view, *part[1:])
            top: Top = before.top
            traded, why = 0 if after.automatic else fills[instrument], ""
            if part not in listed:
                why = "the series has expired"
            elif top == NO_TOP:
                self.traded += traded
            elif traded:
                why = "it has traded since, and a trade cannot be undone"
            elif each.phase in ("halted", "closed"):
                why = f"the class is {each.phase}"
            elif after.top != NO_TOP and now.top == NO_TOP:
                why = "the quote has been taken out of the market since"
            else:
                ticks = each.ticks if book == "simple" else None
                outcome = repriced(top, step.marks[instrument], marks[instrument], ticks)
                why, top = (_OBSTACLES[outcome], top) if isinstance(outcome, str) else ("", outcome)
                self.repriced += top != before.top
            if why:
                self._keep(instrument_name(instrument), why)
            elif before.automatic:
                self.commands.append(do.ReleaseQuote(view.user, instrument))
                if book == "simple" and (parts.adjustment, symbol, instrument) not in step.changes:
                    self._adjust(parts.adjustment(view, symbol, instrument))  # So that it is requoted at once.
            elif (symbol, book) not in self._pulled:
                series, legs = (None, legs_of(instrument)) if is_strategy(instrument) else (instrument, ())
                entries.append(do.QuoteEntry(series, *top, not (before.typed or now.typed), legs))
        if entries:
            self.commands.append(do.MassQuote(view.user, tuple(entries)))
