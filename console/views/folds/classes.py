"""These folds apply openings, halts, closes and settings to each class."""

from typing import Any, get_args

from console.views.folds.obligations import follow
from console.views.folds.registry import Folds
from console.views.state.books import RotationStep
from console.views.view import View
from emulator.model import events as ev
from emulator.model.folds.trades import is_part_of_rotation

folds = Folds()


@folds(ev.StockPrice, ev.UnderlyingOpened, ev.UnderlyingWaived, ev.DelaySet, ev.RotationDirected, ev.RotationStarted)
@folds(ev.Imbalance, ev.ClassOpened, ev.Halted, ev.ClassClosed, ev.Configured)
def _phase(view: View, event: Any) -> None:
    follow(view, view.classes[event.symbol], event)


@folds(ev.UnderlyingOpened, ev.UnderlyingWaived)
def _underlying(view: View, event: ev.UnderlyingOpened | ev.UnderlyingWaived) -> None:
    if getattr(event, "counts", True):
        view.classes[event.symbol].next_try = event.next_try


@folds(ev.AutoOpenSet)
def _auto_open(view: View, event: ev.AutoOpenSet) -> None:
    view.classes[event.symbol].auto_open = event.on


@folds(ev.LimitStateSet)
def _limit_state(view: View, event: ev.LimitStateSet) -> None:
    view.classes[event.symbol].limit_state = event.on


@folds(ev.RotationDirected)
def _directed(view: View, event: ev.RotationDirected) -> None:
    each = view.classes[event.symbol]
    each.directed_for, each.next_try = event.starts, event.next_try


@folds(ev.RotationStarted)
def _started(view: View, event: ev.RotationStarted) -> None:
    each = view.classes[event.symbol]
    each.started, each.blocked, each.directed_for, each.iterated = event, None, None, []
    if event.by == "rapid":
        each.next_try = event.at + each.settings.rapid_interval


@folds(ev.RapidBlocked)
def _blocked(view: View, event: ev.RapidBlocked) -> None:
    each = view.classes[event.symbol]
    each.blocked, each.next_try = event, event.at + each.settings.rapid_interval


@folds(ev.DayStarted)
def _day(view: View, event: ev.DayStarted) -> None:
    view.date = event.date
    for each in view.classes.values():
        follow(view, each, event)
        each.limit_state = False
        each.obligations.start_day()


@folds(ev.SeriesExpired)
def _expired(view: View, event: ev.SeriesExpired) -> None:
    view.classes[event.symbol].delist(set(event.series))


def _set_member(members: list[str], member: str, on: bool) -> None:
    members[:] = [other for other in members if other != member] + [member] * on


@folds(ev.Appointed)
def _appointed(view: View, event: ev.Appointed) -> None:
    _set_member(view.classes[event.symbol].cmms, event.member, event.on)


@folds(ev.BackupSet)
def _backup(view: View, event: ev.BackupSet) -> None:
    _set_member(view.classes[event.symbol].backups, event.member, event.on)


@folds(ev.RiskSet)
def _limits(view: View, event: ev.RiskSet) -> None:
    view.classes[event.symbol].with_limits.add((event.member, event.book))


@folds(ev.PaceSet)
def _pace(view: View, event: ev.PaceSet) -> None:
    view.classes[event.symbol].pace = event.pace


@folds(ev.CompetitorSet)
def _competitor(view: View, event: ev.CompetitorSet) -> None:
    out = view.classes[event.symbol].dropped_out
    (out.discard if event.on else out.add)(event.member)


@folds.of_user(ev.AutoQuoteSet)
def _auto_quote(view: View, event: ev.AutoQuoteSet) -> None:
    view.classes[event.symbol].auto_quote = event


@folds.of_user(ev.StrategiesChosen)
def _strategies_chosen(view: View, event: ev.StrategiesChosen) -> None:
    each = view.classes[event.symbol]
    each.most_strategies, each.pinned = event.most, event.pinned


@folds(*get_args(RotationStep))
def _rotation_step(view: View, event: ev.Event) -> None:
    if is_part_of_rotation(event):
        view.rotating.append(event)


@folds(ev.SeriesOpened)
def _series_opened(view: View, event: ev.SeriesOpened) -> None:
    view.series[event.series].rotation = (*view.rotating, event)
    if view.rotating:
        view.class_of(event.series).iterated.append(event.series)
        view.rotating = []
