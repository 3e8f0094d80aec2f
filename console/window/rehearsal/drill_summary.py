"""An attempt in figures: what was done, how long it took and what it cost, up to the moment of its result."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from console.desk.drills.player import play
from console.desk.storage.replay import view_at
from console.views import drill_goals, figures
from console.views.drills.judging import standing
from console.views.positions.pnl import total_profit
from console.views.view import View
from emulator.model import commands as do
from emulator.model.scenario import Scenario
from emulator.model.sentences import counted
from emulator.model.wire import kind_of
from emulator.store import timeline
from emulator.store.journal import Journal, Progress

_DEEDS = {
    "risk": "risk setting", "market_risk": "market-wide limit", "reenter": "re-entry", "rotate": "rotation",
    "request_reinstatement": "reinstatement request", "pull_quotes": "pull", "pull_all": "Pull all",
    "resume_all": "Resume", "mass_quote": "quote", "respond": "response", "handle": "order handled",
    "trade_stock": "stock trade", "auto_open": "auto-open setting", "auto_quote": "auto-quoter setting",
    "quote_terms": "change of terms", "quote_guards": "guard setting", "fit_curve": "curve fit",
    "set_curve": "curve change", "adjust_quotes": "quote adjustment", "auto_hedge": "auto-hedge setting",
    "auto_respond": "standing rule", "auto_handle": "standing rule", "release_quote": "quote release",
}  # fmt: skip
_PLURALS = {
    "re-entry": "re-entries", "order handled": "orders handled", "change of terms": "changes of terms"
}  # fmt: skip


class Summary(NamedTuple):
    deeds: str
    took: int | None
    """Until the last thing that there was to do was done. None if it never was, or there was no such thing."""
    lasted: int
    profit: int
    """After fees."""

    def words(self) -> str:
        time = "" if self.took is None else f"done in {figures.duration(self.took)}; "
        over = "" if self.took == self.lasted else f" over {figures.duration(self.lasted)}"
        return f"{self.deeds}; {time}P&L {figures.money(self.profit)}{over}."


def of_attempt(journal: Journal, decided_at: int, progress: Progress) -> Summary:
    moment = timeline.at_time(journal, decided_at)
    sent = journal.commands(until=moment.commands)
    return _summary(view_at(journal, moment, progress), (each.command for each in sent))


def of_model(scenario: Scenario) -> Summary | None:
    if scenario.drill is None or not scenario.drill.solution:
        return None
    played = play(scenario, scenario.drill.solution)
    if (decided_at := drill_goals.decided_at(played.view)) is not None and decided_at < scenario.until:
        played = play(scenario, scenario.drill.solution, stop=decided_at)
    return _summary(played.view, (move.command for move in played.moves if move.command))


def _summary(view: View, commands: Iterable[do.Command]) -> Summary:
    attempt = view.attempt
    assert attempt is not None
    done: Counter[str] = Counter()
    for command in commands:
        kind = kind_of(command)
        done[_DEEDS.get(kind, kind.replace("_", " "))] += (
            len(command.quotes) if isinstance(command, do.MassQuote) else 1
        )
    deeds = ", ".join(counted(count, deed, _PLURALS.get(deed, "")) for deed, count in done.items())
    times = [each.reached_at for each in standing(view) if each.goal.is_deed]
    reached = [time for time in times if time is not None]
    took = max(0, max(reached) - attempt.begins) if reached and reached == times else None
    profit = total_profit(view) - (attempt.first_profit or 0)
    return Summary(deeds or "nothing sent", took, max(0, view.now - attempt.begins), profit)
