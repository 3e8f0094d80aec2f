"""These folds apply the user's risk parameters, fills and quote removals to the risk meters."""

from console.views.folds.registry import Folds
from console.views.folds.strategies import fills_a_quote
from console.views.state.risk_meters import PastRemoval, Peaks
from console.views.view import View
from emulator.model import events as ev
from emulator.model.folds.trades import is_part_of_rotation, quote_fills
from emulator.model.measures.fill_window import Fill, FillWindow
from emulator.model.measures.risk_measures import LIMITS
from emulator.model.top import NO_TOP
from emulator.model.units import SIGN

folds = Folds()


def age(view: View) -> None:
    for each in view.classes.values():
        for meter in each.risk_meters.values():
            if meter.counted:
                meter.age(view.now)


@folds.of_user(ev.RiskSet)
def _parameters(view: View, event: ev.RiskSet) -> None:
    meter = view.classes[event.symbol].risk_meters[event.book]
    meter.age(event.at)
    meter.parameters = event


@folds(ev.Trade)
def _traded(view: View, event: ev.Trade) -> None:
    for member, side, qty in quote_fills(event):
        if member == view.user:
            left = view.series[event.series].quotes.get(member, NO_TOP).size(side)
            fill = Fill.of_series(event.at, event.seq, event.series, SIGN[side], qty)
            cause = "the rotation" if is_part_of_rotation(event) else event.sell_id if side == "buy" else event.buy_id
            view.class_of(event.series).risk_meters["simple"].count(fill, left, event, cause)


@folds(ev.ComplexFill)
def _complex_filled(view: View, event: ev.ComplexFill) -> None:
    if event.member == view.user and fills_a_quote(event):
        left = view.book(event.series).quotes.get(event.member, NO_TOP).size(event.side)
        view.class_of(event.series).risk_meters["complex"].count(Fill.of_strategy(event), left, event)


@folds.of_user(ev.QuotesRemoved)
def _removed(view: View, event: ev.QuotesRemoved) -> None:
    meter = view.classes[event.symbol].risk_meters[event.book]
    meter.age(event.at)
    meter.removed, meter.removal = True, event
    meter.removal_fills = tuple((fill, meter.counted[fill.seq]) for fill in meter.window.fills)
    meter.window, meter.counted = FillWindow(), {}
    meter.peaks.note({limit: getattr(event, limit) for limit in LIMITS}, event.at, None)
    view.removals.append(PastRemoval(event, meter.removal_fills))


@folds.of_user(ev.Reentered)
def _reentered(view: View, event: ev.Reentered) -> None:
    view.classes[event.symbol].risk_meters[event.book].removed = False
    _end(view, view.classes[event.symbol].risk_meters[event.book].removal, event.at)


@folds.of_user(ev.MarketRemoved)
def _removed_everywhere(view: View, event: ev.MarketRemoved) -> None:
    view.removals.append(PastRemoval(event))


@folds.of_user(ev.Reinstated)
def _reinstated(view: View, event: ev.Reinstated) -> None:
    _end(view, view.market_limit.removal, event.at)  # The market-wide limit's own fold comes after this one.


def _end(view: View, removal: ev.Event | None, at: int) -> None:
    if past := next((past for past in reversed(view.removals) if past.event == removal), None):
        past.ended = at


@folds(ev.DayStarted)
def _start_afresh(view: View, event: ev.DayStarted) -> None:
    view.removals = []
    for each in view.classes.values():
        for meter in each.risk_meters.values():
            meter.peaks = Peaks()
