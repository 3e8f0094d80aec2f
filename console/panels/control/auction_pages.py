"""These pages send other members' complex orders and quotes, and start their auctions."""

from typing import ClassVar

from console.panels.base.forms import Action
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.panels.control.member_pages import BidAskFields, another_maker, quote_for_another
from console.panels.orders.ticket import CAPACITIES, SIDES, StrategyTicket
from console.widgets.controls import STRETCH, row
from console.widgets.fields import Choice, name_field, price_field, whole_field
from emulator.model import commands as do
from emulator.model.instruments.strategies import instrument_name, legs_of
from emulator.model.sentences import AUCTIONS

_KINDS_HELP = "Price improvement (723) takes any size; facilitation and block 50 contracts, solicitation 500 (716)."


class ComplexPage(Page):
    title = "Other complex"
    commands: ClassVar = {
        "control_complex_send": Action(
            "Send the complex order as someone else",
            "Ctrl+M, Shift+S",
            "{control_complex_side} {control_complex_qty} {strategy} at {control_complex_price} "
            "for {control_complex_member}",
        ),
        "control_complex_quote": Action("Quote the strategy as another market maker", "Ctrl+M, Shift+Q"),
        "control_complex_reenter": Action("Re-enter its complex quotes", "Ctrl+M, Shift+E"),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self.ticket = StrategyTicket(panel, "control_complex", for_others=True)
        self.member = name_field("control_complex_maker", "Market maker", "Another market maker in this class.")
        self.quote = BidAskFields(panel, "control_net", lambda: self.desk.selection.strategy)
        quote = panel.button("control_complex_quote", "Quote", self._quote)
        reenter = self.sender_of(
            "control_complex_reenter", "Re-enter", lambda: do.Reenter(self.member.value(), self.symbol, "complex")
        )
        self.lay_out(
            ("Order", row(self.ticket, STRETCH)),
            ("Market maker", row(self.member, self.quote.layout, quote, reenter, STRETCH)),
            ("", row("These act on the strategy that is selected in the Complex panel.", STRETCH)),
        )

    def refresh(self) -> None:
        self.ticket.refresh()
        if not self.member.hasFocus():
            self.member.follow(another_maker(self.panel))

    def _quote(self) -> None:
        legs = legs_of(self.desk.selection.required_strategy())
        quote_for_another(self.panel, do.Quote(self.member.value(), None, *self.quote.value(), legs=legs))


class AuctionPage(Page):
    title = "Auctions"
    commands: ClassVar = {
        "control_auction": Action(
            "Start the auction",
            "Ctrl+M, U",
            "auction an order to {auction_side} {auction_qty} {auction_what} at {auction_price}",
        )
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        kinds = {kind: text.capitalize() for kind, text in AUCTIONS.items()}
        self.kind = Choice("auction_kind", "Auction", _KINDS_HELP, kinds)
        self.member = name_field("auction_member", "Member", "Who starts it.").starting("EAM1")
        self.capacity = Choice("auction_capacity", "Capacity", "Whose account the order is for.", CAPACITIES)
        self.side = Choice("auction_side", "Side", "The auctioned order's side.", SIDES)
        self.qty = whole_field("auction_qty", "Size", "Contracts, or units of a strategy.").starting(50)
        self.complex: Choice[bool] = Choice("auction_what", "Instrument", "The selected series or strategy.", {})
        self.price = price_field("auction_price", "Start price", "In cents, at or inside the NBBO.")
        self.contra = name_field("auction_contra", "Contra side", "The member on the other side.").blank_means("same")
        panel.typed_for(self._instrument, self.price)
        panel.for_the_class(self.qty)
        self.complex.activated.connect(panel.keep_to_subjects)
        start = self.sender_of("control_auction", "Start", self._auction)
        self.lay_out(
            ("Auction", row(self.kind, "from", self.member, self.capacity, "against", self.contra, STRETCH)),
            ("Order", row(self.side, self.qty, self.complex, "at", self.price, start, STRETCH)),
            ("", row("Use “Pause on” to stop the clock, and answer it in the Inbox.", STRETCH)),
        )

    def refresh(self) -> None:
        selection = self.desk.selection
        chosen = {False: selection.series, True: selection.strategy}
        self.complex.offer({key: instrument_name(each) for key, each in chosen.items() if each})

    def _instrument(self) -> str | None:
        return self.desk.selection.strategy if self.complex.optional() else self.desk.selection.series

    def _auction(self) -> do.Auction:
        selection, is_complex = self.desk.selection, self.complex.value()
        return do.Auction(
            self.kind.value(), self.desk.gateway.new_id("a"), self.member.value(), self.capacity.value(),
            None if is_complex else selection.required_series(), self.side.value(), self.qty.value(),
            self.price.value(), self.contra.optional(), legs_of(selection.required_strategy()) if is_complex else (),
        )  # fmt: skip
