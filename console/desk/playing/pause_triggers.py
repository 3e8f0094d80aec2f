"""The market can pause itself on these kinds of event."""

from collections.abc import Iterable

from console.views.view import View
from emulator.model import events as ev

TRIGGERS: dict[str, tuple[str, type[ev.Event]]] = {
    "imbalance": ("An imbalance", ev.Imbalance),
    "removal": ("A removal of my quotes", ev.QuotesRemoved),
    "exposure": ("An exposure", ev.Exposed),
    "handed": ("An order for the PMM", ev.HandedToPmm),
    "halt": ("A halt", ev.Halted),
    "directed": ("An order directed to me", ev.Directed),
    "auction": ("An auction", ev.AuctionStarted),
    "guard": ("A guard stopping my auto-quoter", ev.GuardTripped),
}


def first_trigger(events: Iterable[ev.Event], wanted: Iterable[str], view: View) -> ev.Event | None:
    """Return the first event that should pause the market. `view` has yet to see the events."""
    kinds = {TRIGGERS[name][1] for name in wanted}
    return next((event for event in events if type(event) in kinds and _is_news(event, view)), None) if kinds else None


def _is_news(event: ev.Event, view: View) -> bool:
    if isinstance(event, ev.Imbalance):  # Each retry broadcasts it again.
        known = view.classes[event.symbol].imbalances
        return all((old.series, old.side, old.qty) != (event.series, event.side, event.qty) for old in known)
    if isinstance(event, ev.GuardTripped):
        return event.member == view.user and event.guard != "cross" and not event.again
    return not isinstance(event, ev.QuotesRemoved | ev.HandedToPmm | ev.Directed) or event.member == view.user
