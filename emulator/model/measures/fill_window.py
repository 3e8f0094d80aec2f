"""The measures of Rule 804(g), over a market maker's recent fills.

The exchange removes quotes by them and the desk's meters show them. Running totals make a check cost the same
however many fills the period holds.
"""

from collections import deque
from dataclasses import dataclass, field
from fractions import Fraction

from msgspec import Struct

from emulator.model.commands import PercentBasis, Risk
from emulator.model.events import ComplexFill, Limit, RiskSet
from emulator.model.measures.risk_measures import COUNTS, LIMITS
from emulator.model.units import SIGN

_SCALE = 10**12  # Shares by series are summed as scaled whole numbers, so the sums cannot drift.
_NEAR = 1e-4  # Closer to the limit than this, the percentage is worked out exactly.


class Fill(Struct, frozen=True, gc=False):
    at: int
    seq: int
    key: str
    """The key is the series or the strategy that was quoted."""
    group: str
    """On the series basis, bought and sold shares offset each other within a group: C, P, or one strategy."""
    sign: int
    """The sign is +1 if the quote bought, and -1 if it sold."""
    units: int
    """This much of the quoted size traded."""
    volume: int
    vega: int
    delta: int

    @classmethod
    def of_series(cls, at: int, seq: int, series: str, sign: int, qty: int) -> "Fill":
        right = series[-9]
        return cls(at, seq, series, right, sign, qty, qty, sign * qty, sign * qty if right == "C" else -sign * qty)

    @classmethod
    def of_strategy(cls, fill: ComplexFill) -> "Fill":
        """The percentage counts the strategy's units, and the other measures count its legs' contracts."""
        legs = [cls.of_series(fill.at, fill.seq, leg.series, SIGN[leg.side], leg.qty) for leg in fill.legs]
        totals = {name: sum(getattr(leg, name) for leg in legs) for name in COUNTS}
        return cls(fill.at, fill.seq, fill.series, fill.series, SIGN[fill.side], fill.qty, **totals)


@dataclass(slots=True)
class _Share:
    group: str
    traded: int = 0
    left: int = 0

    def scaled(self) -> int:
        return self.traded * _SCALE // (self.traded + self.left) if self.traded else 0


@dataclass(slots=True)
class FillWindow:
    fills: deque[Fill] = field(default_factory=deque)
    units: int = 0
    volume: int = 0
    vega: int = 0
    delta: int = 0
    shares: dict[tuple[str, int], _Share] = field(default_factory=dict)
    net_share: dict[str, int] = field(default_factory=dict)

    def add(self, fill: Fill, left: int) -> None:
        """Count a fill that left `left` on that side of the quote."""
        self.fills.append(fill)
        self._count(fill, 1, left)

    def age(self, now: int, period: int) -> None:
        """Forget fills that are a whole period old."""
        while self.fills and now - self.fills[0].at >= period:
            self._count(self.fills.popleft(), -1, None)

    def _count(self, fill: Fill, direction: int, left: int | None) -> None:
        self.units += direction * fill.units
        self.volume += direction * fill.volume
        self.vega += direction * fill.vega
        self.delta += direction * fill.delta
        key = (fill.key, fill.sign)
        share = self.shares.get(key) or self.shares.setdefault(key, _Share(fill.group))
        before = share.scaled()
        share.traded += direction * fill.units
        if left is not None:
            share.left = left
        self.net_share[fill.group] = self.net_share.get(fill.group, 0) + fill.sign * (share.scaled() - before)
        if not share.traded:
            del self.shares[key]

    def measures(self, basis: PercentBasis, quoted: int) -> dict[Limit, float]:
        """Return each measure's reading, with `quoted` contracts now quoted in the class."""
        return {name: abs(getattr(self, name)) if name in COUNTS else self._percent(basis, quoted) for name in LIMITS}

    def exceeded(self, parameters: Risk | RiskSet, quoted: int) -> tuple[Limit, ...]:
        excess = self._percent(parameters.percent_basis, quoted) - parameters.percent
        if abs(excess) < _NEAR:
            over = self._exact_percent(parameters.percent_basis, quoted) > Fraction(str(parameters.percent))
        else:
            over = excess > 0
        passed: tuple[Limit, ...] = ()
        for name in LIMITS:
            if over if name == "percent" else abs(getattr(self, name)) > getattr(parameters, name):
                passed += (name,)
        return passed

    def _percent(self, basis: PercentBasis, quoted: int) -> float:
        if basis == "series":
            return 100 * sum(map(abs, self.net_share.values())) / _SCALE
        return 100 * self.units / (self.units + quoted) if self.units else 0.0

    def _exact_percent(self, basis: PercentBasis, quoted: int) -> Fraction:
        if basis == "class":
            return Fraction(100 * self.units, self.units + quoted or 1)
        net = dict.fromkeys(self.net_share, Fraction())
        for (_, sign), share in self.shares.items():
            net[share.group] += Fraction(100 * sign * share.traded, share.traded + share.left)
        return sum(map(abs, net.values()), Fraction())
