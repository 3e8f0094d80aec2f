"""This module writes the scorecard that `openbell run --seeds` prints."""

import json
from collections.abc import Iterator, Sequence
from math import isfinite
from statistics import fmean

from console.cli.terminal import aligned
from console.review.scorecard import Score
from console.review.tune.intervals import CONFIDENCE, Difference, paired
from console.views import figures
from emulator.model.scenario import Scenario
from emulator.model.sentences import figure
from emulator.model.units import SECOND, format_time

_MOST_NAMED = 8


def _profit(scores: Sequence[Score]) -> Difference:
    return paired((each.profit for each in scores), [0] * len(scores))


def _mean(scores: Sequence[Score], name: str) -> float | None:
    known = [value for each in scores if (value := getattr(each, name)) is not None]
    return fmean(known) if known[1:] else known[0] if known else None


def as_json(scores: Sequence[Score]) -> str:
    def table(some: Sequence[Score]) -> dict[str, object]:
        wait = _mean(some, "time_to_open")
        return {
            "pnl": f"{_profit(some).mean / 100:.2f}",
            "time_to_open": None if wait is None else round(wait / SECOND, 6),
            **{name: _mean(some, name) for name in ("contracts", "shares", "left_shut", "removals", "time_quoted")},
        }

    margin = _profit(scores).margin
    return json.dumps({
        "runs": [
            {"seed": each.seed, **table([each]), "disconnected": each.fault, "auto_quoted": each.auto_quoted}
            for each in scores
        ],
        "mean": table(scores) | {"pnl_margin": f"{margin / 100:.2f}" if isfinite(margin) else None},
    })  # fmt: skip


def as_text(scenario: Scenario, scores: Sequence[Score]) -> Iterator[str]:
    def row(name: str, some: Sequence[Score]) -> tuple[str, ...]:
        wait, quoted = _mean(some, "time_to_open"), _mean(some, "time_quoted")
        return (
            name,
            figures.signed(_profit(some).mean / 100),
            *(f"{_mean(some, name):,.0f}" for name in ("contracts", "shares")),
            "" if wait is None else f"{wait / SECOND:,.1f} s",
            *(figure(_mean(some, name) or 0) for name in ("left_shut", "removals")),
            "" if quoted is None else f"{quoted:.1%}",
        )

    yield f"{scenario.title or 'Scenario'}: {scenario.user} to {format_time(scenario.until, 0)}"
    headings = ("Seed", "P&L, $", "Contracts", "Shares", "Time to open", "Left shut", "Removals", "Time quoted")
    rows = [row(f"{each.seed}{', disconnected' * bool(each.fault)}", [each]) for each in scores]
    yield from aligned([headings, *rows, row("Mean", scores)])
    if isfinite((profit := _profit(scores)).margin):
        doubt = "" if profit.sign or profit.is_nil else ", which spans zero"
        mean, margin = figures.signed(profit.mean / 100), f"{profit.margin / 100:,.0f}"
        yield f"P&L: {mean} ± {margin} dollars, its {CONFIDENCE:.0%} interval{doubt}."
    else:
        yield "One seed gives no interval."
    if left := list(dict.fromkeys(symbol for each in scores for symbol in each.auto_quoted)):
        named = ", ".join(left) if len(left) <= _MOST_NAMED else f"{len(left):,} classes"
        yield f"This is not the bot's work alone: the desk's auto-quoter was still quoting {named} at the end."
    yield from (f"On seed {each.seed} the bot was disconnected: {each.fault}." for each in scores if each.fault)
