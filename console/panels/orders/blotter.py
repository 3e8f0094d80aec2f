"""The Orders panel holds the user's order ticket and the blotter."""

from typing import ClassVar

from console.desk import table_paging
from console.desk.desk import Desk
from console.desk.table_paging import OrderRow
from console.panels.base.forms import Action, NoForm
from console.panels.base.pager import Pager, paging_commands
from console.panels.base.panel import Panel
from console.panels.orders.ticket import Ticket, send_and_report
from console.views import figures
from console.widgets.cells import SERIES, TIME, Cell, Column, count, text_column
from console.widgets.controls import column, row
from console.widgets.fields import on_enter, price_field, whole_field
from console.widgets.tables.table import Table
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import instrument_name
from emulator.model.sentences import cancel_cause
from emulator.model.units import format_time

COLUMNS = (
    TIME,
    text_column("id", "Order", "Its id.", "WWWW#000"),
    text_column("member", "Member", "Who sent it, and in what capacity.", "WWWW priority"),
    text_column("side", "Side", "Buy or sell.", "buy"),
    Column("qty", "Qty", "Filled, routed, cancelled and open together.", "0,000"),
    SERIES._replace(stretch=1),
    Column("price", "Limit", "MKT is a market order.", "000.00"),
    text_column("terms", "Type", "Time in force, and other terms (715).", "GTC, show 10", 1),
    Column("filled", "Filled", "Contracts traded here.", "0,000"),
    Column("routed", "Routed", "Contracts traded on other exchanges.", "0,000"),
    Column("open", "Open", "Contracts still working.", "0,000"),
    text_column("state", "State", "Where it is, or how it ended.", "Cancelled: on request", 3),
)


class Orders(Panel):
    name, title, keys = "orders", "Orders", "Alt+6"
    commands: ClassVar = {
        "order_send": Action(
            "Send the order on the ticket", "Ctrl+K", "{order_side} {order_qty} {series} at {order_price}"
        ),
        "order_cancel": Action("Cancel the selected order", "Ctrl+Delete", "cancel the selected order"),
        "order_replace": Action(
            "Replace the selected order", "Ctrl+Shift+K", "replace it: size {replace_qty}, limit {replace_price}"
        ),
        "orders_everyone": Action("Orders: mine or everyone's", "Ctrl+D, E", NoForm.VIEW),
        **paging_commands("orders", "Ctrl+D"),
    }
    row_menus: ClassVar = {"orders": ("order_cancel", "order_replace")}

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.ticket = Ticket(self, "order", for_others=False)
        empty = "Your orders appear here. Tick “Everyone's” for the whole market."
        self.table = Table("orders", "Order blotter", COLUMNS, lambda order: order.id, _cells, empty)
        hint = "Show the orders of all members; you can act for them too."
        self.everyone = self.flag("orders_everyone", "Everyone's", hint, self.start_over)
        self.everyone.switched.connect(self.refresh)
        self.new_price = price_field("replace_price", "New limit", "Blank keeps the price.").blank_means("same")
        hint = "The new open size. Only lowering it keeps the order's place."
        self.new_qty = whole_field("replace_qty", "New size", hint).blank_means("same")
        on_enter([self.new_price, self.new_qty], lambda: self.attempt(self._replace))
        self.typed_for(lambda: (order := self.table.current()) and order.id, self.new_price, self.new_qty)
        self.table.chosen.connect(self.keep_to_subjects)
        cancel = self.button("order_cancel", "Cancel order", self._cancel)
        replace = self.button("order_replace", "Replace", self._replace)
        self.pager = Pager(self, self._latest, self._before, lambda rows: rows[-1].seq)
        replacing = ("New size", self.new_qty, "limit", self.new_price, replace)
        tools = row(self.everyone, cancel, *replacing, self.note, self.pager.layout, margin=1)
        self.setLayout(column(self.ticket, self.table, tools))
        self.setFocusProxy(self.ticket)

    def start_over(self) -> None:
        super().start_over()
        self.pager.reset()
        self.table.selectionModel().clear()

    def _latest(self) -> list[OrderRow]:
        """Return the open orders and then those that have ended, the latest first in each."""
        blotter, everyone = self.view.blotter, self.everyone.value()
        working = [order for order in reversed(blotter.open.values()) if everyone or order.member == self.view.user]
        return [OrderRow.of(order) for order in (*working, *reversed(blotter.done if everyone else blotter.own_done))]

    def _before(self, seq: int) -> list[OrderRow]:
        return table_paging.orders(self.desk, seq, None if self.everyone.value() else self.view.user)

    def refresh(self) -> None:
        self.ticket.refresh()
        self.table.show_rows(self.pager.rows())

    def _selected(self) -> OrderRow:
        order = self.table.current()
        if order is None:
            raise InputError("Select an order first.")
        return order

    def _cancel(self) -> None:
        order = self._selected()
        self.send(do.Cancel(order.id), f"Order {order.id} is cancelled.")

    def _replace(self) -> None:
        order, price, qty = self._selected(), self.new_price.optional(), self.new_qty.optional()
        if price is None and qty is None:
            raise InputError("Type a new size or a new limit.")
        working = self.view.blotter.open.get(order.id)
        command = do.Replace(order.id, price and price * (working.price_sign if working else 1), qty)
        send_and_report(self, command)
        self.new_price.revert()
        self.new_qty.revert()


def _cells(order: OrderRow) -> list[Cell]:
    tone = "" if order.open else "dim"
    if order.open:
        place = "Waiting for its stop" if order.place == "stop" else order.place[0].upper() + order.place[1:]
        state = Cell(place, "accent")
    elif order.cancelled:
        state = Cell(f"Cancelled: {cancel_cause(order.reason or '', order.rule, order.series)}", "dim")
    else:
        state = Cell("Filled" if order.filled else "Routed", "good")
    return [
        Cell(format_time(order.at, 3), "dim", order.seq),
        Cell(order.id, tone),
        Cell(f"{order.member} {order.capacity.replace('professional', 'prof.')}", tone),
        Cell(order.side, tone or order.side),
        count(order.filled + order.routed + order.cancelled + order.open, tone),
        Cell(instrument_name(order.series), tone),
        Cell(figures.price(order.price) or "MKT", tone, order.price),
        Cell(order.terms, tone),
        count(order.filled, tone),
        count(order.routed, tone),
        count(order.open),
        state,
    ]
