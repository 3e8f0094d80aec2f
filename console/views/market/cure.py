"""A cure is a quote that clears an imbalance. It is found, and its cost worked out, on the rotation's preview."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import NamedTuple

from console.views import figures
from console.views.market.fair_prices import gouging_warning
from console.views.positions import valuation
from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.folds.trades import quote_fills
from emulator.model.instruments.symbols import series_name
from emulator.model.measures.fill_window import Fill
from emulator.model.measures.quote_widths import allowed_width
from emulator.model.top import NO_TOP, Top
from emulator.model.units import MAX_SIZE, OPPOSITE, SHARES_PER_CONTRACT, SIDES, SIGN, Side, format_price

Preview = Callable[[str, str, Top], Sequence[ev.Event]]
"""A preview takes a series, a member and a quote, and returns the rotation's events if that quote stood."""
_MOST_TRIES = 8
_MOST_DESCRIBED = 6


class OwnFill(NamedTuple):
    side: Side
    qty: int
    price: int


class Cure(NamedTuple):
    """A cure is the quote that would let one series open, with what the rotation would then do to it."""

    series: str
    quote: Top
    sides: tuple[Side, ...]
    """The cure changes these sides of the user's quote."""
    fills: tuple[OwnFill, ...]
    handed: int
    """The rotation would hand this many contracts to the user, to be worked after the open."""

    @property
    def left(self) -> Top:
        """Return what the rotation would leave of the quote."""
        quote = self.quote
        for fill in self.fills:
            quote = quote.less(fill.side, fill.qty)
        return quote


def cures_for(view: View, each: ClassView, imbalances: Sequence[ev.Imbalance], preview: Preview) -> list[Cure]:
    """Return a cure for each blocked series. Raise an InputError that says why, if no quote can open the class."""
    if not imbalances:
        raise InputError(f"{each.symbol} has no imbalance to cure.")
    if obstacle := _obstacle(view, each):
        raise InputError(f"No quote can cure {each.symbol}: {obstacle}.")
    return [_cure(view, each, imbalance, preview) for imbalance in imbalances]


def _obstacle(view: View, each: ClassView) -> str:
    meter = each.risk_meters["simple"]
    if each.role(view.user) is None:
        return "you are not appointed to it"
    if view.market_limit.out:
        return "the exchange must reinstate you first"
    if meter.removed:
        return "your quotes are removed, so re-enter first"
    return "set your risk parameters first" if meter.parameters is None else ""


def _cure(view: View, each: ClassView, imbalance: ev.Imbalance, preview: Preview) -> Cure:
    series = imbalance.series
    before = quote = view.series[series].quotes.get(view.user, NO_TOP)
    why_not = "an imbalance remains whatever you quote"
    for _ in range(_MOST_TRIES):
        side = OPPOSITE[imbalance.side]
        price, size = quote.side(side)
        price, size = price or _fresh_price(view, each, series, side), size + imbalance.qty
        if imbalance.reason == "no_offer":  # Any offer will do, and the preview says if it needs to be larger.
            size = quote.bid_size or each.pricing.terms_in("opening", None).size
        if price is None:
            why_not = "there is no price to go by, so type a price into the chain"
            break
        if size > MAX_SIZE:
            why_not = f"it needs {size:,} contracts, and a quote is for at most {MAX_SIZE:,}"
            break
        quote = _with_side(each, quote, side, price, size)
        events = preview(series, view.user, quote)
        if not isinstance(last := events[-1], ev.Imbalance):
            changed = tuple(one for one in SIDES if quote.side(one) != before.side(one))
            handed = sum(one.qty for one in events if isinstance(one, ev.HandedToPmm) and one.member == view.user)
            return Cure(series, quote, changed, _own_fills(view.user, events), handed)
        imbalance = last
    raise InputError(f"No quote can cure {series_name(series)}: {why_not}.")


def _fresh_price(view: View, each: ClassView, series: str, side: Side) -> int | None:
    """Price a side that the user does not quote, at half the opening's widest spread from the value. With no value,
    take the price on the book that is best for the user."""
    book, ticks = view.series[series], each.ticks
    if (value := valuation.theo(view, series)) is not None:
        price = value - SIGN[side] * (allowed_width(value, opening=True) // 2)
    elif prices := [level.price for one in SIDES for level in book.depth(one, view.user) if level.price]:
        price = min(prices) - 1 if side == "buy" else max(prices) + 1
    else:
        return None
    return max(ticks.lowest, ticks.floor(price)) if side == "buy" else ticks.ceil(price)


def _with_side(each: ClassView, quote: Top, side: Side, price: int, size: int) -> Top:
    """Set one side, clear of the other. An offer at the lowest price leaves no room for a bid, and so moves up."""
    (bid, bid_size, ask, ask_size), ticks = quote, each.ticks
    if side == "sell":
        return Top(bid, bid_size, max(price, ticks.step(bid, 1)) if bid else price, size)
    if ask is not None and price >= ask:
        price = ticks.step(ask, -1)
        ask = max(ask, ticks.step(price, 1))
    return Top(price, size, ask, ask_size)


def _own_fills(user: str, events: Sequence[ev.Event]) -> tuple[OwnFill, ...]:
    totals: dict[tuple[Side, int], int] = {}
    for trade in events:
        if isinstance(trade, ev.Trade):
            for member, side, qty in quote_fills(trade):
                if member == user:
                    totals[side, trade.price] = totals.get((side, trade.price), 0) + qty
    return tuple(OwnFill(side, qty, price) for (side, price), qty in totals.items())


def goes_back(view: View, series: str) -> bool:
    """Say whether the auto-quoter quotes the series, and so will take it back after a cure."""
    return view.class_of(series).auto_quoting and not view.series[series].typed


def limits_passed(view: View, each: ClassView, cures: Sequence[Cure]) -> tuple[ev.Limit, ...]:
    """Return the risk limits that the cures' own fills would pass. The class's other series may add to them."""
    meter = each.risk_meters["simple"]
    window, quoted = deepcopy(meter.window), meter.quoted
    for cure in cures:
        before, left = view.series[cure.series].quotes.get(view.user, NO_TOP), cure.left
        quoted += left.total_size - before.total_size
        for side, qty, _ in cure.fills:
            window.add(Fill.of_series(view.now, 0, cure.series, SIGN[side], qty), left.size(side))
    return window.exceeded(meter.parameters, quoted) if meter.parameters else ()


def describe(view: View, each: ClassView, cures: Sequence[Cure], borrowed: set[str]) -> str:
    """Write a line for each series, then what follows the open. The `borrowed` series go back to the auto-quoter."""
    lines = [_line(view, cure) for cure in cures[:_MOST_DESCRIBED]]
    if len(cures) > 1:
        more = f"And {len(cures) - len(lines):,} more series. " * (len(cures) > len(lines))
        edges = [_edge(view, cure) for cure in cures]
        total = "" if None in edges else f": {_against_value(sum(filter(None, edges)))}"
        lines.append(f"{more}In all you trade {sum(fill.qty for cure in cures for fill in cure.fills):,}{total}.")
    if each.settings.obvious_errors:
        lines.append(_gouging(view, cures))
    if passed := limits_passed(view, each, cures):
        lines.append(f"▲ That exceeds your {' and '.join(passed)} limit: your quotes would be removed at the open.")
    else:
        lines.append(aftermath(each, cures, borrowed))
    return "\n".join(filter(None, lines))


def _gouging(view: View, cures: Sequence[Cure]) -> str:
    warnings = (
        gouging_warning(view.series[cure.series], view.user, fill.side, fill.price, valuation.theo(view, cure.series))
        for cure in cures
        for fill in cure.fills
    )
    return next((f"▲ {warning}" for warning in warnings if warning), "")


def aftermath(each: ClassView, cures: Sequence[Cure], borrowed: set[str]) -> str:
    kept = [cure for cure in cures if cure.series not in borrowed]
    spent = [cure for cure in kept if not (cure.left.bid_size and cure.left.ask_size)]
    parts = [f"After the open the auto-quoter takes back {_names(sorted(borrowed))}."] if borrowed else []
    if kept and each.auto_quoting:
        parts.append(
            f"You typed {_names([cure.series for cure in kept])} yourself, so the auto-quoter leaves it "
            "alone until you click Release."
        )
    if spent:
        uses = "used" if each.phase == "open" else "will use"
        parts.append(f"The opening {uses} up your bid or offer in {_names([c.series for c in spent])}: quote it again.")
    return " ".join(parts)


def _names(series: Sequence[str]) -> str:
    return series_name(series[0], root=False) if len(series) == 1 else f"{len(series):,} series"


def _line(view: View, cure: Cure) -> str:
    before, acts = view.series[cure.series].quotes.get(view.user, NO_TOP), []
    for side in cure.sides:
        (price, size), more = cure.quote.side(side), cure.quote.size(side) - before.size(side)
        added = f" ({more:,} more)" * (0 < more < size)
        acts.append(f"{'bid for' if side == 'buy' else 'offer'} {size:,} at {figures.price(price)}{added}")
    trades = " and ".join(f"{side} {qty:,} at {format_price(price)}" for side, qty, price in cure.fills)
    edge, value = _edge(view, cure), figures.price(valuation.theo(view, cure.series))
    worth = ", with no value to judge it by" if edge is None else f", worth {value}: {_against_value(edge)}"
    outcome = f"You {trades}{worth}." if trades else "You trade nothing."
    handed = f" {cure.handed:,} are handed to you, in the Inbox." * bool(cure.handed)
    return f"{series_name(cure.series)}: {' and '.join(acts)}. {outcome}{handed}"


def _edge(view: View, cure: Cure) -> int | None:
    if (value := valuation.theo(view, cure.series)) is None:
        return None if cure.fills else 0
    return sum(SIGN[side] * (value - price) * qty for side, qty, price in cure.fills) * SHARES_PER_CONTRACT


def _against_value(cents: int) -> str:
    dollars = figures.money(abs(cents)).removeprefix("+")
    return f"it {'costs' if cents < 0 else 'earns'} ${dollars} before fees"
