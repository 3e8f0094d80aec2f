"""The Complex panel."""

from typing import ClassVar

from console.panels.base.forms import NoForm
from console.panels.base.paged import PagedPanel
from console.panels.complex.fills import FillsPage
from console.panels.complex.strategies import StrategiesPage


class ComplexPanel(PagedPanel):
    name, title, keys = "complex", "Complex", "Alt+7"
    page_kinds = (StrategiesPage, FillsPage)
    forms: ClassVar = {
        "complex_order_send": "{complex_order_side} {complex_order_qty} {strategy} at {complex_order_price}",
        "complex_auto": "switch the auto-quoter for {symbol}'s strategies",
        "complex_release": "release {strategy}",
        "complex_pull": NoForm.CHOSEN_CLASS,
        **dict.fromkeys(("*_everyone", "*_pick", "*_leg", "*_build", "*_clear"), NoForm.VIEW),
    }
    row_menus: ClassVar = {
        "strategies": ("complex_release", "complex_pull", "complex_auto", "", "complex_clear", "show_chain")
    }
