"""`openbell tune` replays a saved session under other risk parameters."""

import json
import sys
from collections.abc import Callable, Iterator
from math import isfinite
from pathlib import Path
from statistics import fmean
from typing import Any

import click

from console.cli.arguments import FILE, bot_options
from console.cli.terminal import aligned, open_session, progress_bar
from console.review.tune import wording
from console.review.tune.findings import Comparison, Findings, investigate
from console.review.tune.intervals import Difference
from console.review.tune.study import (
    NEVER,
    NO_LIMIT,
    PARAMETERS,
    USUAL_SEEDS,
    Changes,
    Grid,
    name_of,
    parse_reentry,
    parse_values,
    spell,
)
from console.views import figures
from emulator.files.conversion import inside
from emulator.model.measures.risk_measures import MEASURES
from emulator.model.sentences import figure, quotes_of
from emulator.model.units import SECOND, format_time

_BAR = 12


def _limit_options(command: Callable[..., None]) -> Callable[..., None]:
    for each in reversed(MEASURES.values()):
        command = click.option(f"--{each.name}", metavar="N,...", help=f"{each.title} limits to try.")(command)
    return command


@click.command("tune")
@click.argument("session", type=FILE)
@click.option("--period", metavar="SECONDS,...", help="Periods to try.")
@_limit_options
@click.option("--symbol", metavar="S", help="Tune and measure this class only.")
@click.option("--book", type=click.Choice(["simple", "complex"]), default="simple", help="Which parameter set.")
@click.option("--market-wide", is_flag=True, help="Tune the market-wide limit instead.")
@click.option("--removals", metavar="N,...", help="Market-wide limits to try.")
@click.option("--seeds", type=click.IntRange(1), metavar="N", help=f"Try each on this many markets, not {USUAL_SEEDS}.")
@click.option("--reenter", metavar="SECONDS|never", help="When to re-enter after a removal that the session lacks.")
@click.option("--jobs", "workers", type=click.IntRange(1), metavar="N", help="Use this many cores, not all.")
@bot_options
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
def command(session: Path, reenter: str | None, workers: int | None, as_json: bool, **given: Any) -> None:
    """Play a saved session again under other risk parameters.

    Every combination of the values is tried, beside the session as it was played. A list is `100,200,400`, or
    `100..400/100`. With no values, it proposes some from the session's fills, and recommends a range for each limit.
    """
    tried = {}
    for name in (*PARAMETERS, "removals"):
        with inside(f"--{name}"):
            tried[name] = parse_values(name, given.pop(name) or "")
    with inside("--reenter"):
        reentry = None if reenter is None else parse_reentry(reenter)
    given["market_wide"] |= bool(tried["removals"])
    with open_session(session) as journal, progress_bar("Tuning") as progress:
        found = investigate(journal, Grid(tried, reentry=reentry, **given), progress, workers)
    text = json.dumps(_as_wire(found)) if as_json else "\n".join(_as_text(found))
    sys.stdout.buffer.write(f"{text}\n".encode())


def _as_wire(found: Findings) -> dict[str, object]:
    study = found.study
    return {
        "symbol": study.grid.symbol,
        "book": study.grid.book,
        "reenter_after": None if study.reentry == NEVER else study.reentry / SECOND,
        "results": [
            {
                "parameters": _parameters(result.changes),
                "runs": [
                    {"seed": seed, "removals": run.removals, "time_out": run.time_out / SECOND,
                     "pnl": _dollars(run.profit), "contracts": run.contracts}
                    for seed, run in zip(study.seeds, result.runs, strict=True)
                ],
                "difference": _interval(study.gain(result, found.results[0])),
            }
            for result in found.results
        ],
        "market_wide": study.grid.market_wide,
        "weighed": found.comparison and _comparison_as_wire(found.comparison),
        "notes": [found.certainty, *found.notes],
    }  # fmt: skip


def _comparison_as_wire(comparison: Comparison) -> dict[str, object]:
    played = comparison.candidates[0]
    return {
        "symbols": list(comparison.trial.scenario.simulations),
        "reenter_after": comparison.trial.wait / SECOND,
        "candidates": [
            {
                "parameters": _parameters(each.changes),
                "removals": each.removals,
                "business": _interval(each.trades_over(played), 1),
                "ordinary_day": _interval(each.earns_over(played)),
                "bad_day": _interval(each.saves_over(played)),
                "troubles": {name: _dollars(fmean(day.markout for day in days)) for name, days in each.bad.items()},
                "worst": _dollars(each.worst[0]),
            }
            for each in comparison.candidates
        ],
        "advice": [{"limit": each.limit, "range": each.span, "reason": each.reason} for each in comparison.advice],
        "recommended": _parameters(comparison.recommended),
    }


def _parameters(changes: Changes) -> dict[str, float | None]:
    return {
        name: value / SECOND if name == "period" else None if value == NO_LIMIT else value for name, value in changes
    }


def _dollars(cents: float) -> str:
    return f"{cents / 100:.2f}"


def _interval(difference: Difference, unit: int = 100) -> dict[str, str | None]:
    margin = f"{difference.margin / unit:.2f}" if isfinite(difference.margin) else None
    return {"mean": f"{difference.mean / unit:.2f}", "margin": margin, "verdict": wording.verdict(difference) or "same"}


def _as_text(found: Findings) -> Iterator[str]:
    study, means = found.study, [result.mean for result in found.results]
    grid, scenario = study.grid, study.scenario
    seeds = f", the mean of {grid.seeds} seeds" if study.seeds[1:] else ""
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
        for result, mean in zip(found.results, means, strict=True)
    ]  # fmt: skip
    yield from aligned(rows)
    yield study.reentry_note
    if gains := [(result.name, study.gain(result, found.results[0])) for result in found.results[1:]]:
        yield ""
        gained = [(name, wording.money(gain), wording.verdict(gain)) for name, gain in gains]
        yield from aligned([("Parameters", "P&L against as played", ""), *gained])
    yield found.certainty
    if found.comparison:
        yield from _comparison_as_text(found.comparison)
    yield from found.notes


def _comparison_as_text(comparison: Comparison) -> Iterator[str]:
    played = comparison.candidates[0]
    rows = [("Parameters", "Removals", "Business", "Ordinary day, $", "", "Bad day, $", "", "Worst day, $")]
    for each in comparison.candidates:
        earns, saves = each.earns_over(played), each.saves_over(played)
        sides = (wording.money(earns), wording.verdict(earns), wording.money(saves), wording.verdict(saves))
        business, worst = wording.percent(each.trades_over(played)), figures.signed(each.worst[0] / 100)
        rows.append((each.name, figure(each.removals), *((business, *sides) if each.changes else ("",) * 5), worst))
    yield f"\n{comparison.subject} on ordinary and bad days, against as played"
    yield from aligned(rows)
    yield f"{comparison.method}\n"
    for advice in comparison.advice:
        yield f"{advice.limit.title()}: {advice.range} (now {spell(advice.limit, advice.present)}). {advice.reason}"
    if comparison.recommended:
        yield f"Recommended: {name_of(comparison.recommended)}."
