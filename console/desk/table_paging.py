"""This module reads older trades, orders and broadcasts than the view holds from the file, a page at a time."""

from typing import Any, NamedTuple

from console.desk.desk import Desk
from console.views.state.broadcasts import Broadcast
from console.views.state.orders import PAGE, OrderView
from emulator.files.cells.values import parse_time
from emulator.model import events as ev
from emulator.model.sentences import order_type
from emulator.model.units import Capacity, Side
from emulator.store.journal import Damaged


class OrderRow(NamedTuple):
    seq: int
    at: int
    id: str
    member: str
    capacity: Capacity
    series: str
    side: Side
    price: int | None
    terms: str
    filled: int
    routed: int
    cancelled: int
    open: int
    place: str
    reason: str | None
    rule: str | None = None
    """The file's table of orders does not say which rule cancelled one."""

    @classmethod
    def of(cls, order: OrderView) -> "OrderRow":
        entry = order.entry
        return cls(
            entry.seq, entry.at, entry.id, entry.member, entry.capacity, entry.series, entry.side, order.price,
            order_type(entry), order.filled, order.routed, order.cancelled, order.open, order.place, order.reason,
            order.rule,
        )  # fmt: skip


def _page(desk: Desk, table: str, before: int, member: str | None) -> list[dict[str, Any]]:
    try:
        rows = desk.journal.page(table, before, member, PAGE) if desk.journal else []
    except Damaged:  # The journal keeps it, and a banner names it.
        desk.changed.emit()
        return []
    for row in rows:
        row["at"] = parse_time(row["at"])
        if row.get("price") is not None:
            row["price"] = round(row["price"] * 100)
    return rows


def trades(desk: Desk, before: int, member: str | None) -> list[ev.Trade]:
    rows = _page(desk, "trades", before, member)
    return [ev.Trade(**{name: row[name] for name in ev.Trade.__struct_fields__ if name in row}) for row in rows]


def orders(desk: Desk, before: int, member: str | None) -> list[OrderRow]:
    rows = ({**row, "place": "open" if row["open"] else "done"} for row in _page(desk, "orders", before, member))
    still_open = desk.view.blotter.open  # In the past, the file knows more of these than the desk should.
    return [
        OrderRow.of(still_open[row["id"]])
        if row["id"] in still_open
        else OrderRow(*(row[name] for name in OrderRow._fields if name != "rule"))
        for row in rows
    ]


def broadcasts(desk: Desk, before: int) -> list[Broadcast]:
    return [
        Broadcast(
            row["seq"], row["at"], row["at"], row["event"], row["symbol"], None, row["text"], row["rule"],
            row["member"] in (None, desk.view.user),
        )
        for row in _page(desk, "broadcasts", before, None)
    ]  # fmt: skip
