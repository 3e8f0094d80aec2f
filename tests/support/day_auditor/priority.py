"""Each run of trades at one price is worked out again from the rebuilt book."""

from collections import Counter
from itertools import takewhile

from tests.support.day_auditor.allocation import allocate, tier
from tests.support.day_auditor.ledger import OTHER, Check, beyond, is_leg_print, kind_of, parties, symbol_of
from tests.support.day_auditor.prices import in_auction, taker_of

OUTSIDE_THE_QUEUE = ("all_or_none", "legging", "contra", "guarantee", "pmm_fill", "last")


def names(shares):
    return {each.id or each.member: qty for each, qty in shares.items() if qty}


class Priority(Check):
    checked_to = -1

    def on_trade(self, event):
        ledger = self.ledger
        if event.seq <= self.checked_to or is_leg_print(event) or not ledger.is_open(event.series):
            return
        taker = taker_of(event)[0]

        def continues(each):
            same = kind_of(type(each)) == "trade" and (each.series, each.price) == (event.series, event.price)
            return same and taker_of(each)[0] == taker

        def is_other_leg(each):  # A legging order's other leg trades in the middle of the allocation.
            kind = kind_of(type(each))
            other = kind == "trade" and each.series != event.series and "complex" in (each.buy_basis, each.sell_basis)
            return other or (kind == "complex_fill" and each.basis == "legging")

        run = [event, *takewhile(continues, (each for each in ledger.ahead if not is_other_leg(each)))]
        self.checked_to = run[-1].seq
        got, outside = Counter(), Counter()
        for trade in run:
            resting = taker_of(trade)[1]
            if resting[3] in OUTSIDE_THE_QUEUE:
                outside[resting[3]] += trade.qty
            elif interest := ledger.party(event.series, *resting):
                got[interest] += trade.qty
        if "pmm_fill" not in outside:
            yield from self.judge(event, taker, got, outside)

    def judge(self, event, taker, got, outside):
        ledger, series, price = self.ledger, event.series, event.price
        side, _, order_id, basis = taker
        order, ending = ledger.party(series, *taker), ledger.ending.get(order_id) if basis != "complex" else None
        auction = ledger.auctions[order_id] if ending and in_auction(ledger, order_id) else None
        book = ledger.displayed(series, OTHER[side], but=ledger.arrivals if ending else ())
        queue = [each for each in book if each.price == price]
        if ending:
            responses = [each for each in ledger.responses[order_id] if each.qty]
            if not auction and ledger.settings(series).self_trade_prevention:
                # Only rotations and auctions are exempt, so a market maker may be kept from its own response.
                responses = [each for each in responses if each.member != order.member or each in got]
            # A response that is through the market counts at the nearest price that can trade.
            if auction and beyond(OTHER[side], price, ledger.away_top(series, side)):
                responses = []  # Only the displayed book trades below the away bid.
            queue += [each for each in responses if not beyond(side, each.price, price)]
            passed = any(beyond(side, price, each.price) and each not in got for each in responses)
            if passed and not (auction and auction.kind == "solicitation") and self.could_do_better(side, event):
                yield "price priority", "a better response was passed over"
        if auction and auction.kind == "block":  # All trade at its one price, but the better-priced go first.
            if any(beyond(side, price, each.price) and got[each] < each.shown for each in book):
                yield "price priority", "a better price on the book was passed over"
            return
        maker = self.last_in_line(order_id)
        last = [each for each in queue if each.member == maker]
        queue = [each for each in queue if each not in last]
        if auction and auction.kind == "solicitation" and outside["contra"]:
            if any(each.customer and each.terms for each in queue):
                yield "customer priority", "crossed ahead of a Priority Customer"
            return
        if any(each.customer and got[each] < each.shown for each in queue) and (
            outside.total() or any(not each.customer for each in got)
        ):
            yield "customer priority", f"{names(got)} and {dict(outside)} went ahead of a Priority Customer"
        if outside.total() > outside["contra"] and any(got[each] < each.qty for each in queue):
            yield "last in line", f"{dict(outside)} went ahead of displayed orders or their reserve"
        if auction and price == auction.price:
            yield from self.contra_share(auction, order, queue, got, outside["contra"])
        for each in got:
            if each not in queue and each not in last:
                if ending and (each in ledger.arrivals or each.state == "moving" or each.aon):
                    return  # An arrival, or an all-or-none order tried again, joins at the exposed price.
                yield "price priority", f"{each} is not at this price"
        ahead = Counter({each: qty for each, qty in got.items() if each not in last})
        if len(ahead) < len(got) and any(got[each] < each.qty for each in queue):
            yield "last in line", "the directed market maker was not last"
        readings = [allocate(ahead.total(), queue, *each) for each in self.entitlements(event, taker, order, ending)]
        if ending:  # The text does not say whether a reserve order meets an auction or an exposure with its full size.
            readings.append(tier(ahead.total(), {each: each.qty for each in queue}))
        if getattr(ending, "how", None) == "arrival":  # The arrival counts in the pro-rata even if it gets nothing.
            moving = [each for each in ledger.orders.values() if each.state == "moving"]
            for arrival in (
                each for each in ledger.arrivals + moving if (each.series, each.side) == (series, OTHER[side])
            ):
                readings.append(tier(ahead.total(), {each: each.qty for each in (*queue, arrival)}))
        if any(each.state == "waiting" and each.series == series for each in ledger.orders.values()):
            # Before it ends an exposure, an arrival trades with the Priority Customers' orders, reserve and all.
            readings.append(allocate(ahead.total(), [each for each in queue if each.customer]))
        if ahead not in readings:
            yield "allocation", f"{names(ahead)} instead of {names(readings[0])}"

    def could_do_better(self, side, trade):
        """Whether the taker could get a better price without putting the other party through the market."""
        floor = self.ledger.national(trade.series, side, legging=True)
        return floor is None or beyond(side, trade.price, floor)

    def last_in_line(self, order_id):
        directed = self.ledger.directed.get(order_id)
        return directed.member if directed else None

    def contra_share(self, auction, order, queue, got, contra):
        left = order.qty - sum(qty for each, qty in got.items() if each.customer)
        share = min(left, max(1, auction.qty * 40 // 100))
        due = max(share, left - sum(each.qty for each in queue if not each.customer))
        # What is left may also go to all-or-none and legging orders first: the text does not rank them.
        if auction.kind != "solicitation" and not share <= contra <= due:
            yield "40%", f"the contra side got {contra} instead of {due}"

    def entitlements(self, trade, taker, order, ending):
        """Each (entitled quote, small order) that the text allows."""
        ledger, series = self.ledger, trade.series
        if ending and kind_of(type(ending)) != "directed_broadcast_ended":
            return [(None, False)]
        holder = ledger.listings[symbol_of(series)].pmm
        if not any(ledger.quote(holder, series, side) for side in OTHER):
            holder = ledger.backup.get(symbol_of(series))
        quote = ledger.quote(holder, series, OTHER[taker[0]])
        if ending:  # "According to Rule 713", but with responses, as in an exposure.
            return [(quote, order.size_on_entry <= 5), (None, False)]
        if any(kind_of(type(each)) == "backup_changed" and each.member == holder for each in ledger.ahead):
            # The PMM's quote has only just been used up. The text does not say that the back-up steps in mid-order.
            return [(quote, False), (quote, True), (None, False)]
        if taker[3] == "complex" or order is None:  # The text does not say what a leg's size on entry is.
            return [(quote, False), (quote, True)]
        # An order that comes in again (replaced, withheld or released) may count at either size.
        return [(quote, size <= 5) for size in (order.size_on_entry, order.qty if order.terms else order.size_on_entry)]


class RotationPriority(Check):
    """Market orders, then better prices, and Priority Customers first within a price (701.01)."""

    def on_trade(self, event):
        ledger = self.ledger
        if ledger.is_open(event.series):
            return
        for party in parties(event):
            side, filled = party[0], ledger.party(event.series, *party)
            if filled.aon or filled.state != "resting":
                yield "rotation", f"{filled} should sit out"
            for each in ledger.displayed(event.series, side):
                if each.price == filled.price:
                    ahead = each.customer and not filled.customer
                else:
                    ahead = each.price is None or beyond(side, each.price, filled.price)
                if ahead:
                    yield "rotation", f"{each} should go before {filled}"
