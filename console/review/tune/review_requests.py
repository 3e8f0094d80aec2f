"""A request for a review names a trade by its number, which is another trade's in a run with other limits.

In such a run, whenever the user asked about any trade, a stand-in asks about all that can still be reviewed.
"""

from collections import deque
from collections.abc import Iterable

from msgspec.structs import replace

from emulator.market import Market
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.scenario import Scenario, Step


def _names_a_trade(step: Step) -> bool:
    return isinstance(step.command, do.RequestReview | do.RuleOnTrade) and step.command.trade is not None


def without_trade_numbers(scenario: Scenario) -> Scenario:
    return replace(scenario, steps=tuple(step for step in scenario.steps if not _names_a_trade(step)))


class ReviewRequests:
    def __init__(self, steps: Iterable[Step], user: str) -> None:
        asked = (step for step in filter(_names_a_trade, steps) if getattr(step.command, "member", None) == user)
        self._user, self._times = user, deque(sorted({step.at for step in asked}))
        self._trades: list[int] = []

    @property
    def next_time(self) -> int | None:
        return self._times[0] if self._times else None

    def act(self, market: Market, events: list[ev.Event]) -> list[ev.Event]:
        """Take in the latest events, and send the requests that are due now."""
        if not self._times:
            return []
        self._trades += (x.seq for x in events if isinstance(x, ev.Trade) and self._user in (x.buyer, x.seller))
        if self._times[0] > market.now:
            return []
        self._times.popleft()
        requests, self._trades = [do.RequestReview(self._user, seq) for seq in self._trades], []
        return [event for each in requests if market.exchange.would_take(each) for event in market.send(each)]
