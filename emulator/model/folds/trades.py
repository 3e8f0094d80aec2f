"""A trade's fields tell whose quotes it filled, and whether a rotation made it."""

from emulator.model import events as ev
from emulator.model.units import Side

_ROTATION_RULES = "701."  # Only the steps of a rotation cite Rule 701's supplementary material, such as 701.01(b).


def quote_fills(trade: ev.Trade) -> list[tuple[str, Side, int]]:
    """Return the member, the side and the contracts of each single-series quote that a trade filled."""
    fills: list[tuple[str, Side, int]] = []
    if trade.buy_id is None and (qty := _from_quote(trade, trade.buy_basis)):
        fills.append((trade.buyer, "buy", qty))
    if trade.sell_id is None and (qty := _from_quote(trade, trade.sell_basis)):
        fills.append((trade.seller, "sell", qty))
    return fills


def _from_quote(trade: ev.Trade, basis: ev.Basis) -> int:
    return trade.from_quote if basis == "guarantee" else 0 if basis in ev.NOT_FROM_A_QUOTE else trade.qty


def is_part_of_rotation(event: ev.Event) -> bool:
    """Say whether a trade, or what befell an order, was a step of a rotation. No stored event has a field for that,
    so it is told by the rule cited, or by the cancelling of an opening-only order."""
    return (event.rule or "").startswith(_ROTATION_RULES) or getattr(event, "reason", None) == "opg"


def corrections(event: ev.Correction) -> list[tuple[str, int, int]]:
    """List the deals that put a bust or an adjustment into effect, each as its member, contracts bought and price."""
    was = ev.traded_at(event)
    undone = [(event.buyer, -event.qty, was), (event.seller, event.qty, was)]
    redone = [(event.buyer, event.qty, event.price), (event.seller, -event.qty, event.price)]
    return undone + redone if isinstance(event, ev.TradeAdjusted) else undone
