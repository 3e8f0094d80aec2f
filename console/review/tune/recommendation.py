"""This module makes Tune's recommendation: a range for one limit, and the reason for it.

Nobody knows how often bad days come, so the two sides are not added up. The range starts at the tightest value that
ordinary business hardly notices, and ends at the loosest that keeps half of what that one saves.
"""

from collections.abc import Mapping
from typing import NamedTuple

from console.review.tune import wording
from console.review.tune.candidates import Candidate
from console.review.tune.study import NO_LIMIT, spell
from console.review.tune.trial_days import ORDINARY_LASTS
from emulator.model.units import MINUTE, SECOND

BEARABLE = 2
"""A limit may give up this percentage of an ordinary day's contracts."""
BEARABLE_REMOVALS = 0.25
"""A limit may fire this often on an ordinary day. A removal that missed no business is still a false alarm."""
FEWEST_SEEDS, FEWEST_FILLS = 3, 30


class Advice(NamedTuple):
    limit: str
    present: float
    span: tuple[float, float] | None
    """This is the recommended range, or None if the evidence is too thin."""
    reason: str

    @property
    def value(self) -> float:
        """Return the value within the range that is nearest to the present limit."""
        return self.present if self.span is None else min(max(self.present, self.span[0]), self.span[1])

    @property
    def range(self) -> str:
        if self.span is None:
            return "no advice"
        low, high = (spell(self.limit, each) for each in self.span)
        return f"about {low}" if low == high else f"{low} to {high}"


def _span(time: float) -> str:
    return f"{time / SECOND:.0f} s" if time < 2 * MINUTE else f"{time / MINUTE:.0f} min"


def advise(limit: str, present: float, tried: Mapping[float, Candidate]) -> Advice:
    """Recommend a range for a limit. `tried` is keyed by the limit's value, and must include NO_LIMIT."""
    none, values = tried[NO_LIMIT], sorted(set(tried) - {NO_LIMIT})

    def withheld(reason: str) -> Advice:
        return Advice(limit, present, None, reason)

    if len(none.ordinary) < FEWEST_SEEDS:
        return withheld(f"It takes at least {FEWEST_SEEDS} seeds to tell a saving from luck.")
    if (fills := sum(day.fills for day in none.ordinary)) < FEWEST_FILLS:
        return withheld(f"The ordinary days had {fills} fills in all, too few to tell what it costs: try more seeds.")
    lost = {value: -tried[value].trades_over(none).mean for value in values}
    saved = {value: tried[value].saves_over(none) for value in values}
    alarms = {value: tried[value].removals - none.removals for value in values}
    too_tight = [value for value in values if lost[value] > BEARABLE or alarms[value] > BEARABLE_REMOVALS][-1:]
    bearable = [value for value in values if [value] > too_tight]

    def cost(value: float) -> str:
        return f"gives up {wording.business_lost(tried[value].trades_over(none))}"

    def nuisance(value: float) -> str:
        often = f" removes you every {_span(ORDINARY_LASTS / alarms[value])} and" if alarms[value] > 0 else ""
        return f"{spell(limit, value)}{often} {cost(value)}"

    others = list(map(nuisance, too_tight))
    if not bearable:
        return withheld(f"Even {others[0]}: try looser values.")
    if not (useful := [value for value in bearable if saved[value].sign > 0]):
        first = bearable[0]
        finding = (
            f"From {spell(limit, first)} up it changed no bad day, with your other limits and guards as they are"
            if all(saved[value].is_nil for value in bearable)
            else f"Cannot tell that it helps: {spell(limit, first)} saves {wording.dollars(saved[first])} on a bad day"
        )
        return withheld("; ".join([finding, *others]) + ".")
    low = useful[0]
    high = max(value for value in useful if saved[value].mean >= saved[low].mean / 2)
    for value in [value for value in values if value > high][:1]:
        kept = "saves under half as much" if saved[value].mean < saved[low].mean / 2 else "may save nothing"
        others.append(f"{spell(limit, value)} {kept}")
    finding = f"Against no limit, {spell(limit, low)} saves {wording.dollars(saved[low])} on a bad day and {cost(low)}"
    return Advice(limit, present, (low, high), "; ".join([finding, *others]) + ".")
