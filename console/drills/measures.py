"""A drill's conditions put bounds on these figures of the desk. Prices are in dollars, and yes is 1."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from console.drills.attempt import attempt_of
from console.views.positions import valuation
from console.views.positions.greeks import class_delta
from console.views.positions.pnl import total_profit
from console.views.state.books import BookView
from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model.drill import Condition
from emulator.model.instruments.strategies import is_strategy, weights_of
from emulator.model.measures.quote_widths import is_two_sided
from emulator.model.top import NO_TOP
from emulator.model.units import SECOND


class _Quote(NamedTuple):
    instrument: str
    bid: int
    ask: int
    size: int


def holds(view: View, conditions: Iterable[Condition]) -> bool:
    return all(_holds(view, each) for each in conditions)


def _holds(view: View, condition: Condition) -> bool:
    if condition.any:
        return any(holds(view, route) for route in condition.any)
    found, low, high = figure(view, condition), condition.min, condition.max
    return found is not None and (low is None or found >= low) and (high is None or found <= high)


def figure(view: View, of: Condition) -> float | None:
    """Measure a condition's figure. Return None if there is nothing to measure, such as the width of no quote."""
    if of.measure is None:
        attempt = attempt_of(view)
        count = next(each for each in (attempt.counts if attempt else ()) if each.match == of.when)
        return count.contracts if of.contracts else count.events
    if of.measure in _OF_A_CLASS:
        return sum(_OF_A_CLASS[of.measure](view, each, of) for each in _classes(view, of))
    if of.measure in _OF_A_QUOTE:
        worst, measure = _OF_A_QUOTE[of.measure]
        found = [x for quote in _quotes(view, of) if (x := measure(view, quote)) is not None]
        return worst(found) if found else None
    return _risk_parameter(view, of) if of.measure.startswith("risk_") else _OTHERS[of.measure](view, of)


def market_value(view: View, instrument: str) -> int | None:
    if not is_strategy(instrument):
        return view.series[instrument].worth(view.user)
    legs = [(weight, view.series[series].worth(view.user)) for series, weight in weights_of(instrument)]
    priced = [weight * value for weight, value in legs if value is not None]
    return sum(priced) if len(priced) == len(legs) else None


def others_market(view: View, instrument: str) -> tuple[int | None, int | None]:
    """Return the best bid and ask of other market makers and away exchanges. A strategy's come from its legs."""
    if not is_strategy(instrument):
        bid, _, ask, _ = view.series[instrument].others_top(view.user)
        return bid, ask
    low = high = 0
    for series, weight in weights_of(instrument):
        bid, ask = others_market(view, series)
        if ask is None:
            return None, None
        ends = (weight * (bid or 0), weight * ask)
        low, high = low + min(ends), high + max(ends)
    return low, high


def _classes(view: View, of: Condition) -> list[ClassView]:
    if of.series:
        return list(dict.fromkeys(view.class_of(each) for each in of.series))
    return [view.classes[of.symbol]] if of.symbol else list(view.classes.values())


def _series(view: View, of: Condition) -> list[str]:
    return list(of.series) or [series for each in _classes(view, of) for series in each.series]


def _books(view: View, of: Condition) -> Iterator[tuple[str, BookView]]:
    strategies = {k: v for each in _classes(view, of) for k, v in view.strategies.books.get(each.symbol, {}).items()}
    for instrument in strategies if of.book == "complex" and not of.series else _series(view, of):
        if book := view.series.get(instrument) or strategies.get(instrument):
            yield instrument, book


def _quotes(view: View, of: Condition) -> Iterator[_Quote]:
    """Yield the user's two-sided quotes, however wide. In a series, a low enough offer needs no bid."""
    for instrument, book in _books(view, of):
        bid, bid_size, ask, ask_size = book.quotes.get(view.user, NO_TOP)
        if ask is not None and bid is not None:
            yield _Quote(instrument, bid, ask, min(bid_size, ask_size))
        elif ask is not None and not is_strategy(instrument) and is_two_sided(bid, ask):
            yield _Quote(instrument, 0, ask, ask_size)


def _width_ratio(view: View, quote: _Quote) -> float | None:
    bid, ask = others_market(view, quote.instrument)
    return None if ask is None or ask <= (bid or 0) else (quote.ask - quote.bid) / (ask - (bid or 0))


def _behind(view: View, quote: _Quote) -> float | None:
    bid, ask = others_market(view, quote.instrument)
    return None if ask is None else max((bid or 0) - quote.bid, quote.ask - ask) / 100


def _off_value(view: View, quote: _Quote) -> float | None:
    value = market_value(view, quote.instrument)
    return None if value is None else abs(quote.bid + quote.ask - 2 * value) / 200


def _edge(view: View, quote: _Quote) -> float | None:
    value = market_value(view, quote.instrument)
    return None if value is None else min(value - quote.bid, quote.ask - value) / 100


def _dealt(view: View, of: Condition) -> tuple[int, int]:
    """Count what the user has bought and sold, in contracts of series and units of strategies."""
    instruments, positions = _series(view, of), view.account.positions
    bought = sum(positions[each].bought for each in instruments if each in positions)
    sold = sum(positions[each].sold for each in instruments if each in positions)
    for fill in view.strategies.own_fills:
        if fill.series in of.series and fill.seq not in view.reviews.busted_fills:
            buys = (fill.side == "buy") != of.reversed
            bought, sold = bought + fill.qty * buys, sold + fill.qty * (not buys)
    return bought, sold


def _size_before_fills(view: View, of: Condition) -> float | None:
    sizes = []
    two_sided = {quote.instrument for quote in _quotes(view, of)}
    for instrument, book in _books(view, of):
        if instrument in two_sided:
            bid, bid_size, _, ask_size = book.quotes[view.user]
            bought, sold = _dealt(view, Condition(series=(instrument,)))
            sizes += [ask_size + sold] if bid is None else [ask_size + sold, bid_size + bought]
    return min(sizes, default=None)


def _sides(view: View, of: Condition) -> Iterator[tuple[str, int, int]]:
    """Yield every price that the user quotes, with 1 for an offer and -1 for a bid."""
    for instrument, book in _books(view, of):
        bid, _, ask, _ = book.quotes.get(view.user, NO_TOP)
        yield from ((instrument, sign, price) for sign, price in ((-1, bid), (1, ask)) if price is not None)


def _side_behind(view: View, of: Condition) -> float:
    sides = ((sign, price, others_market(view, each)[sign > 0]) for each, sign, price in _sides(view, of))
    return max((sign * (price - best) for sign, price, best in sides if best is not None), default=0) / 100


def _side_edge(view: View, of: Condition) -> float:
    sides = ((sign, price, market_value(view, each)) for each, sign, price in _sides(view, of))
    return min((sign * (price - value) for sign, price, value in sides if value is not None), default=0) / 100


def _position(view: View, of: Condition) -> float:
    if any(is_strategy(each) for each in of.series):
        bought, sold = _dealt(view, of)
        return bought - sold
    return sum(held.qty for each in _series(view, of) if (held := view.account.positions.get(each)))


def _quoted(view: View, of: Condition) -> int:
    """Count the quotes that meet the obligation. A strategy has no maximum spread."""
    instruments = (quote.instrument for quote in _quotes(view, of))
    return sum(is_strategy(each) or each in view.class_of(each).obligations.quoted_since for each in instruments)


def _time_quoted(view: View, of: Condition) -> float | None:
    shares = [view.class_of(each).obligations.series_share(each, view.now) for each in _series(view, of)]
    return None if all(x is None for x in shares) else 100 * sum(x or 0 for x in shares) / len(shares)


def _curve_error(view: View, of: Condition) -> float | None:
    pairs = [(valuation.theo(view, each), market_value(view, each)) for each in _series(view, of)]
    return max((abs(own - fair) / 100 for own, fair in pairs if own is not None and fair is not None), default=None)


def _risk_parameter(view: View, of: Condition) -> float | None:
    """Return a risk parameter. Of several classes' values, take the one that is furthest outside the bounds."""
    name, sets = str(of.measure).removeprefix("risk_"), [x.risk_meters[of.book].parameters for x in _classes(view, of)]
    if None in sets:
        return None
    found: list[float] = [getattr(each, name) / (SECOND if name == "period" else 1) for each in sets]
    return min(found) if of.min is not None and min(found) < of.min else max(found)


_OF_A_CLASS: dict[str, Callable[[View, ClassView, Condition], float]] = {
    "shares": lambda view, each, _: held.qty if (held := view.account.shares.get(each.symbol)) else 0,
    "net_delta": lambda view, each, _: class_delta(view, each.symbol),
    "open": lambda _, each, __: each.phase == "open",
    "removed": lambda _, each, of: each.risk_meters[of.book].removed,
    "auto_quoting": lambda _, each, __: each.auto_quoting and not each.pricing.stopped,
    "auto_open": lambda _, each, __: each.auto_open,
    "auto_hedge": lambda _, each, __: bool(each.pricing.hedge and each.pricing.hedge.on),
    "guard_cross": lambda _, each, __: bool(each.pricing.guards.no_cross or each.pricing.guards.most_crossed),
    "guard_jump": lambda _, each, __: bool(each.pricing.guards.jump),
    "guard_stale": lambda _, each, __: bool(each.pricing.guards.stale),
    "feed_frozen": lambda _, each, __: each.pricing.frozen is not None,
}
_OF_A_QUOTE: dict[str, tuple[Callable[[list[float]], float], Callable[[View, _Quote], float | None]]] = {
    "size": (min, lambda _, quote: quote.size),
    "widest": (max, lambda _, quote: (quote.ask - quote.bid) / 100),
    "narrowest": (min, lambda _, quote: (quote.ask - quote.bid) / 100),
    "widest_ratio": (max, _width_ratio),
    "narrowest_ratio": (min, _width_ratio),
    "behind": (max, _behind),
    "off_value": (max, _off_value),
    "edge": (min, _edge),
}
_OTHERS: dict[str, Callable[[View, Condition], float | None]] = {
    "position": _position,
    "bought": lambda view, of: _dealt(view, of)[0],
    "sold": lambda view, of: _dealt(view, of)[1],
    "traded": lambda view, of: sum(_dealt(view, of)),
    "profit": lambda view, _: total_profit(view) / 100,
    "quoted": _quoted,
    "size_before_fills": _size_before_fills,
    "side_behind": _side_behind,
    "side_edge": _side_edge,
    "time_quoted": _time_quoted,
    "curve_error": _curve_error,
    "market_removed": lambda view, _: view.market_limit.out,
    "market_period": lambda view, _: limit.period / SECOND if (limit := view.market_limit.parameters) else None,
    "market_limit": lambda view, _: limit.removals if (limit := view.market_limit.parameters) else None,
}
