"""The broadcast log. A broadcast that is repeated updates its row."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from console.views.fold import Folds
from console.views.trading.orders import PAGE
from emulator.model import events as ev
from emulator.model.instruments.strategies import first_series
from emulator.model.instruments.symbols import series_name
from emulator.model.sentences import BROADCASTS, sentence
from emulator.model.units import format_price
from emulator.model.wire import kind_of

if TYPE_CHECKING:
    from console.views.view import View

folds = Folds()
_REPEATING = (ev.RotationStarted, ev.Imbalance, ev.RapidBlocked)


@dataclass(slots=True, eq=False)
class Notice:
    seq: int
    at: int
    last_at: int
    kind: str
    symbol: str | None
    series: str | None
    text: str
    rule: str | None
    mine: bool = True
    """False if it concerns only another member."""
    count: int = 1


@dataclass(slots=True, eq=False)
class Notices:
    rows: dict[int, Notice] = field(default_factory=dict)
    """By `seq`, the latest last."""
    repeating: dict[str, dict[tuple[str, str | None], Notice]] = field(default_factory=dict)
    """For each class that is shut, the latest row of each kind and series, or way of starting."""

    def add(self, notice: Notice) -> None:
        self.rows.pop(notice.seq, None)
        self.rows[notice.seq] = notice
        if len(self.rows) > PAGE:
            del self.rows[next(iter(self.rows))]


def _notice(view: "View", event: ev.Event, text: str) -> Notice:
    series = getattr(event, "series", None)
    series = first_series(series) if isinstance(series, str) else None
    symbol = getattr(event, "symbol", None) or (view.series[series].symbol if series else None)
    mine = getattr(event, "member", view.user) == view.user
    return Notice(event.seq, event.at, event.at, kind_of(event), symbol, series, text, event.rule, mine)


@folds(*sorted(BROADCASTS, key=lambda kind: kind.__name__))
def _broadcast(view: "View", event: ev.Event) -> None:
    notices, notice = view.notices, _notice(view, event, sentence(event))
    if isinstance(event, _REPEATING):
        latest = notices.repeating.setdefault(event.symbol, {})
        key = (notice.kind, event.by if isinstance(event, ev.RotationStarted) else notice.series)
        if key in latest and latest[key].text == notice.text:
            notice = latest[key]
            notice.count, notice.last_at = notice.count + 1, event.at
        latest[key] = notice
    elif isinstance(event, ev.ClassOpened | ev.Halted | ev.ClassClosed):
        notices.repeating.pop(event.symbol, None)
    notices.add(notice)


@folds(ev.Rejected, ev.QuoteSideDropped)
def _refused(view: "View", event: ev.Rejected | ev.QuoteSideDropped) -> None:
    """The simulated participants' own slips are no news; their ids have a `#`."""
    scripted = isinstance(event, ev.Rejected) and "#" not in (event.id or "")
    if event.member == view.user or scripted:
        notice = _notice(view, event, sentence(event))
        latest = next(reversed(view.notices.rows.values()), None)
        if latest is not None and latest.text == notice.text:
            latest.count, latest.last_at = latest.count + 1, event.at
        else:
            view.notices.add(notice)


@folds(ev.SeriesOpened)
def _took_iterations(view: "View", event: ev.SeriesOpened) -> None:
    iterations = [step for step in view.series[event.series].rotation if isinstance(step, ev.Iteration)]
    if len(iterations) > 1:
        traded = ", then ".join(f"{step.qty:,} at {format_price(step.price)}" for step in iterations if step.price)
        text = f"{series_name(event.series)} took {len(iterations)} iterations to open: {traded or 'nothing traded'}."
        view.notices.add(_notice(view, iterations[-1], text))
