"""The Market control panel gathers the pages that act for everyone but the user."""

from PySide6.QtWidgets import QHBoxLayout

from console.desk.desk import Desk
from console.drills import permissions
from console.panels.base.paged import PagedPanel
from console.panels.control.auction_pages import AuctionPage, ComplexPage
from console.panels.control.exchange_page import ExchangePage
from console.panels.control.member_pages import MakersPage, OrderPage
from console.panels.control.reviews_page import ReviewsPage
from console.panels.control.simulation_page import SimulationPage
from console.widgets.controls import Label, column


class MarketControl(PagedPanel):
    name, title, keys = "control", "Market control", "Alt+0"
    page_kinds = (ExchangePage, SimulationPage, MakersPage, OrderPage, ComplexPage, AuctionPage, ReviewsPage)

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.notice = Label(name="control_off", wrap=True)
        self.notice.setMargin(4)
        across = self.layout()
        assert isinstance(across, QHBoxLayout)
        across.removeWidget(self.stack)
        across.addLayout(column(self.notice, self.stack, spacing=0), 1)
        self.notice.hide()

    def refresh(self) -> None:
        off = permissions.notice(self.view)
        self.notice.say(off, "warn")
        self.notice.setVisible(bool(off))
        super().refresh()
