"""This module says where a trade stands under Rule 720: until when it can be reviewed, or how its review went."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from console.views import figures
from console.views.view import View
from emulator.model import events as ev
from emulator.model.folds.reviewable import TIME_TO_ASK, TIME_TO_RULE
from emulator.model.measures.error_amounts import RULE
from emulator.model.sentences import cited, counted
from emulator.model.units import SECOND, SIDES, format_price, format_time

_RULING_SHOWN_FOR = 30 * SECOND
_OUTCOMES = {ev.TradeBusted: "busted", ev.TradeAdjusted: "adjusted", ev.TradeUpheld: "upheld"}


class Alert(NamedTuple):
    key: str
    tone: str
    text: str
    trade: int
    """This is the latest trade that the alert is about."""
    seq: int
    """This event last added to the alert."""


class Status(NamedTuple):
    text: str = ""
    tone: str = ""
    detail: str = ""
    in_doubt: bool = False


def status_of(view: View, trade: ev.Trade) -> Status:
    reviews = view.reviews
    requests = [each for side in SIDES if (each := reviews.marks.requests.get((trade.seq, side)))]
    if requests:
        due = ruling_due(view, requests[0])
        text = "under review" if due is None else f"ruling {format_time(due, 0)}"
        return Status(text, "accent", cited(requests[0]), in_doubt=True)
    ruling, deadline = reviews.rulings.get(trade.seq), format_time(trade.at + TIME_TO_ASK, 0)
    if isinstance(ruling, ev.TradeBusted) or not trade.qty:  # The file's row of a busted trade has no contracts.
        return Status("busted", "warn", cited(ruling) if ruling else "")
    if isinstance(ruling, ev.TradeAdjusted):
        return Status(f"adjusted, was {format_price(ruling.traded_at)}", "warn", cited(ruling))
    if not may_ask(view, trade):
        return Status("stands", "", cited(ruling)) if ruling else Status()
    until = f"You can ask for a review until {deadline}."
    if doubt := reviews.doubts.get(trade.seq):
        detail = f"It looks like an obvious error, as a fair price was about {format_price(doubt.fair)}. {until}"
        return Status(f"ask by {deadline}", "warn", detail, in_doubt=True)
    return Status(f"by {deadline}", "dim", until)


def may_ask(view: View, trade: ev.Trade) -> bool:
    reviews = view.reviews
    in_time = view.now - trade.at <= TIME_TO_ASK and trade.seq > reviews.day_began
    own = view.user in (trade.buyer, trade.seller) and trade.seq not in reviews.asked
    return in_time and own and view.class_of(trade.series).settings.obvious_errors


def ruling_due(view: View, request: ev.ReviewRequested) -> int | None:
    """Return when the exchange will rule by itself, which it does only in a simulated market."""
    each = view.class_of(request.series)
    return request.at + TIME_TO_RULE if each.simulated and each.model > 1 else None


def alerts(view: View) -> Iterator[Alert]:
    """Yield what there is to say of the user's trades: those to ask about, those under review, and the last rulings."""
    reviews, user = view.reviews, view.user
    if doubts := reviews.open_doubts(view.now):
        looks = "looks like an obvious error" if len(doubts) == 1 else "look like obvious errors"
        cost = figures.money(sum(doubt.cost for doubt in doubts)).removeprefix("+")
        text = (
            f"▲ {counted(len(doubts), 'fill')} of yours {looks}, ${cost} beyond a fair price. "
            f"Ask for a review by {format_time(doubts[0].deadline, 0)} [{RULE}]"
        )
        yield Alert("errors", "warn", text, doubts[-1].trade.seq, doubts[-1].trade.seq)
    if requests := [each for each in reviews.marks.requests.values() if user in (each.buyer, each.seller)]:
        due, trades = ruling_due(view, requests[0]), counted(len({each.trade for each in requests}), "trade")
        when = "Market control gives the ruling" if due is None else f"The next ruling is at {format_time(due, 0)}"
        text = f"Under review: {trades} of yours, so your P&L and delta may change. {when} [{RULE}]"
        yield Alert("reviews", "accent", text, requests[-1].trade, requests[-1].seq)
    lately = takewhile(lambda each: view.now - each.at <= _RULING_SHOWN_FOR, reversed(reviews.rulings.values()))
    if rulings := [each for each in lately if user in (each.buyer, each.seller)]:
        yield Alert("rulings", "warn", f"{_outcomes(rulings)} [{RULE}]", rulings[0].trade, rulings[0].seq)


def _outcomes(rulings: Sequence[ev.Ruling]) -> str:
    kinds = Counter(map(type, rulings))
    tally = ", ".join(f"{kinds[kind]:,} {word}" for kind, word in _OUTCOMES.items() if kinds[kind])
    return f"Rulings on your trades: {tally}" + ". A bust leaves its hedge, so check your delta" * (
        ev.TradeBusted in kinds
    )
