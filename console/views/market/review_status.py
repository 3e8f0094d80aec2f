"""This module says where a trade stands under Rule 720: until when it can be reviewed, or how its review went."""

from collections.abc import Sequence
from typing import NamedTuple

from console.views import figures
from console.views.state.reviews import Doubt
from console.views.view import View
from emulator.model import events as ev
from emulator.model.folds.reviewable import TIME_TO_ASK, TIME_TO_RULE
from emulator.model.sentences import cited, counted
from emulator.model.units import SIDES, format_price, format_time


class Status(NamedTuple):
    text: str = ""
    tone: str = ""
    detail: str = ""


def status_of(view: View, trade: ev.Trade) -> Status:
    reviews = view.reviews
    requests = [each for side in SIDES if (each := reviews.marks.requests.get((trade.seq, side)))]
    if requests:
        due = ruling_due(view, requests[0])
        return Status("under review" if due is None else f"ruling {format_time(due, 0)}", "accent", cited(requests[0]))
    ruling, deadline = reviews.rulings.get(trade.seq), trade.at + TIME_TO_ASK
    if isinstance(ruling, ev.TradeBusted) or not trade.qty:  # The file's row of a busted trade has no contracts.
        return Status("busted", "warn", cited(ruling) if ruling else "")
    if isinstance(ruling, ev.TradeAdjusted):
        return Status(f"adjusted, was {format_price(ruling.traded_at)}", "warn", cited(ruling))
    if not may_ask(view, trade):
        return Status("stands", "", cited(ruling)) if ruling else Status()
    if doubt := reviews.doubts.get(trade.seq):
        detail = f"It looks like an obvious error, as a fair price was about {format_price(doubt.fair)}."
        return Status(f"▲ ask by {format_time(deadline, 0)}", "warn", detail)
    return Status(f"by {format_time(deadline, 0)}", "dim", "You can ask for a review until then.")


def may_ask(view: View, trade: ev.Trade) -> bool:
    reviews = view.reviews
    in_time = view.now - trade.at <= TIME_TO_ASK and trade.seq > reviews.day_began
    own = view.user in (trade.buyer, trade.seller) and trade.seq not in reviews.asked
    return in_time and own and view.class_of(trade.series).settings.obvious_errors


def ruling_due(view: View, request: ev.ReviewRequested) -> int | None:
    """Return when the exchange will rule by itself, which it does only in a simulated market."""
    each = view.class_of(request.series)
    return request.at + TIME_TO_RULE if each.simulated and each.model > 1 else None


def summary(doubts: Sequence[Doubt]) -> str:
    looks = "looks like an obvious error" if len(doubts) == 1 else "look like obvious errors"
    cost = figures.money(sum(doubt.cost for doubt in doubts)).removeprefix("+")
    return (
        f"{counted(len(doubts), 'fill')} of yours {looks}, ${cost} beyond a fair price. "
        f"Ask for a review by {format_time(doubts[0].deadline, 0)}"
    )
