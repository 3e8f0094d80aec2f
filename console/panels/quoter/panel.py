"""The Quoter panel."""

from typing import ClassVar

from console.panels.base.forms import NoForm
from console.panels.base.paged import PagedPanel
from console.panels.quoter.guards import GuardsPage
from console.panels.quoter.presets import PresetsPage
from console.panels.quoter.terms import TermsPage


class QuoterPanel(PagedPanel):
    name, title, keys = "quoter", "Quoter", "Ctrl+6"
    page_kinds = (TermsPage, GuardsPage, PresetsPage)
    forms: ClassVar = {
        "terms_show": NoForm.VIEW,
        "terms_send": "set {symbol}'s {terms_profile} terms: size {terms_size}, width {terms_width}, lean {terms_lean}",
        "terms_clear": "clear {symbol}'s {terms_profile} terms for {terms_expiry}",
        "guards_usual": NoForm.VIEW,
        "guards_resume": "resume quoting {symbol}",
        "preset_copy": "copy the selected row to {preset_target}",
        "preset_keep": "keep {symbol}'s parameters as {preset_name}",
    }
    row_menus: ClassVar = {"presets": ("preset_copy", "preset_delete"), "terms": ("terms_show", "terms_clear")}
