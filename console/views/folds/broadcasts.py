"""These folds write broadcasts and rejects to the broadcast log."""

from console.views.folds.registry import Folds
from console.views.state.broadcasts import Broadcast
from console.views.view import View
from emulator.model import events as ev
from emulator.model.instruments.strategies import first_series
from emulator.model.instruments.symbols import series_name
from emulator.model.sentences import BROADCASTS, is_broadcast, sentence
from emulator.model.units import format_price
from emulator.model.wire import kind_of

folds = Folds()
_REPEATING = (ev.RotationStarted, ev.Imbalance, ev.RapidBlocked)


def _log_row(view: View, event: ev.Event, text: str) -> Broadcast:
    series = getattr(event, "series", None)
    series = first_series(series) if isinstance(series, str) else None
    symbol = getattr(event, "symbol", None) or (view.series[series].symbol if series else None)
    mine = getattr(event, "member", view.user) == view.user
    if isinstance(event, ev.REVIEWS):
        mine = view.user in (event.buyer, event.seller)
    return Broadcast(event.seq, event.at, event.at, kind_of(event), symbol, series, text, event.rule, mine)


@folds(*sorted(BROADCASTS, key=lambda kind: kind.__name__))
def _broadcast(view: View, event: ev.Event) -> None:
    if not is_broadcast(event) or (isinstance(event, ev.SETTLEMENTS) and event.member != view.user):
        return
    broadcasts, broadcast = view.broadcasts, _log_row(view, event, sentence(event))
    if isinstance(event, ev.ReviewRequested | ev.TradeUpheld) and not broadcast.mine:  # Only the parties are told.
        return
    if isinstance(event, _REPEATING):
        latest = broadcasts.repeating.setdefault(event.symbol, {})
        key = (broadcast.kind, event.by if isinstance(event, ev.RotationStarted) else broadcast.series)
        if key in latest and latest[key].text == broadcast.text:
            broadcast = latest[key]
            broadcast.count, broadcast.last_at = broadcast.count + 1, event.at
        latest[key] = broadcast
    elif isinstance(event, ev.ClassOpened | ev.Halted | ev.ClassClosed):
        broadcasts.repeating.pop(event.symbol, None)
    broadcasts.add(broadcast)


@folds(ev.Rejected, ev.QuoteSideDropped)
def _refused(view: View, event: ev.Rejected | ev.QuoteSideDropped) -> None:
    """Log the user's rejects, and those of an order from a script or Market control, which would otherwise vanish
    unexplained. A simulated participant's ids have a `#`."""
    scripted = isinstance(event, ev.Rejected) and event.id is not None and "#" not in event.id
    if event.member in (view.user, None) or scripted:
        broadcast = _log_row(view, event, sentence(event))
        if (latest := view.broadcasts.latest) is not None and latest.text == broadcast.text:
            broadcast = latest
            broadcast.count, broadcast.last_at = broadcast.count + 1, event.at
        view.broadcasts.add(broadcast)


@folds(ev.Cancelled)
def _protected(view: View, event: ev.Cancelled) -> None:
    """A protection can cancel an order of the user's long after it was sent."""
    if event.reason in ("self_trade", "price_check") and view.blotter.done[-1].member == view.user:
        view.broadcasts.add(_log_row(view, event, sentence(event)))


@folds(ev.SeriesOpened)
def _took_iterations(view: View, event: ev.SeriesOpened) -> None:
    steps = view.series[event.series].rotation
    if len(steps) > 2 and len(iterations := [step for step in steps if isinstance(step, ev.Iteration)]) > 1:
        traded = ", then ".join(f"{step.qty:,} at {format_price(step.price)}" for step in iterations if step.price)
        text = f"{series_name(event.series)} took {len(iterations)} iterations to open: {traded or 'nothing traded'}."
        view.broadcasts.add(_log_row(view, iterations[-1], text))
