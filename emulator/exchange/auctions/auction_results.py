"""An auction ends with the best price first, Priority Customers first within it, and nothing traded through."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from emulator.exchange.auctions import directed
from emulator.exchange.complex import complex_matching
from emulator.exchange.complex.leg_markets import LegMarkets
from emulator.exchange.core import ledger
from emulator.exchange.core.allocation import Shares, Sharing, allocate, last_in_line
from emulator.exchange.core.book import Interest, Level, RunningAuction
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import continuous, incoming
from emulator.model.events import AuctionEnded, AuctionOutcome, Replaced
from emulator.model.units import MAX_PRICE, OPPOSITE, SIGN, reaches

CONTRA_PERCENT = 40


class _Result(NamedTuple):
    qty: int
    carry_out: Callable[[], None]


def conclude(state: ExchangeState, auction: RunningAuction) -> None:
    order, rule = auction.window.order, auction.window.rule
    allocation = _Allocation(state, auction)
    outcome, result = {"solicitation": allocation.solicitation, "block": allocation.block}.get(
        auction.kind, allocation.crossing
    )()
    early = state.now < auction.window.ends
    state.emit(AuctionEnded(order.terms.id, auction.kind, outcome, result.qty if result else 0, early, rule=rule))
    ledger.lift(state, order)
    if result is not None:
        result.carry_out()
    if order.leaves and auction.directed:  # The contra side could not trade. It is still last, and still guarantees.
        directed.finish(state, auction.directed, "811(d)" if auction.directed.guarantee else "811(e)(1)")
    elif order.leaves:
        ledger.cancel(state, order, "trade_through" if outcome == "market_moved" else "auction", rule)
    quote_removal.check_limits(state)


def suspend(state: ExchangeState, auction: RunningAuction) -> None:
    """End an auction because trading has stopped. The contra side and responses lapse, and the order waits."""
    order, rule = auction.window.order, auction.window.rule
    state.emit(AuctionEnded(order.terms.id, auction.kind, "suspended", 0, rule=rule))
    ledger.lift(state, order)
    ticks = state.classes[order.book.symbol].ticks
    if order.price is not None and not order.book.legs and not ticks.is_valid(order.price):
        # An auction runs in cents and the book does not, so it takes the nearest valid price within its limit.
        price = ticks.floor(order.price) if order.side == "buy" else ticks.ceil(order.price)
        if not 0 < price <= MAX_PRICE:
            ledger.cancel(state, order, "auction", rule)
            return
        order.price = price
        state.emit(Replaced(order.terms.id, price, order.leaves, order.leaves, kept_place=False, rule="710"))
    incoming.wait(state, order)


class _Allocation:
    def __init__(self, state: ExchangeState, auction: RunningAuction) -> None:
        self.state, self.auction, self.window, self.order = state, auction, auction.window, auction.window.order
        order, self.price = self.order, auction.window.price
        self.share = last_in_line(auction.contra, allocate) if auction.directed and auction.contra else allocate
        terms = (OPPOSITE[order.side], self.price, order.leaves, 0, order.leaves)
        self.contra = Interest(None, auction.contra or "", "firm", order.book, *terms, role="contra")

    def _inside(self, party: Interest) -> Interest:
        """Reprice a response that would trade through the market: an offer below the best bid counts as at that bid."""
        beside = self.order.book.national_best(self.order.side)
        is_inside = beside is None or reaches(self.order.side, party.price, beside)
        return party if is_inside else replace(party, price=beside)

    def _levels(self, limit: int, extras: list[Interest]) -> list[Level]:
        away = self.order.book.away_best[OPPOSITE[self.order.side]]
        worst = away if away is not None and reaches(self.order.side, limit, away) else limit
        return continuous.pooled(self.state, self.order, extras, worst)

    def _responses(self) -> list[Interest]:
        responses = [self._inside(response) for response in self.window.responses]
        if not self.order.book.legs:
            return responses
        # One that is priced through the legs counts at the nearest price that can trade.
        markets = LegMarkets(self.state, self.order)
        nearest = (markets.nearest(response.price or 0, self.price) for response in responses)
        return [
            replace(each, price=found.net) if found else each for each, found in zip(responses, nearest, strict=True)
        ]

    def _work_out(self, levels: list[Level], limit: int, share: Sharing, *, legs: bool = True) -> _Result:
        state, order, rule = self.state, self.order, self.window.rule
        if order.book.legs:  # 716.08: it gets the legs' net price if that is better.
            planned = complex_matching.plan(state, order, levels, share, limit, legs=legs)
            return _Result(planned.qty, partial(complex_matching.execute, state, order, planned, rule))
        return self._result_of(continuous.plan(state, order, levels, share))

    def _result_of(self, matches: list[continuous.Match]) -> _Result:
        execute = partial(continuous.execute, self.state, self.order, matches, self.window.rule)
        return _Result(sum(qty for _, _, qty, _ in matches), execute)

    def _against_all(self, limit: int) -> _Result:
        return self._work_out(self._levels(limit, self._responses()), limit, self.share)

    def crossing(self) -> tuple[AuctionOutcome, _Result]:
        """Allocate a price improvement or facilitation auction."""
        levels = self._levels(self.price, [*self._responses(), self._inside(self.contra)])
        result = self._work_out(levels, self.price, self._with_contra)
        return "allocated" if result.qty == self.order.leaves else "market_moved", result

    def _with_contra(self, level: Level, qty: int) -> Shares:
        """Serve the start price in turn: Priority Customers, the contra side's 40%, the others, the contra again."""
        if level.price != self.price:
            return self.share(level, qty)
        excluded = self.auction.contra if self.auction.directed else None
        rivals = Level.of(level.price, (each for each in level if each.role != "contra" and each.member != excluded))
        first = allocate(Level(level.price, priority=rivals.priority), qty)
        left = qty - sum(size for size, _ in first.values())
        kept = min(left, max(1, self.window.qty * CONTRA_PERCENT // 100))
        others = allocate(Level(level.price, others=rivals.others, behind=rivals.behind), left - kept)
        rest = left - sum(size for size, _ in others.values())
        return first | ({self.contra: (rest, "contra")} if rest else {}) | others

    def solicitation(self) -> tuple[AuctionOutcome, _Result | None]:
        """Allocate a solicitation, which fills the whole order or none of it."""
        order, better_limit = self.order, self.price - SIGN[self.order.side]
        if (better := self._against_all(better_limit)).qty == order.leaves:
            return "improved", better
        customer = self._customer_rests()
        better_rests = self._work_out(self._levels(better_limit, []), better_limit, allocate).qty
        if not customer and not better_rests:
            alone = [
                Level.of(level.price, [self.contra])
                for level in self._levels(self.price, [self._inside(self.contra)])
                if level.price == self.price
            ]
            cross = self._work_out(alone, self.price, lambda _, qty: {self.contra: (qty, "contra")}, legs=False)
            if cross.qty == order.leaves:
                return "crossed", cross
        if (book := self._against_all(self.price)).qty == order.leaves:
            return "book", book
        return "customer_ahead" if customer else "market_moved", None

    def _customer_rests(self) -> bool:
        """Return whether a Priority Customer is at the start price on either side, or in a strategy's legs there."""
        book = self.order.book
        if any(level.priority for side in book.sides.values() if (level := side.levels.get(self.price))):
            return True
        return bool(book.legs) and LegMarkets(self.state, self.order).customer_at(self.price)

    def block(self) -> tuple[AuctionOutcome, _Result | None]:
        """Allocate a block order at one price: the best at which the most can be filled."""
        matches = continuous.plan(self.state, self.order, self._levels(self.price, self._responses()), allocate)
        if not matches:
            return "no_interest", None
        # A legging order's price only gets better for its owner here, so its other leg still fits.
        return "one_price", self._result_of([(party, matches[-1][1], qty, basis) for party, _, qty, basis in matches])
