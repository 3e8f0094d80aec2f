"""A study holds one session, the parameters to try on it, and the result of each."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import inf, prod
from pathlib import Path
from statistics import fmean, median_low
from typing import NamedTuple, TypeVar
from zlib import crc32

from msgspec.structs import replace

from console.review.tune.intervals import Difference, paired
from emulator.bots.process import Program
from emulator.files.cells import values
from emulator.files.conversion import inside
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError, suggest
from emulator.model.measures.risk_measures import LIMITS
from emulator.model.scenario import Scenario, Step
from emulator.model.sentences import figure, quotes_of
from emulator.model.units import HOUR, MAX_SIZE, MILLISECOND, MINUTE, SECOND, format_seconds
from emulator.store.export import script
from emulator.store.journal import Journal, Progress

PARAMETERS = ("period", *LIMITS)
MARKET_WIDE = ("period", "removals")
MOST_RUNS = 1_000
USUAL_SEEDS = 8
NO_LIMIT = 10**9
USUAL_REENTRY = 5 * SECOND
NEVER = inf

L = TypeVar("L", bound=do.Risk | do.MarketRisk)
Changes = tuple[tuple[str, float], ...]
"""Changes pair parameters with new values. A parameter that is not named stays as it was played."""


class Grid(NamedTuple):
    values: Mapping[str, Sequence[float]]
    symbol: str | None = None
    """None tunes every class."""
    book: do.Book = "simple"
    seeds: int | None = None
    """This many seeds are played, from the session's own. None means several, if the market is simulated."""
    reentry: float | None = None
    """Re-entry follows a removal by this many microseconds, or NEVER. None copies what the user did."""
    market_wide: bool = False
    """The market-wide limit is tuned, and not a class's."""
    bot: Program | None = None
    """The bot acts from the start of every run, in place of any that the session had."""


class TradeDigest:
    """This is a checksum of one class's trades, which does not depend on what other classes do."""

    def __init__(self, scenario: Scenario, symbol: str | None) -> None:
        self._series = {series for each in scenario.classes if each.symbol == symbol for series in each.series}
        self.value = 0

    def take(self, events: list[ev.Event]) -> list[ev.Event]:
        for each in events:
            if type(each) is ev.Trade and each.series in self._series:
                trade = (each.at, each.series, each.price, each.qty, each.buyer, each.seller)
                self.value = crc32(repr(trade).encode(), self.value)
        return events


class Study(NamedTuple):
    scenario: Scenario
    """The scenario has the user's commands as its steps."""
    grid: Grid
    choices: list[Changes]
    """The first choice changes nothing."""
    removals: frozenset[tuple[str, str, int]]
    """These are the class, book and time of each of the session's removals."""
    market_removals: frozenset[int]
    """These are the times of the session's market-wide removals."""
    reentry: float
    reentry_because: str
    file: Path
    last_seq: int
    trades: int = 0
    """This is the session's `TradeDigest` for the grid's class."""
    without_bots: Scenario | None = None
    """If a bot acted in the session, or is given, this scenario has only the person's commands as its steps."""

    @property
    def seeds(self) -> range:
        return range(self.scenario.seed, self.scenario.seed + (self.grid.seeds or 1))

    @property
    def trials(self) -> list[tuple[Changes, int]]:
        return list(product(self.choices, self.seeds))

    @property
    def has_market_limit(self) -> bool:
        return self.grid.market_wide or any(isinstance(step.command, do.MarketRisk) for step in self.scenario.steps)

    def tuned(self, changes: Changes, command: do.Command) -> do.Command:
        if isinstance(command, do.Risk | do.MarketRisk) and _is_tuned(command, self.scenario.user, self.grid):
            return with_changes(command, changes)
        return command

    def variant(self, changes: Changes, seed: int) -> Scenario:
        scenario = (self.grid.bot and self.without_bots) or self.scenario
        steps = tuple(replace(step, command=self.tuned(changes, step.command)) for step in scenario.steps)
        if self.grid.market_wide and "removals" in dict(changes):
            steps = (Step(scenario.start, as_sent(with_changes(market_limit(self.scenario), changes))), *steps)
        return replace(scenario, seed=seed, steps=steps)

    def gain(self, result: "Result", played: "Result") -> Difference:
        """Return the result's P&L less the played one's. In a scripted market the margin is zero."""
        found = paired((each.profit for each in result.runs), (each.profit for each in played.runs))
        return found if self.scenario.simulations else found._replace(margin=0.0)

    @property
    def reentry_note(self) -> str:
        if self.grid.bot is not None:
            return (
                "The bot acts from the start of every run, and the tuned values replace those in its risk steps. Your "
                "own commands are sent at the same times. Nothing re-enters for it."
            )
        then = (
            "lasts until one of those"
            if self.reentry == NEVER
            else f"is followed by re-entry after {format_seconds(int(self.reentry))} s"
        )
        limited = self.has_market_limit and self.reentry != NEVER
        return (
            f"Your own re-entries are made at the same times. A removal at any other time than in the session {then}"
            f"{self.reentry_because}. Where the auto-quoter re-enters by itself, it goes on doing so."
        ) + " After a new market-wide removal, reinstatement is asked for with the same delay." * limited


class RunTotals(NamedTuple):
    removals: float
    time_out: float
    profit: float
    contracts: float


class Result(NamedTuple):
    changes: Changes
    runs: list[RunTotals]
    """There is one run for each seed."""

    @property
    def mean(self) -> RunTotals:
        return RunTotals(*map(fmean, zip(*self.runs, strict=True)))

    @property
    def name(self) -> str:
        return name_of(self.changes)


def name_of(changes: Changes) -> str:
    return ", ".join(f"{name} {spell(name, value)}" for name, value in changes) or "As played"


def spell(name: str, value: float) -> str:
    if name == "period":
        return f"{format_seconds(int(value))} s"
    return "none" if value == NO_LIMIT else figure(value)


def parse_values(name: str, text: str) -> list[float]:
    """Read a list such as `100 200 400` or `100,200,400`, or a range with its step, such as `100..400/100`."""
    words = text.replace(";", " ").replace(",", " ").split()
    found: list[float] = []
    for word in words:
        if len(word) > 1 and word[0] == "0" and word[1].isdigit():
            raise InputError(f"{values.show(text)} is unclear: a comma parts values here, so write 1000 or 0.05")
        if ".." not in word:
            found.append(_value(name, word))
            continue
        low, _, rest = word.partition("..")
        high, slash, step = rest.partition("/")
        if not slash:
            raise InputError(f"{values.show(word)} needs a step, as in 100..400/100")
        first, last, by = _value(name, low), _value(name, high), _value(name, step)
        if not by or not 0 <= (last - first) / by < MOST_RUNS:
            raise InputError(f"{values.show(word)} must go up, in fewer than {MOST_RUNS:,} steps")
        found += [round(first + number * by, 6) for number in range(int((last - first) / by + 1e-9) + 1)]
    return list(dict.fromkeys(found))


def _value(name: str, word: str) -> float:
    if name == "period":
        if not MILLISECOND <= (period := values.parse_duration(word)) <= 10 * MINUTE:
            raise InputError(f"a period is from 0.001 to 600 s, not {values.show(word)}")
        return period
    number = values.parse_limit(name, word)
    if name == "removals":
        if not 0 <= number <= MAX_SIZE:
            raise InputError(f"the removals are from 0 to {MAX_SIZE:,}, not {values.show(word)}")
    elif number <= 0:
        raise InputError(f"a limit is above zero, not {values.show(word)}")
    return number


def parse_reentry(text: str) -> float:
    if text.strip().lower() == "never":
        return NEVER
    if not 0 < (delay := values.parse_duration(text)) <= HOUR:
        raise InputError("the time to re-entry is more than 0 and at most 3,600 s, or 'never'")
    return delay


def _is_tuned(command: do.Command, user: str, grid: Grid) -> bool:
    if grid.market_wide:
        return isinstance(command, do.MarketRisk) and command.member == user
    return (
        isinstance(command, do.Risk)
        and (command.member, command.book) == (user, grid.book)
        and grid.symbol in (None, command.symbol)
    )


def with_changes(limits: L, changes: Changes) -> L:
    changed = replace(limits, **dict(changes))
    if isinstance(changed, do.MarketRisk) and "removals" in dict(changes):
        return replace(changed, on=True) if changed.removals != NO_LIMIT else changed
    return changed


def market_limit(scenario: Scenario) -> do.MarketRisk:
    """Return the user's last market-wide limit. One that is off, or was never set, has NO_LIMIT."""
    found = do.MarketRisk(scenario.user, MINUTE, NO_LIMIT, on=False)
    for step in scenario.steps:
        if isinstance(step.command, do.MarketRisk) and step.command.member == scenario.user:
            found = step.command
    return found if found.on else replace(found, removals=NO_LIMIT)


def as_sent(limits: do.Risk | do.MarketRisk) -> do.Command:
    """The exchange knows no market-wide limit of NO_LIMIT: that is one which is off."""
    if isinstance(limits, do.MarketRisk) and limits.removals == NO_LIMIT:
        return replace(limits, removals=0, on=False)
    return limits


def plan(journal: Journal, grid: Grid, progress: Progress = lambda _: None) -> Study:
    """Plan a study of the session. Raise an InputError if there is nothing to try, or too much."""
    end = journal.end()
    scenario = script(journal, end)
    with inside(str(journal.path)):
        choices = _choices(scenario, grid)
    blind = journal.bot_from() is not None and grid.bot is None
    if blind and (grid.seeds or 1) > 1:
        raise InputError(f"{journal.path}: a bot acted in it, and its quotes fit no other seed: give the bot again")
    if grid.seeds is None:
        several = scenario.simulations and not blind
        grid = grid._replace(seeds=min(USUAL_SEEDS, MOST_RUNS // len(choices)) if several else 1)
    removed: dict[tuple[str, str], int] = {}
    removals, market_removals, delays = set(), set(), list[float]()
    trades = TradeDigest(scenario, grid.symbol)
    for events in journal.batches(until=end.seq):
        for event in trades.take(events):
            if type(event) in ev.ROUTINE:
                continue
            if isinstance(event, ev.QuotesRemoved) and event.member == scenario.user:
                removed[event.symbol, event.book] = event.at
                removals.add((event.symbol, event.book, event.at))
            elif isinstance(event, ev.Reentered) and event.member == scenario.user:
                delays.append(event.at - removed.pop((event.symbol, event.book)))
            elif isinstance(event, ev.MarketRemoved) and event.member == scenario.user:
                market_removals.add(event.at)
            elif isinstance(event, ev.Reinstated) and event.member == scenario.user:
                removed = dict.fromkeys(removed, event.at)  # Until now the user could not have re-entered.
        progress(events[-1].seq / end.seq)
    if grid.reentry is not None:
        reentry, because = grid.reentry, ""
    elif delays:
        reentry, because = median_low(delays), ", the median of your own"
    elif removed:
        reentry, because = NEVER, ", as you never re-entered"
    else:
        reentry, because = USUAL_REENTRY, ", as you had none to judge by"
    without_bots = script(journal, end, with_bots=False) if blind or grid.bot else None
    known = frozenset(removals), frozenset(market_removals)
    return Study(
        scenario, grid, choices, *known, reentry, because, journal.real_path, end.seq, trades.value, without_bots
    )


def _choices(scenario: Scenario, grid: Grid) -> list[Changes]:
    symbols = [listing.symbol for listing in scenario.classes]
    if grid.symbol is not None and grid.symbol not in symbols:
        raise InputError(f"it has no class {values.show(grid.symbol)}{suggest(grid.symbol.upper(), symbols)}")
    names = MARKET_WIDE if grid.market_wide else PARAMETERS
    if stray := [name for name, each in grid.values.items() if each and name not in names]:
        raise InputError(f"{'the market-wide limit' if grid.market_wide else 'a class'} has no {stray[0]} to tune")
    if grid.market_wide and (grid.symbol is not None or grid.book != "simple"):
        raise InputError("the market-wide limit covers every class and both books, so name neither")
    if not grid.market_wide and not any(_is_tuned(step.command, scenario.user, grid) for step in scenario.steps):
        where = f"{grid.symbol} " if grid.symbol else ""
        raise InputError(f"{scenario.user} never set risk parameters for {where}{quotes_of(grid.book)}")
    axes = [[(name, value) for value in grid.values[name]] for name in names if grid.values.get(name)]
    seeds = 1 if grid.seeds is None else grid.seeds
    if seeds < 1:
        raise InputError("it takes at least one seed")
    if seeds > 1 and not scenario.simulations:
        raise InputError("its market is not simulated, so other seeds would not give other markets")
    if (runs := (1 + bool(axes) * prod(map(len, axes))) * seeds) > MOST_RUNS:
        raise InputError(f"that grid is {runs:,} runs, and the most is {MOST_RUNS:,}")
    return [(), *(product(*axes) if axes else ())]
