"""The Quoter panel has pages for terms, guards and presets."""

from typing import ClassVar

from console.panels.base.paged import PagedPanel
from console.panels.quoter.guards import GuardsPage
from console.panels.quoter.presets import PresetsPage
from console.panels.quoter.terms import TermsPage


class QuoterPanel(PagedPanel):
    name, title, keys = "quoter", "Quoter", "Ctrl+6"
    page_kinds = (TermsPage, GuardsPage, PresetsPage)
    row_menus: ClassVar = {"presets": ("preset_copy", "preset_delete"), "terms": ("terms_show", "terms_clear")}
