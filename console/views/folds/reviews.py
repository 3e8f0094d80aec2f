"""These folds notice the user's fills that look like obvious errors, and follow every review to its ruling."""

from console.views.folds.registry import Folds
from console.views.folds.strategies import add_to_position
from console.views.market.fair_prices import fair_price
from console.views.state.orders import PAGE
from console.views.state.reviews import Doubt
from console.views.view import View
from emulator.model import events as ev
from emulator.model.folds.reviewable import LOOKED_BACK, TIME_TO_ASK
from emulator.model.measures.error_amounts import is_error
from emulator.model.units import SIGN, Side

folds = Folds()
_MOST_RULINGS = 4 * PAGE


@folds(ev.StockGapped, ev.VolatilityShocked)
def _jumped(view: View, event: ev.StockGapped | ev.VolatilityShocked) -> None:
    if view.classes[event.symbol].settings.obvious_errors:
        view.reviews.jumps[event.symbol] = event.at


@folds(ev.Trade)
def _traded(view: View, event: ev.Trade) -> None:
    if (event.buyer == view.user) == (event.seller == view.user):
        return
    book, reviews = view.series[event.series], view.reviews
    if not view.classes[book.symbol].settings.obvious_errors:
        return
    side: Side = "buy" if event.buyer == view.user else "sell"
    fair, jump = fair_price(book, view.user, side, book.worth(view.user)), reviews.jumps.get(book.symbol)
    if fair is not None and is_error(side, event.price, fair) and (jump is None or event.at - jump > LOOKED_BACK):
        while reviews.doubts and reviews.doubts[oldest := next(iter(reviews.doubts))].deadline < event.at:
            del reviews.doubts[oldest]
        reviews.doubts[event.seq] = Doubt(event, fair)


@folds(ev.ReviewRequested)
def _requested(view: View, event: ev.ReviewRequested) -> None:
    reviews = view.reviews
    reviews.marks.follow(event)
    if event.member == view.user:
        reviews.doubts.pop(event.trade, None)
        while reviews.asked and reviews.asked[oldest := next(iter(reviews.asked))] < event.at - TIME_TO_ASK:
            del reviews.asked[oldest]
        reviews.asked[event.trade] = event.at


@folds(ev.TradeUpheld, ev.TradeAdjusted, ev.TradeBusted)
def _ruled(view: View, event: ev.Ruling) -> None:
    reviews = view.reviews
    reviews.marks.follow(event)
    reviews.rulings.pop(event.trade, None)
    reviews.rulings[event.trade] = event
    if isinstance(event, ev.TradeBusted) and event.side is None:
        busted = [seq for seq in _complex_fills_of(view, event) if seq not in reviews.busted_fills]
        reviews.busted_fills |= dict.fromkeys(busted)
        for fill in view.strategies.own_fills:
            if fill.seq in busted:
                add_to_position(view, fill.series, -SIGN[fill.side] * fill.qty)
    for latest in (reviews.rulings, reviews.busted_fills):
        while len(latest) > _MOST_RULINGS:
            del latest[next(iter(latest))]
    if isinstance(event, ev.Correction):
        reviews.doubts.pop(event.trade, None)
        if event.trade > reviews.day_began:
            _correct_the_tape(view, event)


def _complex_fills_of(view: View, leg: ev.TradeBusted) -> list[int]:
    """A complex trade's fills are the first after its legs: one, or two if both sides were strategies."""
    later = (each for each in (*view.strategies.fills, *view.strategies.own_fills) if each.seq > leg.trade)
    fill = min(later, key=lambda each: each.seq, default=None)
    if fill is None or fill.member not in (leg.buyer, leg.seller):
        return []
    if not any((each.series, each.price) == (leg.series, leg.price) for each in fill.legs):
        return []
    return [fill.seq, fill.seq + 1] if fill.on_the_complex_book else [fill.seq]


def _correct_the_tape(view: View, event: ev.Correction) -> None:
    book, busted = view.series[event.series], isinstance(event, ev.TradeBusted)
    if busted:
        book.volume -= event.qty
        book.fills = tuple(fill for fill in book.fills if fill.seq != event.trade)
    if book.last == ev.traded_at(event):
        book.last = None if busted else event.price
        for trade in reversed(view.blotter.trades):
            ruling = view.reviews.rulings.get(trade.seq)
            if trade.series == event.series and not isinstance(ruling, ev.TradeBusted):
                book.last = (ruling or trade).price
                break


@folds(ev.DayStarted)
def _new_day(view: View, event: ev.DayStarted) -> None:
    view.reviews.day_began = event.seq
    view.reviews.doubts.clear()
