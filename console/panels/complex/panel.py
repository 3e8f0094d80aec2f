"""The Complex panel."""

from console.panels.base.paged import PagedPanel
from console.panels.complex.fills import FillsPage
from console.panels.complex.strategies import StrategiesPage


class ComplexPanel(PagedPanel):
    name, title, keys, menu = "complex", "Complex", "Alt+7", "Complex"
    page_kinds = (StrategiesPage, FillsPage)
