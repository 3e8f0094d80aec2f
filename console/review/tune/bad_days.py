"""A bad day is made by one of these stresses, each of which Market control can send too."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.units import MILLISECOND

GAP, POINTS = 3, 10
_BETWEEN_ORDERS = 250 * MILLISECOND


class Victims(NamedTuple):
    user: str
    symbols: Sequence[str]
    curves: Sequence[ev.CurveFitted]
    way: int
    """This is +1 or -1, by turns: a sweeper buys or sells, and a curve is too high or too low."""


class Trouble(NamedTuple):
    name: str
    kind: Literal["fall", "rise", "call", "put", "straddle", "curve"]

    def commands(self, on: Victims) -> list[do.Command]:
        """Return the commands that apply the stress to every class at once."""
        match self.kind:
            case "fall" | "rise":
                percent = GAP if self.kind == "rise" else -GAP
                return [do.ShockMarket(percent) if on.symbols[1:] else do.GapStock(on.symbols[0], percent)]
            case "curve":
                error = on.way * POINTS / 100
                return [
                    do.SetCurve(on.user, each.symbol, each.expiry, level=max(0.01, each.curve.level + error))
                    for each in on.curves
                ]
            case right:
                return [
                    do.Sweep(symbol, "buy" if on.way > 0 else "sell", right, interval=_BETWEEN_ORDERS)
                    for symbol in on.symbols
                ]


TROUBLES = (
    Trouble(f"a fall of {GAP}%", "fall"),
    Trouble(f"a rise of {GAP}%", "rise"),
    Trouble("a sweep of calls", "call"),
    Trouble("a sweep of puts", "put"),
    Trouble("a sweep of straddles", "straddle"),
    Trouble(f"a curve {POINTS} points wrong", "curve"),
)
