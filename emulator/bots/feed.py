"""A feed holds the events that wait for a bot's next turn."""

from collections.abc import Hashable, Iterable

from emulator.bots.visible_events import CALLS, ENDS_OF_CALLS, VisibleEvents
from emulator.model import events as ev


class Feed:
    def __init__(self, member: str) -> None:
        self.visible = VisibleEvents(member)
        self._fresh: list[ev.Event] = []
        self._backlog: dict[Hashable, ev.Event] = {}

    @property
    def has_news(self) -> bool:
        return bool(self._fresh or self._backlog)

    def add(self, events: Iterable[ev.Event]) -> None:
        self._fresh += self.visible.filter(events)

    def catch_up(self, batches: Iterable[Iterable[ev.Event]]) -> "Feed":
        """Take in the session's earlier events, for a bot that starts late."""
        for events in batches:
            self.add(events)
            self.condense()
        return self

    def condense(self) -> None:
        """Keep only the latest of each price, and no call for responses that is over, while the bot has no turns."""
        backlog = self._backlog
        for event in self._fresh:
            if isinstance(event, ENDS_OF_CALLS) and backlog.pop(event.id, None) is not None:
                continue
            backlog.pop(key := self._subject(event), None)
            backlog[key] = event
        self._fresh = []

    def _subject(self, event: ev.Event) -> Hashable:
        """A later event replaces one with the same subject."""
        match event:
            case ev.Bbo() | ev.Quoted() | ev.ComplexQuoted():
                return type(event), event.series
            case ev.AwayQuoted():
                return event.venue, event.series
            case ev.StockPrice():
                return ev.StockPrice, event.symbol
            case ev.Trade() if self.visible.member not in (event.buyer, event.seller):
                return ev.Trade, event.series
        return event.id if isinstance(event, CALLS) else event.seq

    def take(self) -> list[ev.Event]:
        if self._backlog:
            self.condense()
        events = [*self._backlog.values(), *self._fresh]
        self._backlog, self._fresh = {}, []
        return events
