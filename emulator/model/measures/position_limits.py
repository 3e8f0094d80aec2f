"""Position limits and their exemptions (Rules 412, 413) are measured and shown, never enforced."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import ceil
from typing import NamedTuple

from emulator.model.events import PositionReport
from emulator.model.instruments.symbols import parse_series
from emulator.model.settings import Settings
from emulator.model.units import SHARES_PER_CONTRACT

BOX_MULTIPLE = 5


class Holding(NamedTuple):
    """A holding is what one member holds in one class."""

    symbol: str
    settings: Settings
    options: Mapping[str, int]
    shares: int
    stock: int | None
    deltas: Mapping[str, float | None]

    def net_delta(self) -> float:
        """Return the net delta in shares. An option that cannot be priced counts as a delta of one."""
        total = float(self.shares)
        for series, qty in self.options.items():
            delta = self.deltas.get(series)
            total += qty * SHARES_PER_CONTRACT * ((1 if series[-9] == "C" else -1) if delta is None else delta)
        return total


def measure(member: str, holding: Holding, everything: Sequence[Holding], delta_neutral: bool) -> PositionReport:
    """Measure a holding against its limit. `everything` is all that the member holds, for the sake of hedge groups."""
    limit, ladders = holding.settings.position_limit, _Ladders(holding.options)
    bullish, bearish = ladders.side(1), ladders.side(-1)
    lots, direction = abs(holding.shares) // SHARES_PER_CONTRACT, 1 if holding.shares > 0 else -1
    # Boxes go first, as they need no stock; then the hedges that cover two contracts with one lot.
    boxed = 2 * ladders.take_boxes(BOX_MULTIPLE * limit // 2)
    converted = ladders.take_synthetics(-direction, lots)
    collared = ladders.take_collars(lots - converted) if direction > 0 else 0
    covered = min(lots - converted - collared, ladders.side(-direction))
    hedged = 2 * (converted + collared) + covered
    counted = (bullish - boxed - hedged * (direction < 0), bearish - boxed - hedged * (direction > 0))

    net = _group_delta(holding, everything)
    equivalent = ceil(abs(round(net)) / SHARES_PER_CONTRACT)
    if delta_neutral:
        counted = (equivalent * (net > 0), equivalent * (net < 0))
    return PositionReport(
        member, holding.symbol, limit, bullish, bearish, boxed, 2 * converted * (direction > 0),
        2 * converted * (direction < 0), 2 * collared, covered, delta_neutral, round(net), equivalent, *counted,
        over=max(counted) > limit, rule="413(a)(7)" if delta_neutral else "413(a)",
    )  # fmt: skip


def _group_delta(holding: Holding, everything: Sequence[Holding]) -> float:
    """Add a hedge group's deltas by their dollar value, and put them in this class's shares, as 413(a)(7)(A) says."""
    total, group = holding.net_delta(), holding.settings.hedge_group
    for other in everything if group else ():
        if other.settings.hedge_group == group and other.symbol != holding.symbol and other.stock and holding.stock:
            total += other.net_delta() * other.stock / holding.stock
    return total


class _Ladders:
    """Ladders hold calls and puts by expiry and strike. Each exemption takes out the contracts that it has used."""

    def __init__(self, options: Mapping[str, int]) -> None:
        self._expiries: dict[tuple[str, datetime.date], dict[int, list[int]]] = defaultdict(dict)
        for series, qty in options.items():
            contract = parse_series(series)
            self._expiries[contract.root, contract.expiry].setdefault(contract.strike, [0, 0])[
                contract.right == "P"
            ] += qty

    def _ladders(self) -> Iterator[list[list[int]]]:
        return ([strikes[strike] for strike in sorted(strikes)] for _, strikes in sorted(self._expiries.items()))

    def side(self, sign: int) -> int:
        """Count long calls and short puts for +1, or short calls and long puts for -1."""
        return sum(max(0, sign * calls) + max(0, -sign * puts) for ladder in self._ladders() for calls, puts in ladder)

    def take_boxes(self, most: int) -> int:
        taken = 0
        for ladder in self._ladders():
            boxes = min(most - taken, *(sum(_synthetics(rung, sign) for rung in ladder) for sign in (1, -1)))
            taken += min(_take_synthetics(ladder, sign, boxes) for sign in (1, -1))
        return taken

    def take_synthetics(self, sign: int, most: int) -> int:
        """Against stock, a short synthetic is a conversion and a long one a reversal."""
        taken = 0
        for ladder in self._ladders():
            taken += _take_synthetics(ladder, sign, most - taken)
        return taken

    def take_collars(self, most: int) -> int:
        """Take out collars, each of which is a long put and a short call of the same expiry at a higher strike."""
        taken = 0
        for ladder in self._ladders():
            for number, above in enumerate(ladder):
                for below in ladder[:number] if above[0] < 0 else ():
                    pairs = max(0, min(most - taken, -above[0], below[1]))
                    above[0], below[1], taken = above[0] + pairs, below[1] - pairs, taken + pairs
        return taken


def _synthetics(rung: list[int], sign: int) -> int:
    return max(0, min(sign * rung[0], -sign * rung[1]))


def _take_synthetics(ladder: list[list[int]], sign: int, most: int) -> int:
    taken = 0
    for rung in ladder:
        pairs = min(most - taken, _synthetics(rung, sign))
        rung[0], rung[1], taken = rung[0] - sign * pairs, rung[1] + sign * pairs, taken + pairs
    return taken
