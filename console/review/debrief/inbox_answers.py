"""This module counts what came to the user's Inbox, and what was answered or missed."""

from collections import Counter

from console.views.state.inbox import InboxItem
from console.views.view import View
from emulator.model import events as ev

_OFFERS = (ev.Exposed, ev.HandedToPmm, ev.Directed, ev.DirectedBroadcast, ev.AuctionStarted)
EVENTS = (*_OFFERS, ev.Responded, ev.Handled, ev.DirectedReleased)


class Answers:
    def __init__(self, view: View) -> None:
        self.view = view
        self.missed: list[InboxItem] = []
        self.offered: Counter[str] = Counter()
        """This counts the Inbox's items by their kind."""
        self.answered: Counter[str] = Counter()

    def before(self, event: ev.Event) -> None:
        item = self.view.inbox.live.get(getattr(event, "to", None) or getattr(event, "id", ""))
        match event:
            case ev.Handled(action="missed") | ev.DirectedReleased(by="timer") if item and not item.takes_responses:
                self.missed.append(item)
            case ev.Handled() | ev.DirectedReleased(by="maker") if item and not item.takes_responses:
                self.answered[item.kind] += 1
            case ev.Responded() if item and event.member == self.view.user and not item.answer:
                self.answered[item.kind] += 1

    def after(self, event: ev.Event) -> None:
        if isinstance(event, _OFFERS) and (item := self.view.inbox.live.get(event.id)) and item.seq == event.seq:
            self.offered[item.kind] += 1
