"""The plain tables of a session file (trades, orders, broadcasts) are written from the events."""

import datetime
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from sqlite_utils import Database

from emulator.model import events as ev
from emulator.model.instruments.strategies import first_series
from emulator.model.scenario import Scenario
from emulator.model.sentences import BROADCASTS, is_broadcast, order_type, sentence
from emulator.model.units import DAY, SECOND, format_time
from emulator.model.wire import kind_of
from emulator.store.format import links, rows
from emulator.store.format.tally import Tally

# Column indexes in a row of `orders`.
_ID, _QTY, _PRICE, _FILLED, _ROUTED, _CANCELLED, _OPEN, _REASON = 3, 9, 10, 12, 13, 14, 15, 16
_TRADE_PRICE, _TRADE_QTY, _TRADE_RULE = 5, 6, 13
_TABLED = {ev.Accepted, ev.Trade, ev.ComplexFill, ev.Routed, ev.Cancelled, ev.Replaced, ev.Converted, *BROADCASTS}
_terms_of = attrgetter(*(name for name in ev.Accepted.__struct_fields__ if name not in (
    "seq", "at", "rule", "id", "member", "capacity", "series", "side", "qty", "price"
)))  # fmt: skip
_PLAIN_ORDER = ev.Accepted("", "", "firm", "", "buy", 1, None)
_PLAIN_TERMS, _PLAIN_TYPE = _terms_of(_PLAIN_ORDER), order_type(_PLAIN_ORDER)


class PlainTables:
    def __init__(self, db: Database, scenario: Scenario, tally: Tally) -> None:
        self._db, self._tally, self._user = db, tally, scenario.user
        self._first_day = scenario.date
        self._symbols = {series: listing.symbol for listing in scenario.classes for series in listing.series}
        self._second, self._date, self._time = -1, "", ""
        self._open_orders: dict[str, list[Any]] = {row[_ID]: list(row) for row in links.open_orders(db, tally)}
        self._checksums = {row[0]: rows.checksum("orders", row) for row in self._open_orders.values()}
        """These are the checksums of the open orders as they are stored, by `seq`."""

    def write(self, events: Iterable[ev.Event]) -> None:
        trades, broadcasts, symbols = [], [], self._symbols
        changed: dict[int, list[Any]] = {}
        corrections: list[ev.Correction] = []
        tally, user = self._tally, self._user

        def close(order_id: str | None, column: int, qty: int) -> None:
            # A response has an id, but is not an order.
            if order_id is not None and (row := self._open_orders.get(order_id)):
                changed[row[0]] = row
                row[column] += qty
                row[_OPEN] -= qty
                if not row[_OPEN]:
                    del self._open_orders[order_id]

        for event in events:
            if type(event) not in _TABLED:
                continue
            match event:
                case ev.Accepted():
                    price = None if event.price is None else event.price / 100
                    symbol = symbols.get(event.series) or self._symbol(event)
                    terms = _PLAIN_TYPE if _terms_of(event) == _PLAIN_TERMS else order_type(event)
                    changed[event.seq] = self._open_orders[event.id] = links.link(tally, "orders", [
                        *self._when(event), event.id, event.member, event.capacity, symbol, event.series,
                        event.side, event.qty, price, terms, 0, 0, 0, event.qty, None,
                    ], user)  # fmt: skip
                case ev.Trade():
                    trades.append(links.link(tally, "trades", [
                        *self._when(event), symbols[event.series], event.series, event.price / 100, event.qty,
                        event.buyer, event.seller, event.buy_id, event.sell_id, event.buy_basis, event.sell_basis,
                        event.rule,
                    ], user))  # fmt: skip
                    for order_id, basis in ((event.buy_id, event.buy_basis), (event.sell_id, event.sell_basis)):
                        if basis not in ev.OF_A_LEG:
                            close(order_id, _FILLED, event.qty)
                case ev.ComplexFill():
                    close(event.id, _FILLED, event.qty)
                case ev.Routed():
                    close(event.id, _ROUTED, event.qty)
                case ev.Cancelled():
                    self._open_orders[event.id][_REASON] = event.reason
                    close(event.id, _CANCELLED, event.qty)
                case ev.Replaced() | ev.Converted():
                    row = self._open_orders[event.id]
                    changed[row[0]] = row
                    row[_PRICE] = None if event.price is None else event.price / 100
                    if isinstance(event, ev.Replaced):
                        row[_QTY] += event.qty - event.previous_qty
                        row[_OPEN] = event.qty
                case _ if is_broadcast(event):
                    broadcasts.append(links.link(tally, "broadcasts", [
                        *self._when(event), kind_of(event), self._symbol(event), getattr(event, "member", None),
                        sentence(event), event.rule,
                    ], user))  # fmt: skip
                    if isinstance(event, ev.Correction):
                        corrections.append(event)

        for table, new in (("trades", trades), ("broadcasts", broadcasts)):
            if new:
                rows.insert(self._db, table, new)
        if changed:
            self._write_orders(changed)
        for correction in corrections:
            self._correct(correction)

    def _correct(self, event: ev.Correction) -> None:
        """Make a trade's row say what now stands, so that sums over the table stay true. A bust leaves no contracts."""
        row = list(rows.get(self._db, "trades", event.trade))
        row[_TRADE_PRICE], row[_TRADE_RULE] = event.price / 100, event.rule
        row[_TRADE_QTY] = 0 if isinstance(event, ev.TradeBusted) else event.qty
        rows.insert(self._db, "trades", [row], replace=True)

    def _write_orders(self, changed: dict[int, list[Any]]) -> None:
        checksums = rows.insert(self._db, "orders", changed.values(), replace=True)
        for (seq, row), checksum in zip(changed.items(), checksums, strict=True):
            self._tally.open_orders -= self._checksums.pop(seq, 0)
            if row[_OPEN] > 0:
                self._checksums[seq] = checksum
                self._tally.open_orders += checksum

    def _when(self, event: ev.Event) -> tuple[int, str, str]:
        second, micros = divmod(event.at, SECOND)
        if second != self._second:
            self._second, self._time = second, format_time(event.at, 0)
            self._date = (self._first_day + datetime.timedelta(days=event.at // DAY)).isoformat()
        return event.seq, self._date, f"{self._time}.{micros:06d}"

    def _symbol(self, event: ev.Event) -> str | None:
        return getattr(event, "symbol", None) or self._symbols.get(first_series(getattr(event, "series", "")))
