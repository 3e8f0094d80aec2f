"""Quote removal (804(g), 722.04), the market-wide limit, self-trade prevention and complex price protection."""

from collections import defaultdict

from tests.support.day_auditor.ledger import (
    NOT_A_QUOTE,
    OTHER,
    SIGN,
    Check,
    beyond,
    is_leg_print,
    legs_of,
    parties,
    symbol_of,
)
from tests.support.day_auditor.prices import in_auction, taker_of


class Removals(Check):
    """The percentage limit is left out: the days set it where it cannot fire."""

    def __init__(self, ledger):
        super().__init__(ledger)
        self.limits, self.fills, self.filled, self.out = {}, defaultdict(list), set(), set()
        self.market_limits, self.removals, self.due, self.banned = {}, defaultdict(list), set(), set()

    def on_risk_set(self, event):
        self.limits[event.member, event.symbol, event.book] = event

    def count(self, member, book, series, side, qty):
        key = member, symbol_of(series), book
        self.fills[key].append((self.ledger.now, SIGN[side] * qty, 1 if series[-9] == "C" else -1))
        self.filled.add(key)

    def on_trade(self, event):
        for side, member, order_id, basis in parties(event):
            qty = event.from_quote if basis == "guarantee" else 0 if basis in NOT_A_QUOTE else event.qty
            if order_id is None and qty:
                self.count(member, "simple", event.series, side, qty)

    def on_complex_fill(self, event):
        if event.id is None and event.basis != "contra":
            for leg in event.legs:
                self.count(event.member, "complex", leg.series, leg.side, leg.qty)

    def exceeded(self, key):
        limits = self.limits[key]
        fills = [(qty, right) for at, qty, right in self.fills[key] if self.ledger.now - at < limits.period]
        measures = {
            "volume": sum(abs(qty) for qty, _ in fills),
            "vega": abs(sum(qty for qty, _ in fills)),
            "delta": abs(sum(qty * right for qty, right in fills)),
        }
        return tuple(name for name, value in measures.items() if value > getattr(limits, name))

    def on_quotes_removed(self, event):
        key = event.member, event.symbol, event.book
        if event.limits != self.exceeded(key):
            yield "removal", f"the fills exceed {self.exceeded(key)}"
        self.fills[key] = []
        self.out.add(key)
        self.removals[event.member].append(event.at)
        limit = self.market_limits.get(event.member)
        if limit and sum(event.at - at < limit.period for at in self.removals[event.member]) > limit.removals:
            self.due.add(event.member)

    def on_reentered(self, event):
        if event.member in self.banned:
            yield "market-wide limit", "re-entry before reinstatement"
        self.out.discard((event.member, event.symbol, event.book))

    def on_market_risk_set(self, event):
        self.market_limits[event.member] = event if event.on else None

    def on_market_removed(self, event):
        if event.member not in self.due:
            yield "market-wide limit", "the count has not been exceeded"
        self.due.discard(event.member)
        self.removals[event.member] = []
        self.banned.add(event.member)

    def on_reinstated(self, event):
        self.banned.discard(event.member)

    def on_quoted(self, event):
        key = event.member, symbol_of(event.series), "complex" if legs_of(event.series) else "simple"
        if (key in self.out or event.member in self.banned) and (event.bid_size or event.ask_size):
            yield "removal", "a quote from a member that is out"

    on_complex_quoted = on_quoted

    def at_rest(self):
        for key in sorted(self.filled):
            if self.exceeded(key):
                yield "removal", f"{key} has exceeded {self.exceeded(key)}"
        self.filled = set()
        yield from (("market-wide limit", f"{member} is due to be removed") for member in sorted(self.due))
        for member in sorted(self.banned):
            if self.ledger.quotes(member):
                yield "market-wide limit", f"{member} still has quotes"


class SelfTrades(Check):
    def prevented(self, series, member):
        listing = self.ledger.listings[symbol_of(series)]
        on = listing.settings.self_trade_prevention
        return on and self.ledger.is_open(series) and member in (listing.pmm, *listing.cmms)

    def on_trade(self, event):
        ledger = self.ledger
        (side, member, order_id, _), resting = taker_of(event)
        if not self.prevented(event.series, member) or in_auction(ledger, event.buy_id, event.sell_id):
            return
        other = ledger.party(event.series, *resting)
        if event.buyer == event.seller:
            # The text removes what rests. A response does not rest, nor does an arrival that joins an exposure as one.
            if not (order_id in ledger.ending and (other.state != "resting" or other in ledger.arrivals)):
                yield "self-trade", f"{member} is on both sides"
        elif not is_leg_print(event):
            for own in ledger.displayed(event.series, OTHER[side], but=ledger.arrivals):
                if own.member == member and own.price == event.price:
                    yield "self-trade", f"{own} was reached and not removed"

    def on_cancelled(self, event):
        if event.reason == "self_trade" and not self.prevented(event.series, self.ledger.orders[event.id].member):
            yield "self-trade", "prevention does not apply"

    def on_quote_side_dropped(self, event):
        if event.reason == "self_trade" and not self.prevented(event.series, event.member):
            yield "self-trade", "prevention does not apply"


class ComplexPrices(Check):
    def __init__(self, ledger):
        super().__init__(ledger)
        self.bounds = {}

    def checked(self, strategy):
        return legs_of(strategy) and self.ledger.settings(strategy).complex_price_check

    def on_accepted(self, event):
        ledger = self.ledger
        if self.checked(event.series) and ledger.is_open(event.series):
            implied = ledger.implied(event.series, OTHER[event.side], ledger.national)
            if implied is not None:
                bound = implied + 100 * SIGN[event.side]
                if event.price is None:
                    self.bounds[event.id] = bound
                elif beyond(event.side, event.price, bound):
                    yield "complex price check", f"the legs imply {implied}"

    def on_replaced(self, event):
        self.bounds.pop(event.id, None)

    def on_complex_fill(self, event):
        ledger = self.ledger
        if beyond(event.side, event.price, self.bounds.get(event.id)):
            yield "complex price check", f"a market order went past {self.bounds[event.id]}"
        if self.checked(event.series) and len(legs := legs_of(event.series)) == 2:
            (low, ratio), (high, other_ratio) = sorted(legs)
            if low[:-8] == high[:-8] and ratio == -other_ratio:
                worth = event.price * ratio * (1 if low[-9] == "C" else -1)
                if not 0 <= worth <= (int(high[-8:]) - int(low[-8:])) // 10:
                    yield "complex price check", "a vertical traded outside its worth"
        interest = ledger.party(event.series, event.side, event.member, event.id, event.basis)
        if event.id is None and event.basis in ("legs", "legging"):
            yield "complex quote", f"{interest} traded with the legs"
