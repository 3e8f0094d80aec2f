"""The Positions panel."""

from console.panels.paged import PagedPanel
from console.panels.positions.holdings import HoldingsPage
from console.panels.positions.limits import LimitsPage
from console.panels.positions.outlook import ProfitPage, WhatIfPage


class Positions(PagedPanel):
    name, title, keys, menu = "positions", "Positions", "Alt+8", "Positions"
    page_kinds = (HoldingsPage, ProfitPage, WhatIfPage, LimitsPage)
