"""The Positions panel."""

from console.panels.base.paged import PagedPanel
from console.panels.positions.limits_page import LimitsPage
from console.panels.positions.pnl_pages import PnlPage, WhatIfPage
from console.panels.positions.positions_page import PositionsPage


class Positions(PagedPanel):
    name, title, keys, menu = "positions", "Positions", "Alt+8", "Positions"
    page_kinds = (PositionsPage, PnlPage, WhatIfPage, LimitsPage)
