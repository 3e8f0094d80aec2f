"""`openbell run` plays a scenario, or continues a saved session, with no window."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, NamedTuple

import click
from msgspec.structs import replace

from console.cli import scorecard
from console.cli.arguments import FILE, TIME, bot_options, chain_options, edition_option
from console.cli.narrator import Narrator
from console.cli.terminal import open_session, progress_bar, warn, write_lines
from console.desk.storage.checkpointer import Checkpointer
from console.desk.storage.replay import view_at
from console.review.scorecard import scores
from console.system import signals
from console.system.garbage_collection import no_full_collections
from console.views.folds.apply import apply_events
from emulator.bots.feed import Feed
from emulator.bots.process import BotProcess, Program
from emulator.bots.runner import BotRunner, note_absence
from emulator.files import loading
from emulator.files.chains import Hints
from emulator.files.scenarios.expectations import Expectations
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario, on_seed
from emulator.model.units import format_time, start_of_day
from emulator.model.wire import kind_of, to_line
from emulator.store.format.damage import Damaged
from emulator.store.journal import SaveError
from emulator.store.session import Session, rebuild
from emulator.store.verifier import Diverged


class Options(NamedTuple):
    as_json: bool
    out: Path | None
    seed: int | None
    until: int | None
    bot: Program | None
    hints: Hints
    edition: int | None


@click.command("run")
@click.argument("file", type=FILE, required=False)
@click.option("--json", "as_json", is_flag=True, help="Print one event a line, and nothing else.")
@click.option("--session", "out", type=FILE, metavar="OUT", help="Save to this new session file.")
@click.option(
    "--seed", type=click.IntRange(-(10**15), 10**15), metavar="N", help="Use this seed instead of the file's."
)
@click.option("--until", type=TIME, help="Stop at this time of the last day.")
@click.option("--seeds", type=click.IntRange(1, 1000), metavar="N", help="Play N seeds, and print a scorecard.")
@edition_option
@chain_options
@bot_options
def command(file: Path | None, seeds: int | None, **given: Any) -> None:
    """Play FILE, or the demo, with no window, as fast as possible."""
    if seeds is not None:
        _score(file, seeds, Options(**given))
    else:
        sys.exit(run(file, Options(**given)))


def _score(file: Path | None, count: int, options: Options) -> None:
    as_json, out, seed, until, bot, hints, edition = options
    if out is not None:
        raise InputError("--session saves one run: give it a --seed, and not --seeds")
    if file is not None and loading.is_session(file):
        raise InputError(f"{file}: a saved session keeps its seed: --seeds takes a scenario or a chain")
    scenario, _, remarks = loading.load(file, hints=hints, edition=edition)
    for remark in remarks:
        warn(file, remark)
    if count > 1 and not (scenario.simulations or (scenario.drill and scenario.drill.variants)):
        raise InputError(f"{file}: its market is not simulated, so other seeds would not give other markets")
    scenario, first = replace(scenario, until=_end_of(scenario, until)), scenario.seed if seed is None else seed
    with progress_bar("Playing") as progress:
        found = scores(scenario, bot, range(first, first + count), progress)
    lines = [scorecard.as_json(found)] if as_json else scorecard.as_text(scenario, found)
    write_lines(f"{line}\n".encode() for line in lines)


def run(file: Path | None, options: Options) -> int:
    """Play a file, and return the exit status, which is 1 if an `expect` failed."""
    bot, hints = options.bot, options.hints
    try:
        with ExitStack() as stack:
            stop = stack.enter_context(signals.stopping())
            stack.enter_context(no_full_collections())
            # Started first, so that a bot that cannot be leaves no session file.
            process = bot and stack.enter_context(closing(BotProcess(bot, lambda line: print(line, file=sys.stderr))))
            if file is not None and loading.is_session(file):
                loading.refuse_hints(hints, f"a saved session, {file}")
                expectations = Expectations()
                scenario, batches = _continue(stack, file, options, stop, process)
            else:
                scenario, expectations, remarks = loading.load(file, hints=hints, edition=options.edition)
                scenario, batches = _begin(stack, scenario, options, stop, process)
                for remark in remarks:
                    warn(file, remark)
            narrator, kinds, checked = None if options.as_json else Narrator(scenario), expectations.kinds, []
            for events in batches:
                write_lines(narrator.lines(events) if narrator else map(to_line, events))
                if kinds:
                    checked += [event for event in events if kind_of(event) in kinds]
    except SaveError as error:
        raise InputError(str(error)) from None
    except KeyboardInterrupt:
        warn(file, "stopped")
        return 0
    failures = expectations.failures(checked)
    if narrator:
        write_lines([narrator.summary(expectations, failures)])
    for failure in failures:
        warn(file, failure)
    return 1 if failures else 0


def _end_of(scenario: Scenario, until: int | None) -> int:
    end = scenario.until if until is None else start_of_day(scenario.until) + until
    if end < scenario.start:
        raise InputError(f"--until {format_time(end, 0)} is before the run starts, at {format_time(scenario.start, 0)}")
    return end


def _begin(
    stack: ExitStack, scenario: Scenario, options: Options, stop: signals.StopRequest, process: BotProcess | None
) -> tuple[Scenario, Iterator[list[ev.Event]]]:
    if options.seed is not None:
        scenario = on_seed(scenario, options.seed)
    end = _end_of(scenario, options.until)
    session = Session.start(scenario, options.out)
    if session.journal is not None:
        stack.callback(session.journal.close)
    return scenario, _play(session, end, stop, process.runner_for(session) if process else None)


def _continue(
    stack: ExitStack, file: Path, options: Options, stop: signals.StopRequest, process: BotProcess | None
) -> tuple[Scenario, Iterator[list[ev.Event]]]:
    """Return a saved session's scenario, and batches of its history followed by what happens next."""
    journal = stack.enter_context(open_session(file))
    scenario, saved, out = journal.scenario, journal.end(), options.out
    if options.seed not in (None, scenario.seed):
        raise InputError(f"{file}: a saved session keeps its seed, {scenario.seed}")
    loading.keep_edition(file, scenario.edition, options.edition)
    end = max(saved.clock, scenario.until)
    end = end if options.until is None else start_of_day(end) + options.until
    if end < saved.clock:
        clock = format_time(saved.clock)
        raise InputError(f"{file}: --until {format_time(end, 0)} is before the session's clock, {clock}")
    try:
        market = rebuild(journal, saved) if end > saved.clock or not saved.seq else None
    except Diverged as error:
        raise InputError(
            f"{file}: it cannot go on exactly: {error}. `openbell events` prints its history, and the console offers "
            "to go on from its last state"
        ) from None
    copy = None
    if out is not None:
        copy = stack.enter_context(closing(journal.go_on_in(out)))
        if copy.end() != saved:
            copy.close()
            out.unlink()
            raise InputError(f"{file}: another window is running this session: pause it first")

    def batches() -> Iterator[list[ev.Event]]:
        feed = Feed(scenario.user)
        try:
            for events in journal.batches(until=saved.seq):
                yield events
                if process is not None:
                    feed.catch_up([events])
        except Damaged:  # A large file's damage shows only now, and the copy has it too.
            if copy is not None:
                copy.close()
                copy.path.unlink()
            raise
        if market is not None:
            session = Session(market, copy, saved.seq)
            if process is None and journal.bot_from() is not None:
                note_absence(session)
            yield from _play(session, end, stop, process.runner_for(session, feed) if process else None)

    return scenario, batches()


def _play(
    session: Session, end: int, stop: signals.StopRequest, runner: BotRunner | None = None
) -> Iterator[list[ev.Event]]:
    """A simulated market is slow to play again, so its file gets checkpoints, and reopens and rewinds at once."""
    journal, keeper, view = session.journal, None, None
    if journal is not None and journal.scenario.simulations:
        view = view_at(journal, journal.end())
        keeper = Checkpointer(session, view)
    stop.deferred, told = True, False
    for events in runner.play(end, lambda: stop.asked) if runner else session.play(end):
        yield events
        if runner and runner.fault and not told:
            told = True
            warn(None, f"the bot was disconnected at {format_time(runner.failed_at, 3)}: {runner.fault}")
        if keeper is not None and view is not None:
            apply_events(view, events, session.market.now)
            keeper.keep(closing=stop.asked or session.market.now >= end)
        if stop.asked:
            warn(journal.path if journal else None, f"stopped at {format_time(session.market.now, 3)}")
            return
