"""This module runs a whole study: it compares limits on ordinary and bad days, and tries them on the session."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from console.review.tune import proposals, trial_days
from console.review.tune.bad_days import GAP, POINTS
from console.review.tune.candidates import Candidate, play_candidates
from console.review.tune.intervals import CONFIDENCE
from console.review.tune.proposals import Usage
from console.review.tune.recommendation import Advice, advise
from console.review.tune.rerun import rerun_all
from console.review.tune.study import NEVER, NO_LIMIT, USUAL_REENTRY, Changes, Grid, Result, Study, market_limit, plan
from console.review.tune.trial_days import Limits, Trial
from emulator.files.conversion import inside
from emulator.files.grid import share
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.measures.risk_measures import LIMITS, as_command
from emulator.model.sentences import quotes_of
from emulator.model.units import MINUTE, SECOND, format_seconds
from emulator.store.journal import Journal, Progress

MOST_CANDIDATES = 50
READING = 0.03
"""Reading the session takes this share of the progress bar. It is slower the more classes there are."""


class Comparison(NamedTuple):
    trial: Trial
    candidates: list[Candidate]
    """The first candidate has the limits as they were played."""
    advice: list[Advice]

    @property
    def recommended(self) -> Changes:
        return tuple((each.limit, each.value) for each in self.advice if each.value != each.present)

    @property
    def subject(self) -> str:
        played = self.trial.played
        return f"{played.symbol} {quotes_of(played.book)}" if isinstance(played, do.Risk) else "The market-wide limit"

    def by_value_of(self, limit: str) -> dict[float, Candidate]:
        """Return the candidates that differ from the played limits in this one alone, by its value."""
        found = {each.changes[0][1]: each for each in self.candidates if [limit] == [name for name, _ in each.changes]}
        return dict(sorted((found | {getattr(self.trial.played, limit): self.candidates[0]}).items()))

    @property
    def method(self) -> str:
        return (
            "Your last settings, quoted by the auto-quoter, without the session's scripted orders and trouble. An "
            f"ordinary day is the {trial_days.ORDINARY_LASTS // MINUTE} busy minutes after the open. A bad day is "
            f"{trial_days.BAD_DAY_LASTS // SECOND} s of the same seed with a gap of {GAP}% either way, a sweep of "
            f"calls, puts or straddles, or your curve {POINTS} points wrong. You re-enter "
            f"{format_seconds(self.trial.wait)} s after a removal. Dollars are markouts less fees: each fill against "
            "the market's value a minute later, or at the day's end. The luck of holding it longer is left out."
        )


class Findings(NamedTuple):
    study: Study
    results: list[Result]
    """These come from playing the session again under each choice."""
    comparison: Comparison | None
    notes: list[str]
    """The notes say where the values came from, and why anything is missing."""

    @property
    def certainty(self) -> str:
        if not self.study.scenario.simulations:
            return "The market is scripted, so seeds change nothing: this is exact for that script, and for no other."
        if (seeds := len(self.study.seeds)) == 1:
            return "This is one run, which cannot tell a better limit from luck: try several seeds."
        return (
            f"Differences are from as played, on the same {seeds} seeds, ± their {CONFIDENCE:.0%} interval. "
            "Where that spans zero, Tune cannot tell."
        )


def investigate(
    journal: Journal, grid: Grid, progress: Progress = lambda _: None, workers: int | None = None
) -> Findings:
    """Run a study. Raise an InputError if there is nothing to try, or too much, or the session cannot replay."""
    study = plan(journal, grid, share(progress, 0, 0.01))
    usage = proposals.read_usage(journal, study, share(progress, 0.01, READING))
    given = {name: list(each) for name, each in grid.values.items() if each}
    with inside(str(journal.path)):
        focus = _focus(study, usage)
        trial, notes = _trial(study, focus)
        ladders = given or _proposed(study, focus, list(usage), every_limit=trial is not None)
        if focus and not given:
            notes.append(focus.source)
            if trial is None:
                notes.append(f"Only {focus.nearest} is tried, as the limit that came nearest. Give values for others.")
        choices = study.choices if given else [(), *(((name, each),) for name in ladders for each in ladders[name])]
        comparison, halfway = None, READING if trial is None else 0.4 if given else 0.8
        if trial and len(choices) > MOST_CANDIDATES:
            notes.append(f"Ordinary and bad days are played for at most {MOST_CANDIDATES} combinations.")
        elif trial:
            limits = [name for name in ladders if name != "period"] if len(given) <= 1 else []
            comparison = _compare(trial, choices, limits, study.seeds, share(progress, READING, halfway), workers)
            if not limits:
                notes.append("For a recommendation, give values for one limit at a time, or none at all.")
        if comparison and not given:
            # Only the recommendation is tried on the session, and only in the class that it is for.
            choices = list(dict.fromkeys([(), comparison.recommended]))
            study = study._replace(grid=study.grid._replace(symbol=focus.parameters.symbol if focus else None))
        study = study._replace(choices=choices)
        return Findings(study, rerun_all(study, share(progress, halfway, 1), workers), comparison, notes)


def _focus(study: Study, usage: Mapping[str, Usage]) -> Usage | None:
    """Choose the class to tune: the one named, or else the auto-quoted one that came nearest to its limits."""
    if study.grid.market_wide:
        return None
    named, able = study.grid.symbol, trial_days.auto_quoted(study.scenario, study.grid.book)
    if not (among := [symbol for symbol in usage if named in (None, symbol)]):
        raise InputError(f"the exchange refused every risk parameter that {study.scenario.user} set there")
    return usage[max(among, key=lambda symbol: (symbol in able, usage[symbol].level(usage[symbol].nearest)))]


def _trial(study: Study, focus: Usage | None) -> tuple[Trial | None, list[str]]:
    scenario, notes = study.scenario, []
    if study.without_bots is not None:
        why = "There is no recommendation: ordinary and bad days are played by the auto-quoter."
        blind = " The bot's commands are sent as they were, and answer nothing: give it again."
        return None, [why if study.grid.bot else why + blind]
    able = trial_days.auto_quoted(scenario, study.grid.book)
    played: Limits = as_command(focus.parameters) if focus else market_limit(scenario)
    if not (symbols := [each for each in able if focus is None or each == focus.parameters.symbol]):
        simulated = any(each.model > 1 for each in scenario.simulations.values())
        lack = f"the auto-quoter to have sent these {quotes_of(study.grid.book)}"
        need = lack if simulated else "a simulated market of edition 2 or later, where mistakes cost money"
        return None, [f"There is no recommendation: ordinary and bad days need {need}."]
    if focus and study.grid.symbol is None and able[1:]:
        notes.append(f"Each class needs its own limits. {symbols[0]} is weighed, as it came nearest to them.")
    wait = USUAL_REENTRY if study.reentry == NEVER else max(int(study.reentry), SECOND // 10)
    return trial_days.set_up(scenario, symbols, played, wait), notes


def _proposed(study: Study, focus: Usage | None, symbols: list[str], *, every_limit: bool) -> dict[str, list[float]]:
    if focus is None:
        present = market_limit(study.scenario).removals
        return {"removals": [each for each in proposals.market_wide_ladder(symbols) if each != present]}
    return {limit: focus.ladder(limit) for limit in (LIMITS if every_limit else [focus.nearest])}


def _compare(
    trial: Trial, choices: Sequence[Changes], limits: Sequence[str], seeds: Sequence[int], progress: Progress,
    workers: int | None,
) -> Comparison:  # fmt: skip
    """Each limit is judged with the others as played, so a recommendation that moves several is then tried whole."""
    choices = [*choices, *(((name, NO_LIMIT),) for name in limits if getattr(trial.played, name) != NO_LIMIT)]
    choices.sort(key=lambda changes: [limits.index(changes[0][0]), changes[0][1]] if changes and limits else [])
    comparison = Comparison(trial, play_candidates(trial, choices, seeds, share(progress, 0, 0.9), workers), [])
    comparison.advice.extend(advise(name, getattr(trial.played, name), comparison.by_value_of(name)) for name in limits)
    if len(comparison.recommended) > 1:
        whole = play_candidates(trial, [comparison.recommended], seeds, share(progress, 0.9, 1), workers)
        comparison.candidates.extend(whole)
    return comparison
