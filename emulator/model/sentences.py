"""Each event is worded here in the trade's language, for the desk, `openbell run` and the session file."""

from collections.abc import Callable
from typing import Any, TypeVar

from msgspec.structs import asdict

from emulator.model import events as ev
from emulator.model.commands import AuctionKind
from emulator.model.instruments.strategies import identify, instrument_name, is_strategy
from emulator.model.instruments.symbols import date_name, parse_series, series_name
from emulator.model.measures.error_amounts import least_error
from emulator.model.measures.risk_measures import LIMITS
from emulator.model.units import SECOND, SIGN, Side, format_price, format_seconds, format_time
from emulator.model.wire import to_wire

E = TypeVar("E", bound=ev.Event)
WORDINGS: dict[type, Callable[[Any], str]] = {}

BROADCASTS: set[type[ev.Event]] = set()
"""The exchange tells these events to all its members, unlike those that concern one order or one price."""

CANCEL_REASONS = {
    "requested": "on request",
    "ioc": "immediate-or-cancel",
    "fok": "fill-or-kill, and it could not fill whole",
    "aon": "all-or-none, and it could not fill whole",
    "opg": "it was for the opening only",
    "boundary": "its price was at or beyond the boundary of the rotation's third iteration",
    "away_cross": "its price crossed the away market by more than two increments",
    "trade_through": "a better price stood in its way",
    "no_market": "nobody was there to trade with it",
    "expired": "it expired",
    "corporate_action": "a corporate action",
    "auction": "its auction ended without filling it",
    "increment": "its price is not a multiple of the new increment",
    "self_trade": "it would have traded with the same market maker's own order or quote",
    "price_check": "the rest would have traded at a worse price than the complex price check allows",
}
DROP_REASONS = {
    "own_book": "it may not trade here while another exchange has a better price, and it would lock or cross our book",
    "increment": CANCEL_REASONS["increment"],
    "self_trade": CANCEL_REASONS["self_trade"],
}
BASES: dict[ev.Basis, str] = {
    "incoming": "incoming",
    "market": "market order",
    "price": "price priority",
    "priority": "Priority Customer",
    "small_order": "PMM, order of 5 or fewer",
    "entitlement": "PMM's entitlement",
    "pro_rata": "pro-rata",
    "reserve": "hidden reserve",
    "all_or_none": "all-or-none",
    "pmm_fill": "PMM's own account",
    "complex": "leg of a complex order",
    "legging": "legging order",
    "time": "time priority",
    "legs": "the leg books",
    "last": "directed market maker, last",
    "guarantee": "guarantee",
    "contra": "contra side",
}
HANDING_REASONS = {
    "boundary": "the rotation could not fill it within its boundaries",
    "no_market": "nobody is there to trade with it",
    "routing": "another exchange has a better price",
}
EXPOSURE_ENDINGS: dict[ev.ExposureEnding, str] = {
    "timer": "ran its time",
    "away_moved": "ended early: the away market moved",
    "arrival": "ended early: an order or quote arrived",
    "cancelled": "ended by a cancel",
    "suspended": "ended: trading stopped",
}
RELEASE_CASES: dict[ev.ReleaseCase, str] = {
    "marketable": "it is marketable, so it trades, with the market maker last at each price",
    "maker_at_best": "others at the price go first; the rest is broadcast for a second before the market maker trades",
    "guaranteed": "it is no longer marketable, but the guarantee holds after a second's broadcast",
    "not_marketable": "it is not marketable, so it is booked, and the market maker may not trade with it for a second",
    "away_better_pmm": "another exchange has a better price and it was directed to the PMM, so it is broadcast first",
    "away_better": "another exchange has a better price, so it is handled as any other order",
    "suspended": "trading has stopped, so it waits on the book",
}
AUCTIONS: dict[AuctionKind, str] = {
    "pim": "price improvement",
    "facilitation": "facilitation",
    "solicitation": "solicitation",
    "block": "block",
}
AUCTION_OUTCOMES: dict[ev.AuctionOutcome, str] = {
    "allocated": "better prices traded first, then Priority Customers, then the contra side's 40%, then the rest",
    "improved": "better prices filled all of it",
    "crossed": "better prices could not fill it all, so it crossed with the solicited side",
    "book": "it could not cross ahead of the book, which filled it",
    "customer_ahead": "a Priority Customer rests at its price and the book cannot fill it",
    "market_moved": "a better price, or a Priority Customer on a leg, stands in its way",
    "one_price": "all traded at one price, the best of those that fill the most",
    "no_interest": "nobody would trade within its limit",
    "suspended": "trading stopped",
}


def sentence(event: ev.Event) -> str:
    return WORDINGS[type(event)](event)


def is_broadcast(event: ev.Event) -> bool:
    """A market-wide removal is one broadcast, however many books it empties. So is a guard's stop, however often
    it is tried again."""
    if isinstance(event, ev.GuardTripped):
        return not event.again
    return type(event) in BROADCASTS and not (isinstance(event, ev.QuotesPulled) and event.reason == "market_wide")


def cited(event: ev.Event) -> str:
    """Return the event's sentence, followed by its rule."""
    return f"{sentence(event)} [{event.rule}]" if event.rule else sentence(event)


def says(kind: type[E], wording: Callable[[E], str], *, broadcast: bool = False) -> None:
    WORDINGS[kind] = wording
    if broadcast:
        BROADCASTS.add(kind)


def dollars(cents: int) -> str:
    return f"${abs(cents) / 100:,.2f}"


def _receives(cents: int) -> str:
    return f"{'pays' if cents < 0 else 'receives'} {dollars(cents)}"


def _delivered(e: ev.Exercised | ev.Assigned) -> str:
    return (
        f"{e.member} {'exercises' if isinstance(e, ev.Exercised) else 'is assigned on'} {e.qty:,} "
        f"{series_name(e.series)}{' early' * e.early}, with the stock {at_price(e.price)}: it "
        f"{'buys' if e.shares > 0 else 'sells'} {abs(e.shares):,} shares {at_price(e.strike)}."
    )


def at_price(price: int | None) -> str:
    return "at market" if price is None else f"at {format_price(price)}"


def figure(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def cancel_cause(reason: str, rule: str | None, instrument: str) -> str:
    """Say why an order was cancelled. An auction can be stopped by our own book as well as by an away price."""
    if reason == "trade_through" and is_strategy(instrument):
        return "a better price, or a Priority Customer on a leg, stood in its way"
    if reason == "trade_through" and rule in ("714(a)", "715", "803.02(e)"):
        return "another exchange had a better price"
    return CANCEL_REASONS.get(reason, reason)


def two_sides(event: ev.Bbo | ev.SeriesOpened | ev.Quoted | ev.AwayQuoted | ev.ComplexQuoted) -> str:
    return two_sided(event.bid, event.bid_size, event.ask, event.ask_size)


def two_sided(bid: int | None, bid_size: int, ask: int | None, ask_size: int) -> str:
    buy = "no bid" if bid is None else f"{format_price(bid)} bid for {bid_size:,}"
    return f"{buy}, {'no offer' if ask is None else f'{ask_size:,} offered at {format_price(ask)}'}"


def imbalance_cause(event: ev.Imbalance, *, root: bool = True) -> str:
    series = series_name(event.series, root=root)
    if event.reason == "no_offer":
        return f"{event.qty:,} to buy in {series} and no market maker's offer"
    return f"{event.qty:,} to {event.side} at market left unfilled in {series}"


def rapid_cause(event: ev.RapidBlocked) -> str:
    if event.condition in "AC":
        return "no market maker is quoting" if event.condition == "A" else "no other exchange has opened it"
    bid, ask, series = format_price(event.bid or 0), format_price(event.ask or 0), series_name(event.series or "")
    if event.condition == "B":
        return f"market makers' quotes cross in {series}, {bid} bid over {ask} offered"
    return f"a quote crosses the away market by too much in {series}, {bid} bid over {ask} offered"


def _limits(event: ev.RiskSet) -> str:
    basis = {"percent": f" by {event.percent_basis}"}
    limits = (f"{name} {figure(getattr(event, name))}{basis.get(name, '')}" for name in LIMITS)
    return f"{', '.join(limits)} in {format_seconds(event.period)} s"


def removal_cause(event: ev.QuotesRemoved) -> str:
    def one(limit: ev.Limit, allowed: float) -> str:
        value = getattr(event, limit)
        shown = figure(value) if figure(value) != figure(allowed) else f"{value:.6f}"
        return f"{limit} {shown} exceeded {figure(allowed)}"

    return f"{', '.join(map(one, event.limits, event.allowed))} within {format_seconds(event.period)} s"


def market_removal_cause(event: ev.MarketRemoved) -> str:
    period = format_seconds(event.period)
    return f"{counted(event.removals, 'removal')} exceeded the market-wide limit of {event.allowed:,} within {period} s"


def quotes_of(book: str) -> str:
    return "quotes" if book == "simple" else "complex quotes"


def _underlying(event: ev.UnderlyingOpened) -> str:
    where = {None: "", "listing": " on its listing market", "volume": " on its busiest market", "other": " elsewhere"}
    price = "" if event.price is None else f" at {format_price(event.price)}"
    waits = "" if event.counts else ", but the class waits for another market"
    return f"{event.symbol}'s stock opened{price}{where[event.market]}{waits}."


def _iteration(event: ev.Iteration) -> str:
    span = "no boundaries"
    if event.low is not None and event.high is not None:
        span = f"{format_price(event.low)} to {format_price(event.high)}"
    result = f"{event.qty:,} traded {at_price(event.price)}" if event.qty else "nothing traded"
    return f"{series_name(event.series)} iteration {event.number}, {span}: {result}."


def _id(order_id: str) -> str:
    """An order that is named by a word, such as "customer", needs quotation marks, or the sentence would be misread."""
    return f"“{order_id}”" if order_id.isalpha() and len(order_id) > 1 else order_id


def party(member: str, order_id: str | None) -> str:
    return member if order_id is None else f"{member} ({order_id})"


def order_type(event: ev.Accepted) -> str:
    """List the terms that set an order apart from a plain Day order."""
    terms = {
        {"opg": "opening only"}.get(event.tif, event.tif.upper()): event.tif != "day",
        f"stop {format_price(event.stop or 0)}": event.stop is not None,
        f"show {event.display}": event.display is not None,
        f"directed to {event.directed_to}": event.directed_to is not None,
        "AON": event.aon,
        "ISO": event.iso,
        "do not route": not event.route,
        "do not expose": not event.expose,
    }
    return ", ".join(term for term, applies in terms.items() if applies) or "Day"


def _configured(event: ev.Configured) -> str:
    values = asdict(event.settings) | to_wire(event)["settings"]
    changes = ", ".join(f"{name.replace('_', ' ')} {str(values[name]).lower()}" for name in event.changed)
    return f"{event.symbol} settings: {changes or 'no change'}."


def leg_prices(event: ev.ComplexFill) -> str:
    """List a complex fill's legs with their prices, leaving out the expiry where all the legs share it."""
    contracts = [parse_series(leg.series) for leg in event.legs]
    one_expiry = len({each.expiry for each in contracts}) == 1
    names = (
        f"{one.strike_text} {one.right}" if one_expiry else series_name(one.symbol, root=False) for one in contracts
    )
    return ", ".join(
        f"{SIGN[leg.side] * leg.qty:+,} × {name} {at_price(leg.price)}"
        for leg, name in zip(event.legs, names, strict=True)
    )


def guarantee(event: ev.Directed) -> str:
    return (
        f"{event.guarantee_size:,} guaranteed {at_price(event.guarantee_price)}"
        if event.guarantee_size
        else "no guarantee"
    )


def _complex_trade(event: ev.ComplexTrade) -> str:
    strategy, facing = identify(event.legs)
    buyer, seller = (party(event.buyer, event.buy_id), party(event.seller, event.sell_id))[::facing]
    return f"{buyer} bought {event.qty:,} {instrument_name(strategy)} {at_price(facing * event.price)} from {seller}."


def _review_requested(event: ev.ReviewRequested) -> str:
    deal, other = ("purchase", f"from {event.seller}") if event.side == "buy" else ("sale", f"to {event.buyer}")
    figures = f"{event.qty:,} {series_name(event.series)} {at_price(event.price)}"
    return f"{event.member} asks for a review of its {deal} of {figures} {other}."


def _reviewed(event: ev.Ruling) -> str:
    price = at_price(ev.traded_at(event))
    return f"{event.buyer}'s purchase of {event.qty:,} {series_name(event.series)} {price} from {event.seller}"


def _measured(side: Side, price: int, theoretical: int) -> str:
    gap, fair = price - theoretical, f"a fair {'offer' if side == 'buy' else 'bid'} of {format_price(theoretical)}"
    if SIGN[side] * gap <= 0:
        return f"it was no worse than {fair}"
    distance = f"{format_price(abs(gap))} {'over' if gap > 0 else 'under'}"
    return f"it was {distance} {fair}, and an error is {format_price(least_error(theoretical))} or more"


def ruling_cause(event: ev.Ruling) -> str:
    if event.side is None or event.theoretical is None:
        busted = isinstance(event, ev.TradeBusted)
        return "another leg of the same complex trade was an error" if busted else "a series expired before the ruling"
    return _measured(event.side, ev.traded_at(event), event.theoretical)


def _curve(event: Any) -> str:
    curve, drift = event.curve, getattr(event, "drift", None)
    shape = f"level {curve.level:.2%}, skew {curve.skew:+.2%}, curvature {curve.curvature:+.2%}"
    since = f" Its level has moved by {drift.rise:+.1%} of that." if drift and round(drift.rise, 3) else ""
    return f"{event.member}'s {event.symbol} {date_name(event.expiry)} curve: {shape}.{since}"


def _following(event: ev.FollowingSet) -> str:
    if not event.every:
        return f"{event.member} holds its {event.symbol} curves."
    held = f", except {', '.join(map(date_name, event.held))}" if event.held else ""
    return f"{event.member}'s {event.symbol} curves follow the market every {event.every / SECOND:,g} s{held}."


def _astray(event: ev.CurvesAstray) -> str:
    if not event.expiries:
        return f"None of {event.member}'s {event.symbol} curves is off the market any longer."
    return (
        f"{event.member}'s held {event.symbol} curves are off the market: {', '.join(map(date_name, event.expiries))}."
    )


def guard_cause(event: ev.GuardTripped) -> str:
    seen, limit = figure(event.figure), figure(event.limit)
    return {
        "cross": f"{seen} of its quotes would cross the national market",
        "crossings": f"{seen} of its quotes would cross the national market, and {limit} may",
        "jump": f"the stock jumped {seen}%, and {limit}% is its limit",
        "stale": f"its price of the stock is {seen} s old, and {limit} s is its limit",
    }[event.guard]


def _guard_tripped(event: ev.GuardTripped) -> str:
    acts = "holds quotes back" if event.guard == "cross" else "has stopped and pulled its quotes"
    resumes = "" if event.resumes is None else f" It tries again at {format_time(event.resumes, 0)}."
    return f"{event.member}'s {event.symbol} auto-quoter {acts}: {guard_cause(event)}.{resumes}"


def _guards(event: ev.GuardsSet) -> str:
    guards = event.guards
    parts = {
        "do not cross the national market": guards.no_cross,
        f"stop if more than {guards.most_crossed:,} quotes would cross it": guards.most_crossed,
        f"stop on a jump of {guards.jump:g}%": guards.jump,
        f"stop when the stock's price is {format_seconds(guards.stale)} s old": guards.stale,
    }
    return f"{event.member}'s {event.symbol} guards: {'; '.join(part for part, on in parts.items() if on) or 'none'}."


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"


def tally_text(tally: ev.Tally) -> str:
    """Put a tally into words, or return nothing if it counts nothing."""
    parts = (
        (tally.auto_quoters, "auto-quoter"),
        (tally.quotes, "quote"),
        (tally.complex_quotes, "complex quote"),
        (tally.reentries, "timed re-entry", "timed re-entries"),
        (tally.hedges, "auto-hedger"),
        (tally.rules, "standing rule"),
        (tally.backups, "back-up duty", "back-up duties"),
    )
    return ", ".join([counted(*part) for part in parts if part[0]] + ["directed orders"] * tally.takes_directed)


def _all_resumed(event: ev.AllResumed) -> str:
    moved = f" ({event.repriced:,} repriced)" if event.repriced else ""
    symbols = ", ".join(dict.fromkeys(each.symbol for each in event.left_out if each.symbol))
    rest = f" Not everything is back in {symbols}." if symbols else ""
    return f"{event.member} resumed: {tally_text(event.restored) or 'nothing to put back'}{moved}.{rest}"


def _on(on: bool) -> str:
    return "on" if on else "off"


_STARTERS = {
    "request": "at the PMM's request",
    "auto_open": "by auto-open",
    "rapid": "by the rapid opening",
    "exchange": "at the exchange's direction",
}
_PULLED = {
    "requested": "were pulled",
    "halt": "were removed by the halt",
    "close": "were removed at the close",
    "appointment": "were removed, as it has left the class",
    "market_wide": "were removed by its market-wide limit",
    "disconnection": "were purged, as its connection was still down",
}
_HANDLED = {
    "fill": "filled",
    "route": "routed",
    "release": "released",
    "pim": "started a price improvement auction for",
}

# fmt: off
says(ev.UnderlyingOpened, _underlying, broadcast=True)
says(ev.UnderlyingWaived, lambda e: f"The exchange lets {e.symbol} open without its stock.", broadcast=True)
says(ev.DelaySet, lambda e: f"The exchange {'delays' if e.on else 'no longer delays'} {e.symbol}'s opening.",
     broadcast=True)
says(ev.RotationDirected, lambda e: f"The exchange directs a rotation of {e.symbol} at {format_time(e.starts, 0)}.",
     broadcast=True)
says(ev.RotationStarted, lambda e: f"{e.symbol} rotation started {_STARTERS[e.by]}.", broadcast=True)
says(ev.RapidBlocked, lambda e: f"{e.symbol} rapid opening blocked by condition {e.condition}: {rapid_cause(e)}.",
     broadcast=True)
says(ev.Imbalance, lambda e: f"Imbalance keeps {e.symbol} shut: {imbalance_cause(e)}.", broadcast=True)
says(ev.ClassOpened, lambda e: f"{e.symbol} is open.", broadcast=True)
says(ev.QuotesRemoved, lambda e: f"{e.member}'s {e.symbol} {quotes_of(e.book)} removed: {removal_cause(e)}.",
     broadcast=True)
says(ev.Reentered, lambda e: f"{e.member} re-entered {e.symbol} and may send {quotes_of(e.book)} again.",
     broadcast=True)
says(ev.QuotesPulled, lambda e: f"{e.member}'s {e.symbol} {quotes_of(e.book)} "
     f"{_PULLED[e.reason]}.", broadcast=True)
says(ev.MarketRemoved, lambda e: f"{e.member}'s quotes are removed in every class: {market_removal_cause(e)}. Only the "
     "exchange can reinstate it.", broadcast=True)
says(ev.ReinstatementRequested, lambda e: f"{e.member} has asked the exchange to reinstate it, which is due at "
     f"{format_time(e.due, 0)}.", broadcast=True)
says(ev.Reinstated, lambda e: f"The exchange reinstates {e.member}. It must still re-enter wherever a class's own "
     "limit removed its quotes.", broadcast=True)
says(ev.Disconnected, lambda e: f"{e.member}'s bot is disconnected: {e.why}."
     + ("" if e.purge is None else f" Its quotes stand until {format_time(e.purge, 0)}."), broadcast=True)
says(ev.Reconnected, lambda e: f"{e.member}'s bot is connected again.", broadcast=True)
says(ev.HandedToPmm, lambda e: f"Order {_id(e.id)}, {e.side} {e.qty:,} {instrument_name(e.series)} "
     f"{at_price(e.price)}, is handed to {e.member}: {HANDING_REASONS[e.reason]}.", broadcast=True)
says(ev.ConductWarning, lambda e: f"Conduct warning: {e.message}", broadcast=True)
says(ev.Halted, lambda e: f"{e.symbol} is halted. Quotes are removed; orders stay.", broadcast=True)
says(ev.LimitStateSet, lambda e: f"{e.symbol}'s stock is in a limit state: market orders are refused, and stop "
     "orders wait." if e.on else f"{e.symbol}'s stock has left its limit state.", broadcast=True)
says(ev.ClassClosed, lambda e: f"{e.symbol} is closed for the day.", broadcast=True)
says(ev.SeriesExpired, lambda e: f"{len(e.series):,} {e.symbol} series expired and left the list.", broadcast=True)
says(ev.DayStarted, lambda e: f"A new trading day: {date_name(e.date)}.", broadcast=True)
says(ev.CorporateActionTaken, lambda e: f"A corporate action in {e.symbol} cancels its GTC orders.", broadcast=True)
says(ev.Configured, _configured, broadcast=True)
says(ev.Appointed, lambda e: f"{e.member} is {'now' if e.on else 'no longer'} a CMM in {e.symbol}.", broadcast=True)
says(ev.BackupSet, lambda e: f"{e.member} {'volunteers' if e.on else 'no longer volunteers'} as back-up PMM "
     f"in {e.symbol}.", broadcast=True)

says(ev.Rejected, lambda e: f"Rejected{f' ({who})' if (who := e.id or e.member) else ''}: {e.message}")
says(ev.AutoOpenSet, lambda e: f"{e.member} switched auto-open {_on(e.on)} in {e.symbol}.")
says(ev.Iteration, _iteration)
says(ev.Withheld, lambda e: f"Order {_id(e.id)} could trade on another exchange, so its remaining "
     f"{counted(e.qty, 'contract')} {'is' if e.qty == 1 else 'are'} withheld until the class opens.")
says(ev.SeriesOpened, lambda e: f"{instrument_name(e.series)} opened: {two_sides(e)}.")
says(ev.Bbo, lambda e: f"{instrument_name(e.series)}: {two_sides(e)}.")
says(ev.AwayQuoted, lambda e: f"{e.venue} in {instrument_name(e.series)}: {two_sides(e)}.")
says(ev.Trade, lambda e: f"{party(e.buyer, e.buy_id)} bought {e.qty:,} {instrument_name(e.series)} {at_price(e.price)} "
     f"from {party(e.seller, e.sell_id)}.")
says(ev.Quoted, lambda e: f"{e.member} quotes {instrument_name(e.series)}: {two_sides(e)}.")
says(ev.QuoteSideDropped, lambda e: f"{e.member}'s {'bid' if e.side == 'buy' else 'offer'} for {e.qty:,} "
     f"{instrument_name(e.series)} is dropped: {DROP_REASONS[e.reason]}.")
says(ev.RiskSet, lambda e: f"{e.member}'s limits on {e.symbol} {quotes_of(e.book)}: {_limits(e)}.")
says(ev.MarketRiskSet, lambda e: f"{e.member}'s market-wide limit is "
     + (f"{counted(e.removals, 'removal')} in {format_seconds(e.period)} s." if e.on else "off."))
says(ev.Accepted, lambda e: f"Order {_id(e.id)} from {e.member} ({e.capacity}): {e.side} {e.qty:,} "
     f"{instrument_name(e.series)} {at_price(e.price)}, {order_type(e)}.")
says(ev.Booked, lambda e: f"Order {_id(e.id)} rests: {e.qty:,} {at_price(e.price)}"
     f"{f', showing {e.shown:,}' if e.shown != e.qty else ''}.")
says(ev.Converted, lambda e: f"Order {_id(e.id)} would sell at any price, but nobody bids, so it becomes an offer "
     f"{at_price(e.price)}.")
says(ev.Replaced, lambda e: f"Order {_id(e.id)} is now {e.qty:,} {at_price(e.price)}, and "
     f"{'keeps' if e.kept_place else 'loses'} its place.")
says(ev.StopTriggered, lambda e: f"Stop order {_id(e.id)} is triggered.")
says(ev.Cancelled, lambda e: f"Order {_id(e.id)} is cancelled with {e.qty:,} unfilled: "
     f"{cancel_cause(e.reason, e.rule, e.series)}.")
says(ev.Exposed, lambda e: f"Order {_id(e.id)} is exposed: {e.side} {e.qty:,} {series_name(e.series)} "
     f"{at_price(e.price)}.")
says(ev.Responded, lambda e: f"{e.member} responds to {_id(e.to)}: {e.qty:,} {at_price(e.price)}.")
says(ev.ExposureEnded, lambda e: f"The exposure of order {_id(e.id)} {EXPOSURE_ENDINGS[e.how]}.")
says(ev.Routed, lambda e: f"Order {_id(e.id)}: {e.qty:,} routed to {e.venue} {at_price(e.price)}.")
says(ev.Handled, lambda e: f"{e.member} missed order {_id(e.id)}; it is released." if e.action == "missed" else
     f"{e.member} {_HANDLED[e.action]} order {_id(e.id)}.")
says(ev.BackupChanged, lambda e: f"{e.member or 'Nobody'} stands in for the PMM in {instrument_name(e.series)}.")
says(ev.StockPrice, lambda e: f"{e.symbol}'s stock is {format_price(e.price)}.")
says(ev.Valued, lambda e: f"{instrument_name(e.series)} is worth {format_price(e.theo)}.")
says(ev.PaceSet, lambda e: f"The market in {e.symbol} is {e.pace}.", broadcast=True)
says(ev.StockGapped, lambda e: f"{e.symbol}'s stock jumps from {format_price(e.before)} to {format_price(e.price)}.",
     broadcast=True)
says(ev.VolatilityShocked, lambda e: f"{e.symbol}'s volatility moves {e.points:+g} points.", broadcast=True)
says(ev.EarningsSet, lambda e: f"{e.symbol} will report its earnings before the open on {date_name(e.date)}." if e.date
     else f"{e.symbol} no longer has an earnings date.", broadcast=True)
says(ev.EarningsReported, lambda e: f"{e.symbol} has reported its earnings: the stock gaps from "
     f"{format_price(e.before)} to {format_price(e.price)} ({e.price / e.before - 1:+.1%}).", broadcast=True)
says(ev.MarketShocked, lambda e: f"A market-wide shock: stocks move about {e.percent:+g}%"
     + (f", and volatility {e.points:+g} points." if e.points else "."), broadcast=True)
says(ev.FeedFrozen, lambda e: f"{e.member}'s feed of {e.symbol}'s stock "
     f"{'freezes' if e.on else 'is live again'} at {format_price(e.price)}.", broadcast=True)
says(ev.GuardsSet, _guards)
says(ev.GuardTripped, _guard_tripped, broadcast=True)
says(ev.GuardCleared, lambda e: f"No guard acts on {e.member}'s {e.symbol} auto-quoter any longer.")
says(ev.CompetitorSet, lambda e: f"{e.member} {'is back in' if e.on else 'drops out of'} {e.symbol}.", broadcast=True)
says(ev.ModelSet, lambda e: f"{e.member} values {e.symbol} options as "
     f"{'American' if e.terms.american else 'European'}.")
for _kind in (ev.CurveFitted, ev.CurveSet):
    says(_kind, _curve)
says(ev.FollowingSet, _following)
says(ev.CurvesMoved, lambda e: f"{e.member}'s {e.symbol} curves follow the market.")
says(ev.CurvesAstray, _astray)
says(ev.QuoteTermsSet, lambda e: f"{e.member}'s {e.profile} terms in {e.symbol} "
     f"{f'{date_name(e.expiry)} ' if e.expiry else ''}are "
     + (f"size {e.terms.size:,}, width {e.terms.width:g}, lean {e.terms.lean:g}." if e.terms else "cleared."))
says(ev.QuotesAdjusted, lambda e: f"{e.member}'s automatic quotes in {len(e.series):,} series of {e.symbol}: "
     f"{e.adjustment.words() or 'no adjustment'}.")
says(ev.AutoHedgeSet, lambda e: f"{e.member}'s automatic hedge is {_on(e.on)} in {e.symbol}.")
says(ev.AutoQuoteSet, lambda e: f"{e.member}'s auto-quoter is {_on(e.on)} in {e.symbol}, on its {e.in_force} terms.")
says(ev.StrategiesChosen, lambda e: f"{e.member}'s auto-quoter takes up to {e.most:,} {e.symbol} strategies with "
     f"interest, and {len(e.pinned):,} pinned.")
says(ev.AllPulled, lambda e: f"{e.member} pulled all: {tally_text(e.taken) or 'nothing was quoting'}.", broadcast=True)
says(ev.AllResumed, _all_resumed, broadcast=True)
says(ev.AutoRespondSet, lambda e: f"{e.member}'s standing rule for exposures is {_on(e.on)}.")

says(ev.ComplexQuoted, lambda e: f"{e.member} quotes {instrument_name(e.series)}: {two_sides(e)}.")
says(ev.ComplexTrade, _complex_trade)
says(ev.ComplexFill, lambda e: f"{party(e.member, e.id)} is filled: {e.side} {e.qty:,} {instrument_name(e.series)} "
     f"{at_price(e.price)} ({leg_prices(e)}).")
says(ev.Legging, lambda e: f"Order {_id(e.id)} shows a legging order to {e.side} {e.qty:,} {series_name(e.series)} "
     f"{at_price(e.price)}." if e.qty else
     f"Order {_id(e.id)}'s legging order in {series_name(e.series)} has gone.")

says(ev.DirectedElection, lambda e: f"{e.member} {'takes' if e.on else 'no longer takes'} directed orders today.",
     broadcast=True)
says(ev.Directed, lambda e: f"{e.sender} directs order {_id(e.id)} to {e.member}: {e.side} {e.qty:,} "
     f"{series_name(e.series)} {at_price(e.price)}, {guarantee(e)}.")
says(ev.DirectedReleased, lambda e: f"Order {_id(e.id)} is released{' as its time ran out' * (e.by == 'timer')}: "
     f"{RELEASE_CASES[e.case]}.")
says(ev.DirectedBroadcast, lambda e: f"Directed order {_id(e.id)} is broadcast: {e.side} {e.qty:,} "
     f"{series_name(e.series)} {at_price(e.price)}.")
says(ev.DirectedBroadcastEnded, lambda e: f"The broadcast of order {_id(e.id)} {EXPOSURE_ENDINGS[e.how]}.")
says(ev.AuctionStarted, lambda e: f"A {AUCTIONS[e.kind]} auction starts for order {_id(e.id)}: {e.side} {e.qty:,} "
     f"{instrument_name(e.series)} {at_price(e.price)}.")
says(ev.AuctionEnded, lambda e: f"The auction of order {_id(e.id)} ended"
     f"{' early, as the market here was about to pass its price' * e.early}: {AUCTION_OUTCOMES[e.outcome]}.")
says(ev.AutoHandleSet, lambda e: f"{e.member}'s standing rule for directed orders is: {e.action}.")

says(ev.ReviewRequested, _review_requested, broadcast=True)
says(ev.TradeUpheld, lambda e: f"{_reviewed(e)} stands: {ruling_cause(e)}.", broadcast=True)
says(ev.TradeAdjusted, lambda e: f"{_reviewed(e)} is adjusted to {format_price(e.price)}: {ruling_cause(e)}.",
     broadcast=True)
says(ev.TradeBusted, lambda e: f"{_reviewed(e)} is busted: {ruling_cause(e)}.", broadcast=True)

says(ev.StockTraded, lambda e: f"{e.member} {'bought' if e.side == 'buy' else 'sold'} {e.qty:,} {e.symbol} shares "
     f"{at_price(e.price)}{f', for a fee of {format_price(e.fee)}' if e.fee else ''}.")
says(ev.Held, lambda e: f"{e.member} carries {e.qty:+,} {series_name(e.series or f'{e.symbol} shares')} "
     f"{at_price(e.price)}.")
says(ev.Exercised, _delivered, broadcast=True)
says(ev.Assigned, _delivered, broadcast=True)
says(ev.CashSettled, lambda e: f"{e.member}'s {e.qty:+,} {series_name(e.series)} settle{' early' * e.early} in cash"
     + (f", with {e.symbol} {at_price(e.price)}" if e.price else " at their last price, as the deliverable is unknown")
     + f": it {_receives(e.amount)}.", broadcast=True)
says(ev.Lapsed, lambda e: f"{e.member}'s {e.qty:+,} {series_name(e.series)} expire worthless, with {e.symbol} "
     f"{at_price(e.price)}.")
says(ev.DividendPaid, lambda e: f"{e.member} {_receives(e.amount)} in dividends on {e.shares:+,} {e.symbol} shares.",
     broadcast=True)
says(ev.InterestPaid, lambda e: f"{e.member} {_receives(e.amount)} in interest for {e.days:,} day{'s' * (e.days != 1)} "
     f"on a {'credit' if e.balance > 0 else 'debit'} of {dollars(e.balance)} in {e.symbol}.", broadcast=True)
says(ev.DeltaNeutralSet, lambda e: f"{e.member}'s delta-neutral election is {_on(e.on)}.")
says(ev.PositionReport, lambda e: f"{e.member}'s {e.symbol} positions count {e.counted_bullish:,} bullish and "
     f"{e.counted_bearish:,} bearish, {'over' if e.over else 'within'} the limit of {e.limit:,}.")
# fmt: on
