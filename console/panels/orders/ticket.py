"""A ticket enters an order in the selected series or strategy, for the user or for another member."""

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from console.panels.base.panel import Panel
from console.views.market.self_trades import prevented_since
from console.views.market.strategies import debit_or_credit
from console.widgets.controls import STRETCH, Label, column, row
from console.widgets.fields import Choice, Field, Flag, name_field, on_enter, price_field, whole_field
from emulator.files.cells.values import parse_price
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import instrument_name, legs_of
from emulator.model.instruments.symbols import series_name
from emulator.model.sentences import cancel_cause
from emulator.model.units import Capacity, Side

SIDES: dict[Side, str] = {"buy": "Buy", "sell": "Sell"}
CAPACITIES: dict[Capacity, str] = {"priority": "Priority Customer", "professional": "Professional", "firm": "Firm"}
DURATIONS: dict[do.TimeInForce, str] = {"day": "Day", "gtc": "GTC", "ioc": "IOC", "fok": "FOK", "opg": "Opening"}
_DURATION_HELP = "Day, good till cancelled, immediate or cancel, fill or kill, or for the opening only (715)."


def send_and_report(panel: Panel, command: do.Order | do.Replace, doubt: str = "") -> None:
    """Say at once what became of the order, and of anything of the user's own that was in its way."""
    before, order_id = panel.view.seq, command.id
    panel.send(command, doubt=doubt)
    blotter = panel.view.blotter
    ended = (done for done in reversed(blotter.done) if done.entry.id == order_id)
    order = blotter.open.get(order_id) or next(ended, None)
    if order is not None:
        why = cancel_cause(order.reason or "", order.rule, order.entry.series)
        parts = {
            "filled": order.filled,
            "routed": order.routed,
            order.place: order.open,
            f"cancelled ({why})": order.cancelled,
        }
        outcome = f"Order {order_id}: {', '.join(f'{qty:,} {word}' for word, qty in parts.items() if qty)}."
        prevented = prevented_since(panel.view, before)
        tone = "warn" if prevented or order.reason == "price_check" else "dim"
        panel.note.say(f"{prevented} {outcome}".lstrip(), tone)
        panel.notes.rests_on(lambda: (order.open, order.place))


class TicketFields(QWidget):
    """These are the fields that every order has, whether for a series or for a strategy."""

    def __init__(self, panel: Panel, name: str, *, for_others: bool) -> None:
        super().__init__()
        self._panel = panel
        self.member = name_field(f"{name}_member", "Member", "Who sends it.").starting("EAM1") if for_others else None
        self.side = Choice(f"{name}_side", "Side", "Buy or sell.", SIDES)
        self.qty = whole_field(f"{name}_qty", "Size", "Contracts, or units of a strategy.").starting(10)
        self.price = price_field(f"{name}_price", "Limit", "The limit price. Blank: a market order.").blank_means("MKT")
        self.tif = Choice(f"{name}_tif", "Time in force", _DURATION_HELP, DURATIONS)
        self.capacity = Choice(f"{name}_capacity", "Capacity", "Whose account it is for.", CAPACITIES)
        self.capacity.choose("priority" if for_others else "firm")
        self.send = panel.button(f"{name}_send", "Send", self._send)
        self.start = row(*filter(None, [self.member]), self.side, self.qty)
        on_enter([self.qty, self.price], lambda: panel.attempt(self._send))
        panel.for_the_class(self.qty)
        panel.typed_for(self.instrument, self.price)
        self.setFocusProxy(self.side)

    def instrument(self) -> str | None:
        raise NotImplementedError

    def order(self) -> do.Order:
        desk = self._panel.desk
        return do.Order(
            desk.gateway.new_id(), self.member.value() if self.member else desk.view.user, self.capacity.value(), None,
            self.side.value(), self.qty.value(), self.price.optional(), self.tif.value(),
        )  # fmt: skip

    def _send(self) -> None:
        send_and_report(self._panel, self.order(), self._dropped_terms() if self.member is None else "")
        for field in self.findChildren(Field):
            field.dropped = ""

    def _dropped_terms(self) -> str:
        if not self.price.dropped:
            return ""
        return f"Your limit of {self.price.dropped} was for another instrument, so this is a market order."


class Ticket(TicketFields):
    def __init__(self, panel: Panel, name: str, *, for_others: bool) -> None:
        super().__init__(panel, name, for_others=for_others)
        self.series = Label(strong=True, name=f"{name}_series")
        self.stop = price_field(
            f"{name}_stop", "Stop", "Wait for this bid, offer or trade. With a limit: a stop-limit."
        )
        self.display = whole_field(f"{name}_display", "Show", "A reserve order shows only this many.")
        self.display.blank_means("all")
        self.directed_to = name_field(f"{name}_directed_to", "Direct to", "The market maker to direct it to (811).")
        self.aon = Flag(f"{name}_aon", "All or none", "Not displayed, and trades only whole.")
        self.iso = Flag(f"{name}_iso", "ISO", "An intermarket sweep order ignores away prices.")
        self.no_route = Flag(f"{name}_no_route", "Do not route", "Cancel rather than go to another exchange.")
        self.no_expose = Flag(f"{name}_no_expose", "Do not expose", "A firm order is cancelled rather than exposed.")
        self.affiliate = Flag(
            f"{name}_affiliate", "For an affiliate", "The one agency order open to a market maker (810(f))."
        )
        on_enter([self.stop, self.display, self.directed_to], lambda: panel.attempt(self._send))
        panel.for_the_class(self.display)
        panel.typed_for(self.instrument, self.stop)
        terms = row(self.start, self.series, "at", self.price, self.tif, "Stop", self.stop, "Show", self.display)
        flags = row(self.capacity, self.aon, self.iso, self.no_route, self.no_expose, self.affiliate)
        directing = row("Direct to", self.directed_to.blank_means("nobody"))
        self.setLayout(column(row(terms, self.send, STRETCH), row(flags, directing, STRETCH), spacing=2, margin=1))

    def instrument(self) -> str | None:
        return self._panel.desk.selection.series

    def refresh(self) -> None:
        series = self._panel.desk.selection.series
        self.series.say(series_name(series) if series else "no series")

    def _dropped_terms(self) -> str:
        stop = f"Your stop of {self.stop.dropped} was for another series, so this has none." * bool(self.stop.dropped)
        return f"{super()._dropped_terms()} {stop}".strip()

    def order(self) -> do.Order:
        return replace(
            super().order(), series=self._panel.desk.selection.required_series(), expose=not self.no_expose.value(),
            route=not self.no_route.value(), iso=self.iso.value(), aon=self.aon.value(), stop=self.stop.optional(),
            display=self.display.optional(), affiliate=self.affiliate.value(), directed_to=self.directed_to.optional(),
        )  # fmt: skip


class StrategyTicket(TicketFields):
    def __init__(self, panel: Panel, name: str, *, for_others: bool) -> None:
        super().__init__(panel, name, for_others=for_others)
        self.tif.offer({tif: text for tif, text in DURATIONS.items() if tif != "opg"})
        self.strategy, self.words = Label(strong=True, name=f"{name}_strategy"), Label(name=f"{name}_words")
        self.price.textChanged.connect(self.refresh)
        self.side.currentIndexChanged.connect(self.refresh)
        whose = [self.capacity] if for_others else []
        self.setLayout(row(self.start, self.strategy, "at", self.price, self.words, self.tif, *whose, self.send))

    def instrument(self) -> str | None:
        return self._panel.desk.selection.strategy

    def typed_price(self) -> int | None:
        """Return the limit price, or None while it is blank or half typed."""
        try:
            return parse_price(self.price.text())
        except InputError:
            return None

    def refresh(self) -> None:
        strategy, price = self._panel.desk.selection.strategy, self.typed_price()
        name = instrument_name(strategy) if strategy else "no strategy"
        self.strategy.say(name if len(name) < 50 else f"{name[:48]}…")
        self.words.say("" if price is None else f"({debit_or_credit(self.side.value(), price)})", self.side.value())

    def order(self) -> do.Order:
        return replace(super().order(), legs=legs_of(self._panel.desk.selection.required_strategy()))
