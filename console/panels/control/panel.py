"""The Market control panel."""

from console.panels.base.paged import PagedPanel
from console.panels.control.auction_pages import AuctionPage, ComplexPage
from console.panels.control.exchange_page import DayPage
from console.panels.control.member_pages import MakersPage, OrderPage
from console.panels.control.simulation_page import StirPage


class MarketControl(PagedPanel):
    name, title, keys, menu = "control", "Market control", "Alt+0", "Control"
    page_kinds = (DayPage, StirPage, MakersPage, OrderPage, ComplexPage, AuctionPage)
