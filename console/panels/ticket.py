"""An order ticket for the selected series, for the user or for anyone else."""

from PySide6.QtWidgets import QWidget

from console.panels.panel import Panel
from console.widgets.controls import Label, column, row
from console.widgets.fields import AnyField, Choice, Flag, name_field, on_enter, price_field, whole_field
from emulator.model import commands as do
from emulator.model.sentences import CANCEL_REASONS
from emulator.model.symbols import series_name
from emulator.model.units import Capacity, Side

SIDES: dict[Side, str] = {"buy": "Buy", "sell": "Sell"}
CAPACITIES: dict[Capacity, str] = {"priority": "Priority Customer", "professional": "Professional", "firm": "Firm"}
DURATIONS: dict[do.TimeInForce, str] = {"day": "Day", "gtc": "GTC", "ioc": "IOC", "fok": "FOK", "opg": "Opening"}
_DURATION_HELP = "Day, good till cancelled, immediate or cancel, fill or kill, or for the opening only (715)."


def report_order(panel: Panel, order_id: str) -> None:
    """Say at once what became of an order that was accepted."""
    blotter = panel.view.blotter
    order = blotter.open.get(order_id) or next(
        (done for done in reversed(blotter.done) if done.entry.id == order_id), None
    )
    if order is not None:
        why = CANCEL_REASONS.get(order.reason or "", order.reason)
        parts = {
            "filled": order.filled,
            "routed": order.routed,
            order.place: order.open,
            f"cancelled ({why})": order.cancelled,
        }
        panel.note.say(
            f"Order {order_id}: {', '.join(f'{qty:,} {word}' for word, qty in parts.items() if qty)}.", "dim"
        )


class Ticket(QWidget):
    def __init__(self, panel: Panel, name: str, menu_text: str, keys: str, *, for_others: bool) -> None:
        super().__init__()
        self._panel = panel
        self.member = name_field(f"{name}_member", "Member", "Who sends it.").starting("EAM1") if for_others else None
        self.series = Label(strong=True, name=f"{name}_series")
        self.side = Choice(f"{name}_side", "Side", "Buy or sell.", SIDES)
        self.qty = whole_field(f"{name}_qty", "Size", "Contracts.").starting(10)
        self.price = price_field(f"{name}_price", "Limit", "The limit price. Blank: a market order.").blank_means("MKT")
        self.tif = Choice(f"{name}_tif", "Time in force", _DURATION_HELP, DURATIONS)
        self.stop = price_field(
            f"{name}_stop", "Stop", "Wait for this bid, offer or trade. With a limit: a stop-limit."
        )
        self.display = whole_field(f"{name}_display", "Show", "A reserve order shows only this many.").blank_means(
            "all"
        )
        self.capacity = Choice(f"{name}_capacity", "Capacity", "Whose account it is for.", CAPACITIES)
        self.capacity.choose("priority" if for_others else "firm")
        self.aon = Flag(f"{name}_aon", "All or none", "Not displayed, and trades only whole.")
        self.iso = Flag(f"{name}_iso", "ISO", "An intermarket sweep order ignores away prices.")
        self.no_route = Flag(f"{name}_no_route", "Do not route", "Cancel rather than go to another exchange.")
        self.no_expose = Flag(f"{name}_no_expose", "Do not expose", "A firm order is cancelled rather than exposed.")
        self.affiliate = Flag(
            f"{name}_affiliate", "For an affiliate", "The one agency order open to a market maker (810(f))."
        )
        typed: list[AnyField] = [self.qty, self.price, self.stop, self.display]
        on_enter(typed, lambda: panel.attempt(self._send))
        send = panel.button(f"{name}_send", "Send", menu_text, keys, self._send)
        self.first = row(
            self.side,
            self.qty,
            self.series,
            "at",
            self.price,
            self.tif,
            "Stop",
            self.stop,
            "Show",
            self.display,
            send,
            None,
        )
        self.second = row(self.capacity, self.aon, self.iso, self.no_route, self.no_expose, self.affiliate, None)
        if self.member is not None:
            self.first.insertWidget(0, self.member)
        self.setLayout(column(self.first, self.second, spacing=2, margin=1))
        self.setFocusProxy(self.side)

    def refresh(self) -> None:
        series = self._panel.desk.selection.series
        self.series.say(series_name(series) if series else "no series")

    def order(self) -> do.Order:
        desk = self._panel.desk
        return do.Order(
            desk.new_id(), self.member.value() if self.member else desk.view.user, self.capacity.value(),
            desk.selection.required_series(), self.side.value(), self.qty.value(), self.price.optional(),
            self.tif.value(), not self.no_expose.value(), not self.no_route.value(), self.iso.value(), self.aon.value(),
            self.display.optional(), self.stop.optional(), self.affiliate.value(),
        )  # fmt: skip

    def _send(self) -> None:
        order = self.order()
        self._panel.send(order)
        report_order(self._panel, order.id)
