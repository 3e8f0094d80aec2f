"""The Inbox lists the orders and auctions that await the user's answer, with their countdowns and how they ended."""

from typing import ClassVar, Literal

from PySide6.QtWidgets import QSizePolicy

from console.desk.desk import Desk
from console.panels.base.forms import Action
from console.panels.base.panel import Panel
from console.panels.orders.directed_rule import DirectedRule
from console.views import figures
from console.views.positions import valuation
from console.views.state.inbox import InboxItem
from console.widgets.cells import BLANK, SERIES, TIME, Cell, Column, count, text_column
from console.widgets.controls import Label, column, row
from console.widgets.fields import Flag, on_enter, price_field, settle, whole_field
from console.widgets.tables.table import Table
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.units import SECOND, SIGN, format_time

COLUMNS = (
    TIME,
    text_column("kind", "Kind", "What is asked of you.", "Directed to you"),
    text_column("left", "Time left", "On the market's clock. Pause, or slow it, to act in time.", "00.000 s   "),
    text_column("side", "Order", "The order's side. You would take the other.", "buy"),
    Column("qty", "Qty", "Its size.", "00,000"),
    SERIES,
    Column("price", "Price", "The exposed price, the auction's start price, or the order's limit.", "000.00"),
    Column("edge", "Edge", "What you would earn over theoretical value at that price, per share.", "+00.00"),
    text_column(
        "story", "Status", "What it is waiting for, or how it ended. Select it to read it all.", "A sentence", 1
    ),
)

_ANSWERS = {"Handed to you": "Fill", "Directed to you": "Improve price"}


class InboxPanel(Panel):
    name, title, keys = "inbox", "Inbox", "Alt+4"
    commands: ClassVar = {
        "inbox_answer": Action(
            "Respond, fill, or enter into price improvement", "F8", "answer: price {inbox_price}, size {inbox_qty}"
        ),
        "inbox_route": Action("Route the order", "Shift+F8", "route the order"),
        "inbox_release": Action("Release the order", "Ctrl+F8", "release the order"),
        "inbox_rule": Action(
            "Switch the standing rule for exposures",
            "Ctrl+Shift+F8",
            "switch the rule: edge {inbox_edge}, size {inbox_size}",
        ),
        "directed_elect": Action(
            "Take directed orders today, or stop", "Alt+F8", "switch your election for directed orders"
        ),
        "directed_rule": Action(
            "Next standing rule for directed orders",
            "Alt+Shift+F8",
            "change the rule: edge {directed_edge}, size {directed_size}",
        ),
    }
    row_menus: ClassVar = {"inbox": ("inbox_answer", "inbox_route", "inbox_release", "", "show_chain", "show_book")}

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        empty = "Exposures, auctions, and orders handed or directed to you appear here. “Pause on” stops the clock."
        self.table = Table("inbox", "Inbox", COLUMNS, lambda item: item.seq, self._cells, empty)
        self.table.chosen.connect(lambda item: desk.selection.choose_series(item.series))
        self.table.chosen.connect(self.refresh)
        hint = "Your price. Left blank, it gives away no more than the rules require."
        self.price = price_field("inbox_price", "Price", hint).blank_means("auto")
        self.qty = whole_field("inbox_qty", "Size", "Your response's size. Blank: all of it.").blank_means("all")
        on_enter([self.price, self.qty], lambda: self.attempt(self._answer))
        self.typed_for(lambda: (item := self._next_up()) and item.seq, self.price, self.qty)
        self.answer = self.button("inbox_answer", "Respond", self._answer)
        self.route = self.button("inbox_route", "Route", lambda: self._handle("route"))
        self.release = self.button("inbox_release", "Release", lambda: self._handle("release"))
        self.missed = Label(name="inbox_missed")

        hint = "The standing rule: respond at the exposed price."
        self.standing = Flag("inbox_rule", "Answer exposures for me", hint)
        self.edge = price_field("inbox_edge", "Least edge", "The least edge over theoretical value.").starting(1)
        self.size_limit = whole_field("inbox_size", "Largest size", "The most contracts in one response.").starting(10)
        self.standing.switched.connect(lambda on: self.attempt(lambda: self._set_rule(on)))
        on_enter([self.edge, self.size_limit], lambda: self.attempt(lambda: self._set_rule(self.standing.value())))
        self.bind("inbox_rule", self.standing.click)
        self.directed = DirectedRule(self)
        self.detail = Label(name="inbox_detail", wrap=True)
        self.detail.setContentsMargins(3, 0, 3, 0)
        self.table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)  # The detail takes its room.
        answer = ("Price", self.price, "Size", self.qty, self.answer)
        self.acts = row(*answer, self.route, self.release, self.note, self.missed, margin=1)
        exposures = (self.standing, "edge ≥", self.edge, "size ≤", self.size_limit)
        self.rules = row(*exposures, None, self.directed.layout, margin=1)
        self.setLayout(layout := column(self.acts, self.table, self.detail, self.rules))
        layout.setStretchFactor(self.table, 1)
        self.setFocusProxy(self.table)

    @staticmethod
    def badge(desk: Desk) -> str:
        return str(len(desk.view.inbox.live) or "")

    def refresh(self) -> None:
        inbox = self.view.inbox
        self.table.show_rows([*sorted(inbox.live.values(), key=lambda item: item.ends), *reversed(inbox.ended)])
        self.table.setMinimumHeight(self.table.height_for(1))
        self.missed.say(f"Missed: {inbox.missed:,}", "bad" if inbox.missed else "dim")
        self.directed.refresh()
        chosen = self.table.current()
        self.detail.say(f"{chosen.status_text()} [{chosen.rule}]" if chosen else "")
        self.detail.setVisible(chosen is not None)
        self.keep_to_subjects()
        next_up = self._next_up()
        self.answer.setText(_ANSWERS.get(next_up.kind if next_up else "", "Respond"))
        self.answer.setMinimumWidth(self.fontMetrics().horizontalAdvance(_ANSWERS["Directed to you"]) + 20)
        self.standing.follow(inbox.rule is not None and inbox.rule.on)
        if inbox.rule is not None:
            self.edge.follow(inbox.rule.edge)
            self.size_limit.follow(inbox.rule.size)

    def point_at(self, seq: int) -> None:
        self.refresh()
        self.table.select(seq)

    def _cells(self, item: InboxItem) -> list[Cell]:
        left, theo, tone = item.ends - self.view.now, valuation.theo(self.view, item.series), "" if item.live else "dim"
        edge = None
        if item.live and item.price is not None and theo is not None:
            edge = SIGN[item.side] * (item.price - theo)
        return [
            Cell(format_time(item.at, 3), "dim", item.at),
            Cell(item.kind, "warn" if item.live else "dim"),
            Cell(f"{left / SECOND:.3f} s", "", left / (item.ends - item.at), shape="meter") if item.live else BLANK,
            Cell(item.side, tone or item.side),
            count(item.qty, tone),
            Cell(item.name, tone),
            Cell(figures.price(item.price) or "MKT", tone, item.price),
            BLANK if edge is None else Cell(figures.signed(edge / 100, 2), "good" if edge > 0 else "bad", edge),
            Cell(f"{item.status_text()} [{item.rule}]", "bad" if item.missed else "good" if item.won else tone),
        ]

    def target(self) -> InboxItem:
        """Return the item to answer: the selected one or, with none selected, the most urgent."""
        chosen = self.table.current()
        if chosen is not None and not chosen.live:
            self.table.selectionModel().clear()
            raise InputError("That one has ended, so nothing was sent.")
        item = chosen or self._most_urgent()
        if item is None:
            self.notes.rests_on(lambda: bool(self.view.inbox.live))
            raise InputError("Nothing is waiting for an answer.")
        return item

    def _next_up(self) -> InboxItem | None:
        chosen = self.table.current()
        return chosen if chosen is not None and chosen.live else self._most_urgent()

    def _most_urgent(self) -> InboxItem | None:
        return min(self.view.inbox.live.values(), key=lambda item: (bool(item.answer), item.ends), default=None)

    def _answer(self) -> None:
        item, price = self.target(), self.price.optional()
        dropped = " and ".join(field.label.lower() for field in (self.price, self.qty) if field.dropped)
        doubt = f"You typed the {dropped} for another order, not for this one." if dropped else ""
        try:
            self._send_answer(item, price, doubt)
        finally:
            self.notes.rests_on(lambda: self.view.inbox.live.get(item.id))
        self._done()

    def _send_answer(self, item: InboxItem, price: int | None, doubt: str) -> None:
        user = self.view.user
        if item.kind == "Handed to you":
            self.send(do.Handle(user, item.id, "fill", price), f"Filled {item.id}.", doubt=doubt)
        elif item.kind == "Directed to you":
            self.send(do.Handle(user, item.id, "pim", price), f"{item.id} is in price improvement.", doubt=doubt)
        else:
            assert item.price is not None
            ticks, qty = self.view.class_of(item.series).ticks, self.qty.optional()
            if price is None:
                on_increment = ticks.floor if item.side == "buy" else ticks.ceil
                price = item.price if item.kind == "Auction" else on_increment(item.price)
            price *= self.view.blotter.open[item.id].price_sign
            response = do.Respond(item.id, self.desk.gateway.new_id("r"), user, price, item.qty if qty is None else qty)
            self.send(response, f"Responded to {item.id}.", doubt=doubt)

    def _handle(self, action: Literal["route", "release"]) -> None:
        item, done = self.target(), "Routed" if action == "route" else "Released"
        self.send(do.Handle(self.view.user, item.id, action), f"{done} {item.id}.")
        self._done()

    def _done(self) -> None:
        """Clear the fields and the selection, so that a price meant for one order is not sent for the next."""
        self.price.revert()
        self.qty.revert()
        self.table.selectionModel().clear()

    def _set_rule(self, on: bool) -> None:
        self.standing.settle()
        self.send(do.AutoRespond(self.view.user, on, self.edge.value(), self.size_limit.value()))
        settle([self.edge, self.size_limit])
