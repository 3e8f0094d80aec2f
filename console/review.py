"""The commands that work on a saved session: report, tune and export."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from console import output
from console.headless import open_session
from console.tune import pool
from console.tune.study import NEVER, Grid, Result, Study, plan
from console.views import figures
from emulator.files.typed import inside
from emulator.model.errors import InputError
from emulator.model.sentences import figure, quotes_of
from emulator.model.units import SECOND, format_time, start_of_day
from emulator.store import export, moments
from emulator.store.journal import Progress

_BAR = 12


@contextmanager
def _progress(label: str) -> Iterator[Progress]:
    """On standard error, and only if that is a terminal."""
    bar = click.progressbar(length=1000, label=label, file=sys.stderr, hidden=not sys.stderr.isatty())
    with bar:
        yield lambda done: bar.update(max(0, round(1000 * done) - bar.pos))


def report(session: Path, out: Path) -> None:
    from console.report import page

    output.check_target(out)
    with open_session(session) as journal, _progress("Reading") as progress:
        output.write_text(out, page.render(journal, progress))


def keep_as_test(session: Path, out: Path, until: int | None) -> None:
    output.check_target(out)
    with open_session(session) as journal, _progress("Checking") as progress:
        moment = journal.end()
        if until is not None:
            first, time = journal.scenario.start, start_of_day(moment.clock) + until
            if not first <= time <= moment.clock:
                span = f"{format_time(first, 0)} to {format_time(moment.clock, 3)}"
                raise InputError(f"{session}: --until {format_time(time, 0)} is outside the session, {span}")
            moment = moments.at_time(journal, time)
        text = export.as_test(journal, moment, json=out.suffix.lower() == ".json", progress=progress)
        output.write_text(out, text)


def tune(session: Path, grid: Grid, *, workers: int | None, as_json: bool) -> None:
    with open_session(session) as journal:
        study = plan(journal, grid)
    with _progress(f"{len(study.trials):,} runs") as progress, inside(str(session)):
        results = pool.run(study, progress, workers)
    text = json.dumps(_as_wire(study, results)) if as_json else "\n".join(_as_table(study, results))
    sys.stdout.buffer.write(f"{text}\n".encode())


def _as_wire(study: Study, results: list[Result]) -> dict[str, object]:
    return {
        "symbol": study.grid.symbol,
        "book": study.grid.book,
        "reenter_after": None if study.reentry == NEVER else study.reentry / SECOND,
        "results": [
            {
                "parameters": {name: value / SECOND if name == "period" else value for name, value in result.changes},
                "runs": [
                    {"seed": study.scenario.seed + extra, "removals": run.removals, "time_out": run.time_out / SECOND,
                     "pnl": f"{run.profit / 100:.2f}", "contracts": run.contracts}
                    for extra, run in enumerate(result.outcomes)
                ],
            }
            for result in results
        ],
    }  # fmt: skip


def _as_table(study: Study, results: list[Result]) -> Iterator[str]:
    grid, scenario, means = study.grid, study.scenario, [result.mean for result in results]
    seeds = f", the mean of {grid.seeds} seeds" if grid.seeds > 1 else ""
    yield (
        f"{scenario.title or 'Session'}: {scenario.user}'s {quotes_of(grid.book)} in {grid.symbol or 'every class'}, "
        f"to {format_time(scenario.until, 0)}{seeds}"
    )

    def bar(value: float, field: str) -> str:
        most = max(abs(getattr(mean, field)) for mean in means) or 1
        return (("#" if value > 0 else "-") * round(_BAR * abs(value) / most)).ljust(_BAR)

    rows = [("Parameters", "Removals", "", "Time out", "", "P&L", "", "Contracts")]
    rows += [
        (result.name, figure(mean.removals), bar(mean.removals, "removals"), figures.duration(mean.time_out),
         bar(mean.time_out, "time_out"), figures.signed(mean.profit / 100), bar(mean.profit, "profit"),
         f"{mean.contracts:,.0f}")
        for result, mean in zip(results, means, strict=True)
    ]  # fmt: skip
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *rest in rows:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
    yield study.reentry_note
