"""These folds apply quotes, fills, away prices and values to each series' book.

A seek takes a shortcut for values and for others' automated quotes: keep `desk/storage/fast_forward.py` in step.
"""

from itertools import takewhile

from msgspec.structs import replace

from console.views.folds.obligations import judge
from console.views.folds.registry import Folds
from console.views.state.books import FILL_SHOWN_FOR, SeriesView
from console.views.view import View
from emulator.model import events as ev
from emulator.model.folds.trades import quote_fills
from emulator.model.measures.quote_widths import is_over_the_limit
from emulator.model.top import NO_TOP, Top, as_top

folds = Folds()


def age(view: View) -> None:
    filled = view.just_filled
    for series in list(takewhile(lambda series: view.now - filled[series] >= FILL_SHOWN_FOR, filled)):
        view.series[series].fills = ()
        del filled[series]


def _set_quote(view: View, book: SeriesView, member: str, quote: Top) -> None:
    in_doubt = book.over_limit
    if member == view.user:
        each, (bid, bid_size, ask, ask_size) = view.classes[book.symbol], quote
        old_bid, old_bid_size, old_ask, old_ask_size = book.quotes.get(member, NO_TOP)
        each.risk_meters["simple"].quoted += bid_size + ask_size - old_bid_size - old_ask_size
        # Most quotes counted before and still do, and need no judging.
        in_doubt |= not (bid and ask and old_bid and old_ask) or is_over_the_limit(bid, ask, each.phase != "open")
    book.set_quote(member, quote)
    if in_doubt:
        judge(view, book)


@folds(ev.Quoted)
def _quoted(view: View, event: ev.Quoted) -> None:
    book, quote = view.series[event.series], as_top((event.bid, event.bid_size, event.ask, event.ask_size))
    if event.member != view.user:
        book.set_quote(event.member, quote)
        if book.over_limit:
            judge(view, book)
        return
    if event.automated or _is_priced_afresh(book, event):
        book.priced_at = book.worth(view.user)
    if book.typed or not event.automated:
        book.typed = not event.automated
        view.classes[book.symbol].note_typed(event.series, book.typed)
    _set_quote(view, book, event.member, quote)


def _is_priced_afresh(book: SeriesView, new: ev.Quoted) -> bool:
    """A new size does not make an old price fresh, and nor does a step back that is still through the value."""
    (bid, _, ask, _), worth = book.quotes.get(new.member, NO_TOP), book.worth(new.member)
    if worth is None or book.priced_at is None:
        return True
    if new.bid in (bid, None) and new.ask in (ask, None):
        return False
    return not ((bid and new.bid and worth < new.bid <= bid) or (ask and new.ask and ask <= new.ask < worth))


@folds(ev.Trade)
def _traded(view: View, event: ev.Trade) -> None:
    book = view.series[event.series]
    book.last = event.price
    book.volume += event.qty
    if view.user in (event.buyer, event.seller):
        book.fills = (*(fill for fill in book.fills if event.at - fill.at < FILL_SHOWN_FOR), event)
        view.just_filled.pop(event.series, None)
        view.just_filled[event.series] = event.at
    for member, side, qty in quote_fills(event):
        _set_quote(view, book, member, book.quotes[member].less(side, qty))
    if book.legging and "legging" in (event.buy_basis, event.sell_basis):
        side = "buy" if event.buy_basis == "legging" else "sell"
        shown = book.legging.pop(side)
        if shown.qty > event.qty:
            book.legging[side] = replace(shown, qty=shown.qty - event.qty)


@folds(ev.Legging)
def _legging(view: View, event: ev.Legging) -> None:
    if event.qty:
        view.series[event.series].legging[event.side] = event
    else:
        view.series[event.series].legging.pop(event.side, None)


@folds(ev.QuoteSideDropped)
def _dropped(view: View, event: ev.QuoteSideDropped) -> None:
    if book := view.series.get(event.series):
        _set_quote(view, book, event.member, book.quotes[event.member].less(event.side, event.qty))


@folds(ev.QuotesPulled, ev.QuotesRemoved)
def _pulled(view: View, event: ev.QuotesPulled | ev.QuotesRemoved) -> None:
    if event.book == "simple":
        if event.member == view.user:
            view.classes[event.symbol].typed.clear()
        for series in view.classes[event.symbol].series:
            book = view.series[series]
            if event.member == view.user:
                book.typed = False
                if quote := book.quotes.get(event.member):
                    book.pulled, book.pulled_at = quote, (book.priced_at, view.classes[event.symbol].stock)
            if event.member in book.quotes:
                _set_quote(view, book, event.member, NO_TOP)


@folds(ev.AwayQuoted)
def _away(view: View, event: ev.AwayQuoted) -> None:
    book = view.series[event.series]
    book.away[event.venue] = as_top((event.bid, event.bid_size, event.ask, event.ask_size))
    if book.over_limit:
        judge(view, book)


@folds(ev.DayStarted)
def _away_quotes_lapse(view: View, event: ev.DayStarted) -> None:
    for book in view.series.values():
        book.away.clear()
        book.volume = 0
        if book.over_limit:
            judge(view, book)


@folds(ev.Valued)
def _valued(view: View, event: ev.Valued) -> None:
    view.series[event.series].valued = event


@folds(ev.BackupChanged)
def _backup(view: View, event: ev.BackupChanged) -> None:
    view.series[event.series].backup = event.member


@folds(ev.SeriesExpired)
def _expired(view: View, event: ev.SeriesExpired) -> None:
    """The series keeps its entry, for the trades and orders that name it."""
    for series in event.series:
        view.series.reset(series)
        view.classes[event.symbol].note_typed(series, False)
