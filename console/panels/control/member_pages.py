"""These pages send quotes, orders and responses for other members and other exchanges."""

from collections.abc import Callable
from typing import Any, ClassVar

from console.panels.base.forms import Action
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.panels.orders.ticket import CAPACITIES, Ticket
from console.widgets.controls import STRETCH, Label, column, row
from console.widgets.fields import Choice, Field, name_field, price_field, whole_field
from emulator.market.simulation.edition2.news import SWEEPER
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import legs_of
from emulator.model.instruments.symbols import series_name
from emulator.model.measures.risk_measures import COUNTS
from emulator.model.top import Top
from emulator.model.units import MAX_SIZE, SECOND, Side, format_price


class BidAskFields:
    """These four fields make a two-sided quote. A side with a blank price is left out."""

    def __init__(self, panel: Panel, name: str, instrument: Callable[[], str | None]) -> None:
        self.bid = price_field(f"{name}_bid", "Bid", "Blank: no bid.").blank_means("none")
        self.ask = price_field(f"{name}_ask", "Offer", "Blank: no offer.").blank_means("none")
        self.bid_size = whole_field(f"{name}_bid_size", "Bid size", "The bid's size.").starting(10)
        self.ask_size = whole_field(f"{name}_ask_size", "Offer size", "The offer's size.").starting(10)
        self.fields: list[Field[int]] = [self.bid_size, self.bid, self.ask, self.ask_size]
        panel.typed_for(instrument, self.bid, self.ask)
        panel.for_the_class(self.bid_size, self.ask_size)
        self.layout = row("Size", self.bid_size, "Bid", self.bid, "Ask", self.ask, "Size", self.ask_size)

    def value(self) -> Top:
        bid, ask = self.bid.optional(), self.ask.optional()
        return Top(bid, 0 if bid is None else self.bid_size.value(), ask, 0 if ask is None else self.ask_size.value())


def another_maker(panel: Panel) -> str:
    each = panel.option_class
    return next((member for member in (*each.cmms, each.pmm) if member != panel.view.user), "CMM1")


def quote_for_another(panel: Panel, quote: do.Quote) -> None:
    each, member, done = panel.option_class, quote.member, f"{quote.member} has quoted."
    book: do.Book = "complex" if quote.legs else "simple"
    if (member, book) not in each.with_limits and member != panel.view.user:
        wide: dict[str, Any] = dict.fromkeys(COUNTS, MAX_SIZE)
        panel.send(do.Risk(member, each.symbol, SECOND, percent=100, book=book, **wide))
        done += " It had no risk parameters, so it was given wide ones."
    panel.send(quote, done)


def sweep_strategies(panel: Panel, side: Side, qty: int, count: int) -> None:
    """Send an immediate-or-cancel order at the best price of each strategy on the complex book, all at one instant."""
    if count < 1:
        raise InputError("A sweep takes at least one strategy.")
    symbol, new_id = panel.option_class.symbol, panel.desk.gateway.new_id
    tops = {strategy: book.top() for strategy, book in panel.view.strategies.books.get(symbol, {}).items()}
    prices = {strategy: top.ask if side == "buy" else top.bid for strategy, top in tops.items()}
    orders = [
        do.Order(new_id(), SWEEPER, "firm", None, side, qty, prices[strategy], "ioc", legs=legs_of(strategy))
        for strategy in [each for each in prices if prices[each] is not None][:count]
    ]
    if not orders:
        raise InputError(f"No strategy of {symbol} is {'offered' if side == 'buy' else 'bid'} on the complex book.")
    panel.send_all(orders, f"Done: {SWEEPER} swept {len(orders):,} of {symbol}'s strategies.")


class MakersPage(Page):
    title = "Other quotes"
    commands: ClassVar = {
        "control_away": Action(
            "Set the away quote",
            "Ctrl+M, A",
            "set {control_venue}'s {series} to {control_away_bid_size} at {control_away_bid}, "
            "{control_away_ask_size} at {control_away_ask}",
        ),
        "control_quote": Action(
            "Quote as another market maker",
            "Ctrl+M, Q",
            "set {control_maker}'s {series} to {control_quote_bid_size} at {control_quote_bid}, "
            "{control_quote_ask_size} at {control_quote_ask}",
        ),
        "control_pull": Action(
            "Pull that market maker's quotes", "Ctrl+M, P", "pull {control_maker}'s quotes in {symbol}"
        ),
        "control_reenter": Action(
            "Re-enter for that market maker", "Ctrl+M, E", "re-enter {control_maker} in {symbol}"
        ),
        "control_reinstate": Action("Reinstate that market maker", "Ctrl+M, I", "reinstate {control_maker}"),
        "control_appoint": Action("Switch that market maker's appointment", "Ctrl+M, M"),
        "control_backup": Action("Switch that market maker as back-up PMM", "Ctrl+M, B"),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        make, selection = self.sender_of, self.desk.selection
        self.series = Label(strong=True, name="control_series")
        self.venue = name_field("control_venue", "Exchange", "The away exchange. A new name adds one.")
        self.member = name_field("control_maker", "Market maker", "Another market maker. A new name can be appointed.")
        self.away = BidAskFields(panel, "control_away", lambda: selection.series)
        self.quote = BidAskFields(panel, "control_quote", lambda: selection.series)
        away = make(
            "control_away", "Set", lambda: do.Away(selection.required_series(), self.venue.value(), *self.away.value())
        )
        quote = panel.button("control_quote", "Quote", self._quote)
        pull = make("control_pull", "Pull its quotes", lambda: do.PullQuotes(self.member.value(), self.symbol))
        reenter = make("control_reenter", "Re-enter", lambda: do.Reenter(self.member.value(), self.symbol))
        reinstate = panel.button("control_reinstate", "Reinstate", self._reinstate)
        appoint = make(
            "control_appoint",
            "Appoint / remove",
            lambda: do.Appoint(self.member.value(), self.symbol, self.member.value() not in panel.option_class.cmms),
        )
        backup = make(
            "control_backup",
            "Back-up PMM on / off",
            lambda: do.Backup(self.member.value(), self.symbol, self.member.value() not in panel.option_class.backups),
        )
        self.lay_out(
            ("Series", row(self.series, STRETCH)),
            ("Away exchange", row(self.venue, self.away.layout, away, STRETCH)),
            ("Market maker", row(self.member, self.quote.layout, quote, STRETCH)),
            ("", row(pull, reenter, reinstate, appoint, backup, STRETCH)),
        )

    def refresh(self) -> None:
        view, series = self.view, self.desk.selection.series
        self.series.say(series_name(series) if series else "no series")
        if not self.venue.hasFocus():
            self.venue.follow(min(view.series[series].away, default="AWAY") if series else "AWAY")
        if not self.member.hasFocus():
            self.member.follow(view.user if view.market_limit.out else another_maker(self.panel))

    def _reinstate(self) -> None:
        member, before = self.member.value(), self.view.seq
        self.panel.send(do.Reinstate(member))
        if self.view.seq == before:
            raise InputError(
                f"{member} is not out on its market-wide limit. Type the member's name beside Market maker."
            )
        self.panel.note.say(f"{member} is reinstated.", "dim")

    def _quote(self) -> None:
        member, series = self.member.value(), self.desk.selection.required_series()
        quote_for_another(self.panel, do.Quote(member, series, *self.quote.value()))


class OrderPage(Page):
    title = "Other orders"
    commands: ClassVar = {
        "control_order_send": Action(
            "Send the order as someone else",
            "Ctrl+M, S",
            "{control_order_side} {control_order_qty} {series} at {control_order_price} for {control_order_member}",
        ),
        "control_respond": Action("Respond as someone else", "Ctrl+M, F"),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self.ticket = Ticket(panel, "control_order", for_others=True)
        self.member = name_field("control_responder", "Responder", "Who responds.").starting("EAM2")
        self.capacity = Choice("control_response_capacity", "Capacity", "Whose account it is for.", CAPACITIES)
        self.capacity.choose("firm")
        self.to: Choice[str] = Choice("control_response_to", "Respond to", "The orders that take responses now.", {})
        self.to.setPlaceholderText("nothing is live")
        self.qty = whole_field("control_response_qty", "Response size", "Contracts.").starting(10)
        self.price = price_field("control_response_price", "Response price", "The response's price.")
        panel.typed_for(self.to.optional, self.price, self.qty)
        self.to.activated.connect(panel.keep_to_subjects)
        respond = self.sender_of("control_respond", "Respond", self._response)
        terms = ("with", self.qty, "at", self.price)
        response = row(self.member, self.capacity, "responds to", self.to, *terms, respond, STRETCH, margin=1)
        self.setLayout(column(self.ticket, response, self.note_place, STRETCH, spacing=8, margin=1))

    def refresh(self) -> None:
        self.ticket.refresh()
        live = [item for item in self.desk.view.inbox.live.values() if item.takes_responses]
        self.to.offer(
            {item.id: f"{item.side} {item.qty:,} {item.name} at {format_price(item.price or 0)}" for item in live}
        )
        if live and self.to.optional() is None:
            self.to.choose(live[0].id)
        self.panel.keep_to_subjects()

    def _response(self) -> do.Respond:
        price = self.view.blotter.open[self.to.value()].price_sign * self.price.value()
        terms = (self.member.value(), price, self.qty.value(), self.capacity.value())
        return do.Respond(self.to.value(), self.desk.gateway.new_id("r"), *terms)
