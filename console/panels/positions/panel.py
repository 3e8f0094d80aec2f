"""The Positions panel."""

from console.panels.base.paged import PagedPanel
from console.panels.positions.holdings_page import HoldingsPage
from console.panels.positions.limits_page import LimitsPage
from console.panels.positions.profit_pages import ProfitPage, WhatIfPage


class Positions(PagedPanel):
    name, title, keys, menu = "positions", "Positions", "Alt+8", "Positions"
    page_kinds = (HoldingsPage, ProfitPage, WhatIfPage, LimitsPage)
