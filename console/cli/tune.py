"""`openbell tune`: replays a saved session under other risk parameters."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from console.cli.arguments import FILE
from console.cli.terminal import open_session, progress_bar
from console.tune import worker_pool
from console.tune.study import NEVER, PARAMETERS, Grid, Result, Study, parse_reentry, parse_values, plan
from console.views import figures
from emulator.files.conversion import inside
from emulator.model.sentences import figure, quotes_of
from emulator.model.units import SECOND, format_time

_BAR = 12


@click.command("tune")
@click.argument("session", type=FILE)
@click.option("--period", metavar="SECONDS,...", help="Periods to try.")
@click.option("--volume", metavar="N,...", help="Volume limits to try.")
@click.option("--percent", metavar="N,...", help="Percent limits to try.")
@click.option("--vega", metavar="N,...", help="Vega limits to try.")
@click.option("--delta", metavar="N,...", help="Delta limits to try.")
@click.option("--symbol", metavar="S", help="Tune and measure this class only.")
@click.option("--book", type=click.Choice(["simple", "complex"]), default="simple", help="Which parameter set.")
@click.option("--seeds", type=click.IntRange(1), default=1, metavar="N", help="Try each on this many markets.")
@click.option("--reenter", metavar="SECONDS|never", help="When to re-enter after a removal that the session lacks.")
@click.option("--jobs", "workers", type=click.IntRange(1), metavar="N", help="Use this many cores, not all.")
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
def command(session: Path, reenter: str | None, workers: int | None, as_json: bool, **given: Any) -> None:
    """Play a saved session again under other risk parameters.

    Every combination of the values is tried, beside the session as it was played. A list is `100,200,400`, or
    `100..400/100`.
    """
    tried = {}
    for name in PARAMETERS:
        with inside(f"--{name}"):
            tried[name] = parse_values(name, given.pop(name) or "")
    with inside("--reenter"):
        reentry = None if reenter is None else parse_reentry(reenter)
    grid = Grid(tried, reentry=reentry, **given)
    with open_session(session) as journal:
        study = plan(journal, grid)
    with progress_bar(f"{len(study.trials):,} runs") as progress, inside(str(session)):
        results = worker_pool.run(study, progress, workers)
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
