"""A slip is a command that looks like a mistake: a price far through the value, an odd size, or a final act."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from console.views.market.fair_prices import gouging_warning, is_reached_at_the_opening
from console.views.market.self_trades import self_trade_warning
from console.views.market.usual_size import usual_size
from console.views.market.wide_quotes import width_fault
from console.views.positions import greeks, valuation
from console.views.state.classes import ClassView
from console.views.view import View
from console.views.volatility.smile import curve_of
from emulator.model import commands as do
from emulator.model.instruments.strategies import Leg, fault, identify, instrument_name, is_strategy, series_in
from emulator.model.quote_terms import UNADJUSTED, Terms
from emulator.model.top import NO_TOP, Top, top_of
from emulator.model.units import OPPOSITE, SHARES_PER_CONTRACT, SIDES, SIGN, Side, format_price

_FAR = 25  # Cents, or a tenth of the value if that is more.
_OUTLIER = 5  # Times the usual.
_NEVER_OUTLYING = 100  # Contracts.
_LEVEL_RATIO = 1.5


def doubt_about(view: View, commands: Sequence[do.Command]) -> str:
    """Describe the first command that looks like a slip, and count the others. Return nothing if none does."""
    found = [words for each in commands if (check := CHECKS.get(type(each))) and (words := _joined(check(view, each)))]
    return _first_of(list(dict.fromkeys(found)))


def _joined(sentences: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, sentences)))


def _first_of(doubts: list[str]) -> str:
    more = len(doubts) - 1
    return f"{doubts[0]} {more:,} more look{'s' * (more == 1)} odd too." if more > 0 else "".join(doubts)


# Prices and sizes


def far_through(side: Side, price: int | None, theo: int | None) -> str:
    if price is None or theo is None or SIGN[side] * (price - theo) <= max(_FAR, abs(theo) // 10):
        return ""
    words = "A bid of {} is {} above" if side == "buy" else "An offer at {} is {} below"
    how_far = words.format(format_price(price), format_price(abs(price - theo)))
    return f"{how_far} the theoretical value, {format_price(theo)}."


def _price(view: View, instrument: str, side: Side, price: int | None) -> str:
    return "" if price is None else far_through(side, price, valuation.theo(view, instrument))


def _size(view: View, each: ClassView, size: int | None, known: int = 0) -> str:
    """Question a large size. Up to `known` it is no news: it stands already, or it is what someone else asks for."""
    if size is None or size <= max(known, _NEVER_OUTLYING) or size <= _OUTLIER * (usual := usual_size(view, each)):
        return ""
    return f"{size:,} is {size / usual:,.0f} times your usual size in {each.symbol}, {usual:,}."


def _instrument(view: View, series: str | None, legs: Sequence[Leg]) -> tuple[str, int] | None:
    """Return the listed instrument, with -1 if these legs are its reverse, or None if the exchange will refuse it."""
    found = (series, 1) if series else None if fault(legs) else identify(legs)
    return found if found and all(each in view.series for each in series_in(found[0])) else None


def _as_listed(side: Side, price: int | None, sign: int) -> tuple[Side, int | None]:
    return side if sign > 0 else OPPOSITE[side], price and sign * price


# Quotes


def quote_doubt(view: View, instrument: str, quote: Top, *, alone: bool = False) -> str:
    """Question what is new in the user's quote. Only one sent `alone` is checked against the user's own orders."""
    return _joined([*_quoted_prices(view, instrument, quote, alone=alone), _quoted_size(view, instrument, quote)])


def _quoted_prices(view: View, instrument: str, quote: Top, *, alone: bool = False) -> Iterator[str]:
    before, ticks = view.book(instrument).quotes.get(view.user, NO_TOP), view.class_of(instrument).ticks
    repriced = False
    for side in SIDES:
        (price, size), old = quote.side(side), before.price(side)
        backing_off = not alone and old is not None and price == ticks.step(old, -SIGN[side])
        if price is not None and price != old and not backing_off:
            repriced = True
            yield _price(view, instrument, side, price)
            yield _opening_price(view, instrument, side, price)
            yield self_trade_warning(view, instrument, side, price, size, is_quote=True) if alone else ""
    if repriced and not is_strategy(instrument) and (too_wide := width_fault(view, instrument, quote)):
        yield f"It would not count as a quote: {too_wide}."


def _opening_price(view: View, instrument: str, side: Side, price: int) -> str:
    each, book = view.class_of(instrument), view.series.get(instrument)
    if book is None or each.phase == "open" or not each.settings.obvious_errors:
        return ""
    if not is_reached_at_the_opening(book, view.user, side, price):
        return ""
    return gouging_warning(book, view.user, side, price, valuation.theo(view, instrument))


def _quoted_size(view: View, instrument: str, quote: Top) -> str:
    book = view.book(instrument)
    known = max(book.quotes.get(view.user, NO_TOP).larger_size, book.pulled.larger_size)
    return _size(view, view.class_of(instrument), quote.larger_size, known)


def _listed_quote(view: View, entry: do.Quote | do.QuoteEntry) -> tuple[str, Top] | None:
    if (found := _instrument(view, entry.series, entry.legs)) is None:
        return None
    instrument, facing = found
    return instrument, top_of(entry) if facing > 0 else top_of(entry).reversed()


def _quote(view: View, command: do.Quote) -> Iterator[str]:
    if command.member == view.user and (listed := _listed_quote(view, command)):
        yield quote_doubt(view, *listed, alone=True)


def _by_name(doubts: Iterable[tuple[str, str]]) -> str:
    return _first_of([f"{instrument_name(instrument, root=False)}: {doubt}" for instrument, doubt in doubts if doubt])


def _mass_quote(view: View, command: do.MassQuote) -> Iterator[str]:
    if command.member == view.user:
        quotes = list(filter(None, (_listed_quote(view, entry) for entry in command.quotes)))
        yield _by_name((instrument, _joined(_quoted_prices(view, instrument, quote))) for instrument, quote in quotes)
        largest_first = sorted(quotes, key=lambda listed: -listed[1].larger_size)
        yield next(filter(None, (_quoted_size(view, *listed) for listed in largest_first)), "")


def _adjustment(view: View, command: do.AdjustQuotes) -> Iterator[str]:
    each = view.classes[command.symbol]
    before = {one: each.pricing.adjustments.get(one, UNADJUSTED) for one in command.series or each.series}
    yield _size(view, each, command.size, min((old.size for old in before.values()), default=0))

    def advanced(series: str) -> Iterator[str]:
        quote, old = view.series[series].quotes.get(view.user, NO_TOP), before[series]
        moves = (command.bid_ticks - old.bid_ticks, command.ask_ticks - old.ask_ticks)
        for side, steps in zip(SIDES, moves, strict=True):
            if SIGN[side] * steps > 0 and (price := quote.price(side)) is not None:
                yield _price(view, series, side, each.ticks.step(price, steps))

    yield _by_name((series, _joined(advanced(series))) for series in before)


def _terms(view: View, command: do.QuoteTerms) -> Iterator[str]:
    now = view.classes[command.symbol].pricing.terms_in(command.profile, command.expiry)
    yield from () if command.clear else _size_and_width(view, command, now)


def _auto_quote(view: View, command: do.AutoQuote) -> Iterator[str]:
    yield from _size_and_width(view, command, view.classes[command.symbol].pricing.terms_in("normal", None))


def _size_and_width(view: View, command: do.QuoteTerms | do.AutoQuote, now: Terms) -> Iterator[str]:
    yield _size(view, view.classes[command.symbol], command.size, now.size)
    if command.width and not now.width / _OUTLIER <= command.width <= now.width * _OUTLIER:
        yield f"That is {command.width / now.width:.3g} times the width now."


def _curve(view: View, command: do.SetCurve) -> Iterator[str]:
    if command.level is not None and (curve := curve_of(view, view.classes[command.symbol], command.expiry)):
        ratio = command.level / curve.level
        if ratio > _LEVEL_RATIO or 0 < ratio < 1 / _LEVEL_RATIO:
            yield f"That is {ratio:.1f} times the level now."


# Orders, auctions and answers


def _order(view: View, command: do.Order) -> Iterator[str]:
    if command.member == view.user and (found := _instrument(view, command.series, command.legs)):
        instrument, (side, price) = found[0], _as_listed(command.side, command.price, found[1])
        if command.stop is None:
            yield _price(view, instrument, side, price)
            yield self_trade_warning(view, instrument, side, price, command.qty, iso=command.iso)
        yield _size(view, view.class_of(instrument), command.qty)


def _replace(view: View, command: do.Replace) -> Iterator[str]:
    if (order := view.blotter.open.get(command.id)) and order.member == view.user:
        instrument, price = order.entry.series, command.price and command.price * order.price_sign
        if price is not None and price != order.price and order.place == "resting":
            yield _price(view, instrument, order.side, price)
            yield self_trade_warning(view, instrument, order.side, price, command.qty or order.open)
        yield _size(view, view.class_of(instrument), command.qty, order.open)


def _auction(view: View, command: do.Auction) -> Iterator[str]:
    """Check both sides, since both stand at the start price, whoever starts the auction."""
    if found := _instrument(view, command.series, command.legs):
        yield from (_price(view, found[0], side, command.price * found[1]) for side in SIDES)
        if view.user in (command.member, command.contra):
            yield _size(view, view.class_of(found[0]), command.qty)


def _response(view: View, command: do.Respond) -> Iterator[str]:
    if command.member == view.user and (order := view.blotter.open.get(command.to)):
        yield _price(view, order.entry.series, OPPOSITE[order.side], command.price * order.price_sign)
        yield "" if command.qty == order.open else _size(view, view.class_of(order.entry.series), command.qty)


def _handling(view: View, command: do.Handle) -> Iterator[str]:
    if command.action in ("fill", "pim") and (order := view.blotter.open.get(command.id)):
        yield _price(view, order.entry.series, OPPOSITE[order.side], command.price)


def _standing_rule(view: View, command: do.AutoRespond | do.AutoHandle) -> Iterator[str]:
    """A standing rule answers in every class, so its size is judged by the class that is quoted in the largest."""
    now = view.inbox.rule if isinstance(command, do.AutoRespond) else view.inbox.directed_rule
    if command.on if isinstance(command, do.AutoRespond) else command.action == "pim":
        if command.edge < -_FAR:
            yield f"That would trade up to {format_price(-command.edge)} through the theoretical value."
        largest = max(view.classes.values(), key=lambda each: usual_size(view, each))
        yield _size(view, largest, command.size, now.size if now else 0)


def _stock_trade(view: View, command: do.TradeStock) -> Iterator[str]:
    """A hedge is no slip, and nor is closing the position in the stock."""
    each, held = view.classes[command.symbol], view.account.shares.get(command.symbol)
    if _size(view, each, -(-command.qty // SHARES_PER_CONTRACT)):
        delta, signed = greeks.class_delta(view, each.symbol), SIGN[command.side] * command.qty
        if all(abs(now + signed) > abs(now) for now in (delta, held.qty if held else 0)):
            change = f"from {delta:+,} to {delta + signed:+,}"
            yield f"{command.qty:,} shares would take your delta in {each.symbol} {change}."


# What cannot be taken back


def _still_trading(view: View, symbol: str | None = None) -> str:
    live = [each.symbol for each in view.classes.values() if each.phase != "closed" and symbol in (None, each.symbol)]
    return f"{len(live):,} classes" if len(live) > 1 else "".join(live)


def _close(view: View, command: do.Close) -> Iterator[str]:
    if live := _still_trading(view, command.symbol):
        yield f"This closes {live} until the next day, and ends the day's orders and quotes there."


def _next_day(view: View, command: do.NextDay) -> Iterator[str]:
    if command.date > view.date and (live := _still_trading(view)):
        yield f"The day is not over. This closes {live}, and ends the day's orders and quotes."


def _corporate_action(view: View, command: do.CorporateAction) -> Iterator[str]:
    if _still_trading(view, command.symbol):
        yield f"This cancels every good-till-cancelled order in {command.symbol}."


CHECKS: dict[type[do.Command], Callable[[View, Any], Iterable[str]]] = {
    do.Quote: _quote,
    do.MassQuote: _mass_quote,
    do.AdjustQuotes: _adjustment,
    do.QuoteTerms: _terms,
    do.AutoQuote: _auto_quote,
    do.SetCurve: _curve,
    do.Order: _order,
    do.Replace: _replace,
    do.Auction: _auction,
    do.Respond: _response,
    do.Handle: _handling,
    do.AutoRespond: _standing_rule,
    do.AutoHandle: _standing_rule,
    do.TradeStock: _stock_trade,
    do.Close: _close,
    do.NextDay: _next_day,
    do.CorporateAction: _corporate_action,
}
