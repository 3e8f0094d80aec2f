"""This module explains a series' rotation step by step."""

from collections.abc import Sequence
from typing import NamedTuple

from console.views.chart import Chart, Curve, Marker
from emulator.model import events as ev
from emulator.model.sentences import BASES, imbalance_cause, party, sentence, two_sides
from emulator.model.units import format_price

_SOURCES: dict[ev.BoundarySource, str] = {
    "pmm": "the PMM's {}",
    "cmm": "the best CMM's {}",
    "lowest_increment": "the lowest increment, as no market maker bids",
    "away": "the away {}",
    "widened": "two increments wider",
}
_REASONS: dict[ev.PriceReason, str] = {
    "no_valid_price": "Nothing trades: no valid price lies between the boundaries.",
    "no_match": "Nothing trades: no buyer meets a seller within the boundaries.",
    "volume": "no other price trades as many",
    "surplus": "of the prices that trade the most, it leaves the least unmatched",
    "buy_surplus": "buyers are left over at every best price, so the highest wins",
    "sell_surplus": "sellers are left over at every best price, so the lowest wins",
    "midpoint": "of the best prices, it is nearest the middle of the boundaries",
}


class RotationStep(NamedTuple):
    number: int
    step: str
    text: str
    rule: str
    tone: str
    iteration: ev.Iteration | None
    """The chart draws this iteration while the line is selected."""


def explain_rotation(events: Sequence[ev.Event], user: str) -> list[RotationStep]:
    lines: list[RotationStep] = []
    current = next((event for event in events if isinstance(event, ev.Iteration)), None)

    def add(step: str, text: str, rule: str | None, tone: str = "") -> None:
        lines.append(RotationStep(len(lines), step, text, rule or "", tone, current))

    if current is None and events and not isinstance(events[-1], ev.Imbalance):
        add("Book", "Nothing locks or crosses, so there is nothing to trade.", "701.01(a)")
    for event in events:
        match event:
            case ev.Iteration():
                current = event
                add(f"Iteration {event.number}", _boundaries(event), event.rule, "accent")
                add("Price", _price(event), event.rule)
            case ev.Trade():
                buyer, seller = party(event.buyer, event.buy_id), party(event.seller, event.sell_id)
                why = f"Buyer: {BASES[event.buy_basis]}. Seller: {BASES[event.sell_basis]}."
                own = user in (event.buyer, event.seller)
                add("Fill", f"{buyer} buys {event.qty:,} from {seller}. {why}", event.rule, "good" if own else "")
            case ev.Imbalance():
                add("IMBALANCE", f"{imbalance_cause(event, root=False)}. {cure(event)}", event.rule, "bad")
            case ev.SeriesOpened():
                add("Opens", f"{two_sides(event).capitalize()}.", event.rule, "good")
            case _:
                steps = {ev.Withheld: "Withheld", ev.HandedToPmm: "Handed over", ev.Cancelled: "Cancelled"}
                add(steps.get(type(event), "Converted"), sentence(event), event.rule, "warn")
    return lines


def cure(imbalance: ev.Imbalance) -> str:
    if imbalance.reason == "no_offer":
        return "Quote an offer to cure it."
    return f"{'Offer' if imbalance.side == 'buy' else 'Bid for'} {imbalance.qty:,} more to cure it."


def _boundaries(step: ev.Iteration) -> str:
    if step.low is None or step.high is None or step.low_from is None or step.high_from is None:
        return "No boundaries: every price on the book is considered."
    low, high = _SOURCES[step.low_from].format("bid"), _SOURCES[step.high_from].format("offer")
    return f"Boundaries {format_price(step.low)} ({low}) to {format_price(step.high)} ({high})."


def _price(step: ev.Iteration) -> str:
    if step.price is None:
        return _REASONS[step.decided_by]
    left = f"; {abs(step.surplus):,} left to {'buy' if step.surplus > 0 else 'sell'}" if step.surplus else ""
    return f"{step.qty:,} at {format_price(step.price)}: {_REASONS[step.decided_by]}{left}."


def supply_and_demand(step: ev.Iteration) -> Chart:
    """Chart the contracts that would trade on each side by price, with the boundaries and the price that won."""
    prices = [level.price for level in step.bids + step.asks if level.price is not None]
    prices += [price for price in (step.low, step.high) if price is not None]
    margin = max(5, (max(prices) - min(prices)) // 8)
    lowest, highest = max(0, min(prices) - margin), max(prices) + margin

    def steps(levels: Sequence[ev.Depth], start: int, end: int) -> list[tuple[float, float]]:
        points: list[tuple[float, float]] = [(start / 100, 0)]
        for level in levels:
            price, total = (start if level.price is None else level.price) / 100, points[-1][1]
            points += [(price, total), (price, total + level.qty)]
        return [*points, (end / 100, points[-1][1])]

    curves = [
        Curve("To buy", "buy", steps(step.bids, highest, lowest)),
        Curve("To sell", "sell", steps(step.asks, lowest, highest)),
    ]
    if step.price is not None:
        curves.append(
            Curve(f"{step.qty:,} at {format_price(step.price)}", "text", [(step.price / 100, step.qty)], dots=True)
        )
    ends = (("low", step.low), ("high", step.high))
    markers = [Marker(f"{name} {format_price(price)}", price / 100) for name, price in ends if price is not None]
    return Chart(f"Iteration {step.number}", "Price", "Contracts", curves, markers)
