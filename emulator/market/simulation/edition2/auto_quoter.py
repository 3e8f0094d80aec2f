"""A member's auto-quoter quotes around the member's curves, not the market's, and leans on its position."""

import datetime
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from msgspec import Struct

from emulator.market.account import Account
from emulator.market.simulation.adjustments import Ints, stepped
from emulator.market.simulation.edition2.fair_values import FairValues, Flags, move_marks, no_flags, no_floats, no_ints
from emulator.market.simulation.edition2.quoters import Quoter, around, net_quote, round_down, round_up
from emulator.model.events import StrategiesChosen
from emulator.model.instruments.strategies import first_expiry, weights_of
from emulator.model.instruments.symbols import parse_series
from emulator.model.instruments.ticks import TICK_BREAK, Ticks
from emulator.model.measures.quote_widths import OPENING_WIDTHS, WIDEST_AT_THE_OPENING, WIDTH_AFTER_OPENING
from emulator.model.quote_terms import (
    USUAL_STRATEGIES,
    Adjustment,
    Guard,
    Profile,
    ProfileChoice,
    Terms,
    TermsTable,
    terms_for,
)
from emulator.model.top import Top
from emulator.model.units import CACHE, MAX_PRICE, MILLISECOND
from emulator.pricing.american import Floats
from emulator.pricing.smile_surface import SmileSurface

LATENCY = 100 * MILLISECOND
_HIGHEST_BIDS = np.array([top for top, _ in OPENING_WIDTHS])
_ALLOWED = np.array([*(width for _, width in OPENING_WIDTHS), WIDEST_AT_THE_OPENING])
_VEGA_OF_A_LEAN = 50
"""The class's net vega leans as much as a position of one size does, when it is this many sizes at the money."""
_BUSIEST = 40  # The largest vega among so many of the busiest series is the measure of one at the money.
_WORTH_A_NEW_LEAN, _MOST_ON_VEGA = 0.2, 0.6  # In half widths.

_Terms = tuple[Ints | int, Floats | float, Floats | float]


def _on_vega(shares: Floats) -> Floats:
    """Limit a lean on vega, so that a series which the member does not hold keeps some edge."""
    return np.minimum(np.maximum(shares, -_MOST_ON_VEGA), _MOST_ON_VEGA)


class GuardStop(Struct, frozen=True):
    """A stop records that a guard has switched an auto-quoter off."""

    resumes: int | None
    strategies: bool
    """This is true if the auto-quoter was quoting strategies too."""


@dataclass(slots=True, eq=False)
class AutoQuoter(Quoter):
    account: Account = field(default_factory=Account)
    terms: TermsTable = field(default_factory=dict)
    profile: ProfileChoice = "auto"
    in_force: Profile = "opening"
    reenter_after: int = 0
    most_strategies: int = USUAL_STRATEGIES
    """Where customers trade any strategy, it quotes up to this many of those with interest, and those `pinned`."""
    pinned: set[str] = field(default_factory=set)
    seen: int = 0
    """The auto-quoter last saw the stock at this price."""
    held: set[int] = field(default_factory=set)
    """The guard against crossing is holding back the quotes at these places in the arrays."""
    stop: GuardStop | None = None
    failed: Guard | None = None
    """This guard last stopped the auto-quoter, which has sent nothing since."""
    leans: Floats = field(default_factory=no_floats)
    marks: Floats = field(default_factory=no_floats)
    """The marks are the member's own values, which the auto-quoter is quoting around."""
    leeways: Floats = field(default_factory=no_floats)
    values: Floats = field(default_factory=no_floats)
    """These are the member's latest values, from which the marks may have been left behind."""
    adjustments: dict[str, Adjustment] = field(default_factory=dict)
    """Adjustments are kept by series. While there are any, the next three arrays hold them too."""
    bid_ticks: Ints = field(default_factory=no_ints)
    ask_ticks: Ints = field(default_factory=no_ints)
    pulled: Flags = field(default_factory=no_flags)
    vega_positions: Floats = field(default_factory=no_floats)
    """Each series leans on the class's net vega as if the member held this many more contracts of it."""
    _counted: list[Any] = field(default_factory=list, metadata=CACHE)

    def start_day(self, fair: FairValues, stream: str) -> None:
        Quoter.start_day(self, fair, stream)
        self.marks, self.leeways = np.full(len(fair.series), -np.inf), np.zeros(len(fair.series))
        self.seen, self.held = 0, set()
        self.vega_positions = no_floats()
        self.apply_terms(fair)

    def apply_terms(self, fair: FairValues) -> None:
        by_expiry: dict[datetime.date, Terms] = {}
        lean = self.account.usual_lean
        expiries = (parse_series(series).expiry for series in fair.series)
        chosen = [
            by_expiry.get(each) or by_expiry.setdefault(each, terms_for(self.terms, self.in_force, each, lean))
            for each in expiries
        ]
        sizes = np.array([terms.size for terms in chosen], dtype=np.int64)
        self._lay_out_adjustments(fair, sizes)
        self.spent |= sizes != self.sizes
        self.sizes, self.widths = sizes, np.array([terms.width for terms in chosen], dtype=float)
        self.leans = np.array([terms.lean for terms in chosen], dtype=float)
        self.due[:] = True

    def _lay_out_adjustments(self, fair: FairValues, sizes: Ints) -> None:
        count = len(fair.series) if self.adjustments else 0
        self.bid_ticks, self.ask_ticks = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.int64)
        self.pulled = np.zeros(count, dtype=bool)
        for series, each in self.adjustments.items():
            if (place := fair.place(series)) is not None:
                self.bid_ticks[place], self.ask_ticks[place] = each.bid_ticks, each.ask_ticks
                self.pulled[place], sizes[place] = each.pulled, each.size or sizes[place]

    def has_pulled(self, place: int) -> bool:
        return bool(self.adjustments and self.pulled[place])

    def own_values(self, fair: FairValues, stock: int, now: int) -> Floats:
        """Value every series by the member's own curves. Without `own_curves`, the market's fill any gaps."""
        if follower := self.account.follower:
            return follower.values(fair.series, self.account.price_seen(stock), now)
        own, frozen = self.account.surface, self.account.frozen_feed
        if not isinstance(own, SmileSurface) or (own.curves == fair.surface.curves and own.pins == fair.surface.pins):
            return fair.pricer.values(frozen[1], now) if frozen else fair.values
        stock = frozen[1] if frozen else stock
        if own.curves.keys() >= fair.surface.curves.keys():
            return own.pricer(fair.series).values(stock, now)
        values = np.array(own.values(fair.series, stock, now), dtype=float)
        return np.where(np.isnan(values), fair.values, values)

    def notice(self, fair: FairValues, moved: Ints, stock: int, now: int) -> None:
        values = self.own_values(fair, stock, now)
        self.values, halves = values, np.minimum(fair.half_widths, self._allowed(values, 0)) * self.widths
        if len(self.vega_positions):  # A quote that leans has less edge to lose on one side, so it follows sooner.
            halves = halves * (1 - np.abs(_on_vega(self.leans * self.vega_positions / self.sizes)))
        self.due |= move_marks(self.marks, self.leeways, values, halves)
        if (follower := self.account.follower) and fair.series and (self.account.options or len(self.vega_positions)):
            self._lean_on_vega(fair, follower.slopes(fair.series, self.account.price_seen(stock), now).vegas)
            self.due |= (self.bids > values) | ((self.asks < values) & (self.asks > 0))

    def _positions(self, fair: FairValues) -> Floats:
        """Return the member's position in each series. The array is made again only after the positions change."""
        options = self.account.options
        if self._counted[1:] != [options, fair.series]:
            positions = np.zeros(len(fair.series))
            for series, qty in options.items():
                if (place := fair.place(series)) is not None:
                    positions[place] = qty
            self._counted = [positions, dict(options), fair.series]
        counted: Floats = self._counted[0]
        return counted

    def _lean_on_vega(self, fair: FairValues, vegas: Floats) -> None:
        """Lean the whole class against its net vega, as a change of volatility would. Requote where that matters."""
        if not len(self.vega_positions):
            self.vega_positions = np.zeros(len(vegas))
        if (usual := float(vegas[fair.ranked[:_BUSIEST]].max())) > 0:
            net = float(np.sum(self._positions(fair) * vegas)) / (usual * _VEGA_OF_A_LEAN)
            wanted = net * np.minimum(vegas / usual, 1.0)
            rates = self.leans / self.sizes
            change = np.abs(_on_vega(rates * wanted) - _on_vega(rates * self.vega_positions))
            moved = (change >= _WORTH_A_NEW_LEAN) | self.due
            self.vega_positions[moved], self.due = wanted[moved], moved

    def lean_shares(self, fair: FairValues, places: Ints, size: Ints | int, lean: Floats | float) -> Floats:
        """Return the share of half its width by which each series' quote is lowered for the member's position. It is
        at most the whole, so that the quote never pays more than the value to get out."""
        shares = lean * self._positions(fair)[places] / size
        if len(self.vega_positions):
            shares += _on_vega(lean * self.vega_positions[places] / size)
        return np.clip(shares, -1.0, 1.0)

    def strategies_event(self, symbol: str) -> StrategiesChosen:
        return StrategiesChosen(self.name, symbol, self.most_strategies, tuple(sorted(self.pinned)))

    def mark_again(self, fair: FairValues, stock: int, now: int) -> None:
        """Mark every series afresh, because the member's curves or terms have changed."""
        self.leeways[:] = 0
        self.notice(fair, no_ints(), stock, now)

    def _allowed(self, values: Floats, increments: Ints | int) -> Floats:
        """Return the widest half spread allowed, given that the bid is below the value and prices round outwards."""
        opening = self.in_force == "opening"
        spreads = _ALLOWED[np.searchsorted(_HIGHEST_BIDS, values - 50)] if opening else WIDTH_AFTER_OPENING
        halves: Floats = np.subtract(spreads / 2, increments)
        return halves

    def wanted(self, fair: FairValues, places: Ints, ticks: Ticks) -> tuple[Ints, Ints]:
        terms = (self.sizes[places], self.widths[places], self.leans[places])
        bids, asks = self.on_terms(fair, places, self.marks[places], terms, ticks)
        if len(self.vega_positions):  # However stale its mark, a quote that leans is never through the value.
            values = self.values[places]
            bids = np.minimum(bids, round_down(np.floor(values).astype(np.int64), ticks))
            highest = ticks.floor(MAX_PRICE)
            asks = np.maximum(asks, np.minimum(round_up(np.ceil(values).astype(np.int64), ticks), highest))
        if self.adjustments:
            return stepped(bids, asks, self.bid_ticks[places], self.ask_ticks[places], ticks)
        return bids, asks

    def on_terms(
        self, fair: FairValues, places: Ints, values: Floats, terms: _Terms, ticks: Ticks
    ) -> tuple[Ints, Ints]:
        """Return bids and offers around `values`. `terms` are the size, the width and the lean."""
        size, width, lean = terms
        increments = np.where(values + 25 < TICK_BREAK, ticks.lowest, ticks.upper)
        halves = np.minimum(fair.half_widths[places], self._allowed(values, increments)) * width
        if self.account.options and np.any(lean):
            values = values - self.lean_shares(fair, places, size, lean) * halves
        return around(values, halves, ticks)

    def wanted_net(self, fair: FairValues, strategy: str) -> Top | None:
        terms = terms_for(self.terms, self.in_force, first_expiry(strategy))
        return net_quote(fair, self.marks, weights_of(strategy), terms.width, terms.size)
