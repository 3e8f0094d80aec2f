"""The Quoter panel."""

from console.panels.base.paged import PagedPanel
from console.panels.quoter.guards import GuardsPage
from console.panels.quoter.presets import PresetsPage
from console.panels.quoter.terms import TermsPage


class QuoterPanel(PagedPanel):
    name, title, keys, menu = "quoter", "Quoter", "Ctrl+6", "Quotes"
    page_kinds = (TermsPage, GuardsPage, PresetsPage)
