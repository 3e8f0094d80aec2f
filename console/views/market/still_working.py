"""These functions say what can still trade for the user after Pull all, and what is still out after Resume."""

from collections import Counter
from collections.abc import Sequence

from console.views.figures import some
from console.views.state.classes import ClassView
from console.views.state.orders import OrderView
from console.views.view import View
from emulator.model import events as ev
from emulator.model.instruments.strategies import is_strategy
from emulator.model.sentences import counted

_WHY: dict[ev.Hindrance, str] = {
    "removed": "removed, and waiting for you to re-enter",
    "market_wide": "market-wide removal",
    "halted": "halted",
    "closed": "closed",
    "not_appointed": "no longer appointed",
    "expired": "expired",
    "no_value": "no value to reprice by",
    "marketable": "would trade at once",
    "election": "you must choose to take them each day",
}


def own_orders(view: View) -> list[OrderView]:
    return [order for order in view.blotter.open.values() if order.member == view.user]


def _kind(order: OrderView) -> str:
    if order.place == "in an auction":
        return "auction order"
    return "complex order" if is_strategy(order.entry.series) else "stop" if order.place == "stop" else "resting order"


def still_working(view: View, orders: Sequence[OrderView]) -> str:
    """Count, in words, the user's open orders, and the responses and guarantees that cannot be taken back."""
    firm = Counter(item.commitment for item in view.inbox.live.values() if item.commitment)
    return ", ".join(
        [counted(count, kind) for kind, count in Counter(map(_kind, orders)).items()]
        + [f"{counted(count, kind)} that cannot be withdrawn" for kind, count in firm.items()]
    )


def _quotes(each: ClassView) -> bool:
    return each.auto_quoting or any(meter.quoted for meter in each.risk_meters.values())


def started_again(view: View) -> str:
    """List what the user has switched on again since Pull all."""
    inbox, classes = view.inbox, view.classes.values()
    quoting = [each.symbol for each in classes if _quotes(each)]
    hedging = [each.symbol for each in classes if each.pricing.hedge and each.pricing.hedge.on]
    found = (
        (f"quoting in {some(quoting)}", quoting),
        (f"hedging in {some(hedging)}", hedging),
        ("answering exposures", inbox.rule and inbox.rule.on),
        ("handling directed orders", inbox.directed_rule and inbox.directed_rule.action != "off"),
    )
    return ", ".join(text for text, on in found if on)


def _still_out(view: View, left: ev.LeftOut) -> bool:
    if left.why == "election":
        return not view.inbox.takes_directed
    each = view.classes[left.symbol]
    if left.quotes:
        return True
    return {
        "removed": any(meter.removed for meter in each.risk_meters.values()),
        "market_wide": view.market_limit.out,
        "not_appointed": each.role(view.user) is None,
    }.get(left.why, each.phase == left.why)


def not_put_back(view: View, resumed: ev.AllResumed) -> str:
    """List what Resume left out, and why. An auto-quoter that was only waiting leaves the list once it can quote."""
    groups: dict[ev.Hindrance, list[ev.LeftOut]] = {}
    for left in resumed.left_out:
        if _still_out(view, left):
            groups.setdefault(left.why, []).append(left)
    texts = []
    for why, group in groups.items():
        quotes, where = sum(left.quotes for left in group), some([left.symbol for left in group if left.symbol])
        what = f"{counted(quotes, 'quote')} in {where}" if quotes else where or "directed orders"
        texts.append(f"{what} ({_WHY[why]})")
    return "; ".join(texts)
