"""The Market control panel."""

from console.panels.control.crossing import AuctionPage, ComplexPage
from console.panels.control.day import DayPage
from console.panels.control.others import MakersPage, OrderPage
from console.panels.control.stirring import StirPage
from console.panels.paged import PagedPanel


class MarketControl(PagedPanel):
    name, title, keys, menu = "control", "Market control", "Alt+0", "Control"
    page_kinds = (DayPage, StirPage, MakersPage, OrderPage, ComplexPage, AuctionPage)
