"""Every event reaches a view through `apply_events`."""

from collections.abc import Iterable

from console.views.folds import (
    account,
    books,
    broadcasts,
    classes,
    inbox,
    market_limit,
    orders,
    pricing_model,
    reviews,
    risk_meters,
    stoppages,
    strategies,
)
from console.views.folds.registry import Fold
from console.views.view import View
from emulator.model.events import Event

# In the order in which they see an event: the meters read the quote after its fill, the account the prices before it.
_PARTS = (
    account,
    classes,
    pricing_model,
    books,
    strategies,
    orders,
    reviews,
    risk_meters,
    market_limit,
    inbox,
    stoppages,
    broadcasts,
)
_FOLDS: dict[type[Event], list[Fold]] = {}
for _part in _PARTS:
    for _kind, _fold in _part.folds:
        _FOLDS.setdefault(_kind, []).append(_fold)


def apply_events(view: View, events: Iterable[Event], clock: int | None = None) -> None:
    """Fold the events, then move on to `clock`. The result is the same however the events are split among calls."""
    fold_events(view, events, clock)
    risk_meters.age(view)


def fold_events(view: View, events: Iterable[Event], clock: int | None = None) -> None:
    """Do the same, but leave old fills in the risk meters. Taking them out visits every class."""
    for event in events:
        if event.at >= view.account.next_sample:
            account.sample(view, event.at)
        if view.watcher:
            view.watcher.see(view, event)
        view.now, view.seq = event.at, event.seq
        for fold in _FOLDS.get(type(event), ()):
            fold(view, event)
    if clock is not None:
        if view.watcher:
            view.watcher.pass_time(view, clock)
        view.now = clock
    books.age(view)
    view.market_limit.age(view.now)
