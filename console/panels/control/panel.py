"""The Market control panel."""

from console.panels.base.paged import PagedPanel
from console.panels.control.auction_pages import AuctionPage, ComplexPage
from console.panels.control.exchange_page import ExchangePage
from console.panels.control.member_pages import MakersPage, OrderPage
from console.panels.control.simulation_page import SimulationPage


class MarketControl(PagedPanel):
    name, title, keys, menu = "control", "Market control", "Alt+0", "Control"
    page_kinds = (ExchangePage, SimulationPage, MakersPage, OrderPage, ComplexPage, AuctionPage)
