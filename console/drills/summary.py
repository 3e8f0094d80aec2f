"""A summary gives what an attempt did, how long it took and what it cost, up to the moment of its result."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from console.drills import verdicts
from console.drills.attempt import attempt_of
from console.drills.judging import standing
from console.drills.player import play
from console.views import figures
from console.views.positions.pnl import mark, total_profit
from console.views.state.books import SeriesView
from console.views.view import View
from emulator.model import commands as do
from emulator.model.events import Rejected
from emulator.model.scenario import Scenario
from emulator.model.sentences import counted
from emulator.model.units import SHARES_PER_CONTRACT
from emulator.model.wire import kind_of
from emulator.store.history import Moment
from emulator.store.journal import Journal

_DEEDS = {
    "risk": "risk setting", "market_risk": "market-wide limit", "reenter": "re-entry", "rotate": "rotation",
    "request_reinstatement": "reinstatement request", "pull_quotes": "pull", "pull_all": "Pull all",
    "resume_all": "Resume", "mass_quote": "quote", "respond": "response", "handle": "order handled",
    "trade_stock": "stock trade", "auto_open": "auto-open setting", "auto_quote": "auto-quoter setting",
    "quote_terms": "change of terms", "quote_guards": "guard setting", "fit_curve": "curve fit",
    "set_curve": "curve change", "adjust_quotes": "quote adjustment", "auto_hedge": "auto-hedge setting",
    "auto_respond": "standing rule", "auto_handle": "standing rule", "release_quote": "quote release",
    "follow_curves": "curve setting", "pin_strategy": "strategy pin",
}  # fmt: skip
_PLURALS = {
    "re-entry": "re-entries", "order handled": "orders handled", "change of terms": "changes of terms"
}  # fmt: skip


class Summary(NamedTuple):
    deeds: str
    took: int | None
    """It took this long to do all that there was to do. It is None if that was never done, or there was nothing."""
    lasted: int
    profit: int
    """The profit is after fees."""
    at_your_marks: bool = False

    def words(self) -> str:
        time = "" if self.took is None else f"done in {figures.duration(self.took)}; "
        over = "" if self.took == self.lasted else f" over {figures.duration(self.lasted)}"
        marks = ", at your marks" if self.at_your_marks else ""
        return f"{self.deeds}; {time}P&L {figures.money(self.profit)}{over}{marks}."


def comparison(scenario: Scenario, journal: Journal, moment: Moment, view: View) -> str:
    """Set the person's attempt, which `view` shows at the `moment` of its result, beside the model solution."""
    commands = _accepted(journal, moment)
    own, model = _summary(view, commands), _of_model(scenario, view.series)
    if moment.commands and not commands:
        own = own._replace(deeds="nothing accepted")
    return f"You: {own.words()}" + (f"\nModel: {model.words()}" if model else "")


def _accepted(journal: Journal, moment: Moment) -> list[do.Command]:
    """List the commands that were accepted. A refused command's first event is its reject, and a mass quote has a
    reject for each quote that was refused."""
    sent, accepted = journal.commands(until=moment.commands), list[do.Command]()
    rejects = [each for each in journal.events(until=moment.seq) if isinstance(each, Rejected)]
    for (clock, after, command, _), end in zip(
        sent, [*(each.after_seq for each in sent[1:]), moment.seq], strict=False
    ):
        member = getattr(command, "member", None)
        own = [each.seq for each in rejects if after < each.seq <= end and (each.at, each.member) == (clock, member)]
        if isinstance(command, do.MassQuote):
            accepted += [replace(command, quotes=(quote,)) for quote in command.quotes[len(own) :]]
        elif after + 1 not in own:
            accepted.append(command)
    return accepted


def _of_model(scenario: Scenario, yours: Mapping[str, SeriesView]) -> Summary | None:
    """Sum up the model solution. Where only the firm makes a market, each attempt's quote would set its own mark, so
    the model is marked at the person's prices."""
    if scenario.drill is None or not scenario.drill.solution:
        return None
    played = play(scenario, scenario.drill.solution)
    if (decided_at := verdicts.decided_at(played.view)) is not None and decided_at < scenario.until:
        played = play(scenario, scenario.drill.solution, stop=decided_at)
    view = played.view
    summary = _summary(view, (move.command for move in played.moves if move.command))
    gain = sum(
        position.qty * (value - mark(view, position)) * SHARES_PER_CONTRACT
        for series, position in view.account.positions.items()
        if view.series[series].worth(view.user) is None
        and series in yours
        and (value := yours[series].mark()) is not None
    )
    return summary._replace(profit=summary.profit + gain, at_your_marks=gain != 0)


def _summary(view: View, commands: Iterable[do.Command]) -> Summary:
    attempt = attempt_of(view)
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
