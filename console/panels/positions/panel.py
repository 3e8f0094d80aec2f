"""The Positions panel has pages for holdings, P&L, what-if and limits."""

from typing import ClassVar

from console.panels.base.paged import PagedPanel
from console.panels.positions.limits_page import LimitsPage
from console.panels.positions.pnl_pages import PnlPage, WhatIfPage
from console.panels.positions.positions_page import PositionsPage


class Positions(PagedPanel):
    name, title, keys = "positions", "Positions", "Alt+8"
    page_kinds = (PositionsPage, PnlPage, WhatIfPage, LimitsPage)
    row_menus: ClassVar = {
        "positions": (
            "hedge",
            "auto_hedge",
            "",
            "positions_by",
            "positions_one_class",
            "",
            "show_chain",
            "show_orders",
        ),
        "limits": ("delta_neutral", "limits_report"),
    }
