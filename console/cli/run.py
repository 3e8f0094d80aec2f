"""`openbell run`: plays a scenario, or continues a saved session, with no window."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import click
from msgspec.structs import replace

from console import signals
from console.cli.arguments import FILE, TIME
from console.cli.terminal import open_session, warn, write_lines
from console.collector import no_full_collections
from console.desk.storage.checkpointer import Checkpointer
from console.desk.storage.replay import view_at
from console.views.folds.apply import apply_events
from emulator.files import loading
from emulator.files.scenarios.expectations import Expectations
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import date_name
from emulator.model.scenario import Scenario
from emulator.model.sentences import cited, is_broadcast
from emulator.model.units import format_time, start_of_day
from emulator.model.wire import kind_of, to_line
from emulator.store.journal import SaveError
from emulator.store.session import Diverged, Session, rebuild


@click.command("run")
@click.argument("file", type=FILE, required=False)
@click.option("--json", "as_json", is_flag=True, help="Print one event a line, and nothing else.")
@click.option("--session", "out", type=FILE, metavar="OUT", help="Save to this new session file.")
@click.option(
    "--seed", type=click.IntRange(-(10**15), 10**15), metavar="N", help="Use this seed instead of the file's."
)
@click.option("--until", type=TIME, help="Stop at this time of the last day.")
def command(file: Path | None, as_json: bool, out: Path | None, seed: int | None, until: int | None) -> None:
    """Play FILE, or the demo, with no window, as fast as possible."""
    sys.exit(run(file, as_json=as_json, out=out, seed=seed, until=until))


def run(file: Path | None, *, as_json: bool, out: Path | None, seed: int | None, until: int | None) -> int:
    """Play a file. Returns the exit status: 1 if an `expect` failed."""
    try:
        with ExitStack() as stack:
            stop = stack.enter_context(signals.stopping())
            stack.enter_context(no_full_collections())
            if file is not None and loading.is_session(file):
                expectations = Expectations()
                scenario, batches = _continue(stack, file, out, seed, until, stop)
            else:
                scenario, expectations, remarks = loading.load(file)
                scenario, batches = _begin(stack, scenario, out, seed, until, stop)
                for remark in remarks:
                    warn(file, remark)
            narrator, kinds, checked = None if as_json else _Narrator(scenario), expectations.kinds, []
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


def _begin(
    stack: ExitStack,
    scenario: Scenario,
    out: Path | None,
    seed: int | None,
    until: int | None,
    stop: signals.StopRequest,
) -> tuple[Scenario, Iterator[list[ev.Event]]]:
    if seed is not None:
        scenario = replace(scenario, seed=seed)
    end = scenario.until if until is None else start_of_day(scenario.until) + until
    if end < scenario.start:
        raise InputError(f"--until {format_time(end, 0)} is before the run starts, at {format_time(scenario.start, 0)}")
    session = Session.start(scenario, out)
    if session.journal is not None:
        stack.callback(session.journal.close)
    return scenario, _play(session, end, stop)


def _continue(
    stack: ExitStack, file: Path, out: Path | None, seed: int | None, until: int | None, stop: signals.StopRequest
) -> tuple[Scenario, Iterator[list[ev.Event]]]:
    """A saved session's history, then what follows it."""
    journal = stack.enter_context(open_session(file))
    scenario, saved = journal.scenario, journal.end()
    if seed not in (None, scenario.seed):
        raise InputError(f"{file}: a saved session keeps its seed, {scenario.seed}")
    end = max(saved.clock, scenario.until)
    end = end if until is None else start_of_day(end) + until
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
        yield from journal.batches(until=saved.seq)
        if market is not None:
            yield from _play(Session(market, copy, saved.seq), end, stop)

    return scenario, batches()


def _play(session: Session, end: int, stop: signals.StopRequest) -> Iterator[list[ev.Event]]:
    """A simulated market is slow to play again, so its file gets checkpoints, and reopens and rewinds at once."""
    journal, keeper, view = session.journal, None, None
    if journal is not None and journal.scenario.simulations:
        view = view_at(journal, journal.end())
        keeper = Checkpointer(session, view)
    stop.deferred = True
    for events in session.play(end):
        yield events
        if keeper is not None and view is not None:
            apply_events(view, events, session.market.now)
            keeper.keep(closing=stop.asked or session.market.now >= end)
        if stop.asked:
            warn(journal.path if journal else None, f"stopped at {format_time(session.market.now, 3)}")
            return


class _Narrator:
    """A run told in sentences. Of a simulated market it tells the broadcasts, the openings and the user's trades."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._counts: Counter[str] = Counter()
        self._last: dict[tuple[type, object, object], str] = {}
        write_lines([f"{scenario.title or 'Scenario'}: {date_name(scenario.date)}, seed {scenario.seed}\n".encode()])

    def lines(self, events: list[ev.Event]) -> Iterator[bytes]:
        for event in events:
            self._counts[kind_of(event)] += 1
            if isinstance(event, ev.Trade):
                self._counts["contracts"] += event.qty
            if not self._scenario.simulations or self._is_news(event):
                yield f"{format_time(event.at, 3)}  {cited(event)}\n".encode()

    def _is_news(self, event: ev.Event) -> bool:
        if isinstance(event, ev.Trade):
            return self._scenario.user in (event.buyer, event.seller)
        if isinstance(event, ev.Rejected):
            return event.member == self._scenario.user or "#" not in (event.id or "")
        if isinstance(event, ev.ClassOpened | ev.Halted):
            self._last = {key: text for key, text in self._last.items() if key[1] != event.symbol}
        if isinstance(event, ev.Imbalance | ev.RapidBlocked | ev.RotationStarted):
            key, text = (type(event), event.symbol, getattr(event, "series", None)), cited(event)
            repeated, self._last[key] = self._last.get(key) == text, text
            return not repeated
        return is_broadcast(event) or isinstance(event, ev.Iteration)

    def summary(self, expectations: Expectations, failures: list[str]) -> bytes:
        counts = self._counts
        text = (
            f"Classes opened: {counts['class_opened']:,}. Trades: {counts['trade']:,}, for {counts['contracts']:,} "
            f"contracts. Imbalances: {counts['imbalance']:,}. Quote removals: {counts['quotes_removed']:,}. "
            f"Rejected: {counts['rejected']:,}.\n"
        )
        if expectations.kinds:
            text += f"Expectations failed: {len(failures)}.\n" if failures else "Every expectation was met.\n"
        return text.encode()
