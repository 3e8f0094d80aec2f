"""A bad day is made by one of these stresses, each of which Market control can send too."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.units import MILLISECOND

GAP, POINTS = 3, 10
_BETWEEN_ORDERS = 250 * MILLISECOND


class StressTarget(NamedTuple):
    user: str
    symbols: Sequence[str]
    curves: Sequence[ev.CurveFitted]
    direction: int
    """This is +1 or -1, by turns: a sweeper buys or sells, and a curve is too high or too low."""


class Stress(NamedTuple):
    name: str
    kind: Literal["fall", "rise", "call", "put", "straddle", "curve"]

    def commands(self, on: StressTarget) -> list[do.Command]:
        """Return the commands that apply the stress to every class at once."""
        match self.kind:
            case "fall" | "rise":
                percent = GAP if self.kind == "rise" else -GAP
                return [do.ShockMarket(percent) if on.symbols[1:] else do.GapStock(on.symbols[0], percent)]
            case "curve":
                error = on.direction * POINTS / 100
                return [
                    do.SetCurve(on.user, each.symbol, each.expiry, level=max(0.01, each.curve.level + error))
                    for each in on.curves
                ]
            case right:
                return [
                    do.Sweep(symbol, "buy" if on.direction > 0 else "sell", right, interval=_BETWEEN_ORDERS)
                    for symbol in on.symbols
                ]


STRESSES = (
    Stress(f"a fall of {GAP}%", "fall"),
    Stress(f"a rise of {GAP}%", "rise"),
    Stress("a sweep of calls", "call"),
    Stress("a sweep of puts", "put"),
    Stress("a sweep of straddles", "straddle"),
    Stress(f"a curve {POINTS} points wrong", "curve"),
)
