"""The Complex panel has a page of strategies and a page of fills."""

from typing import ClassVar

from console.panels.base.paged import PagedPanel
from console.panels.complex.fills import FillsPage
from console.panels.complex.strategies import StrategiesPage


class ComplexPanel(PagedPanel):
    name, title, keys = "complex", "Complex", "Alt+7"
    page_kinds = (StrategiesPage, FillsPage)
    row_menus: ClassVar = {
        "strategies": (
            "complex_take", "complex_meet", "", "complex_pin", "complex_release", "complex_pull", "complex_auto", "",
            "complex_clear", "show_chain",
        )
    }  # fmt: skip
