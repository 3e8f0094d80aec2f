"""This page sets the auto-quoter's width, size and inventory skew (lean) by profile and expiry, with a preview."""

import datetime
from typing import ClassVar

from console.panels.base.forms import Action, NoForm
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.panels.base.theo_cell import theo_cell
from console.panels.quoting.chain_cells import pair_cell
from console.views.market.wide_quotes import width_fault
from console.views.positions import valuation
from console.views.state.classes import listed_series
from console.widgets.cells import Cell, Column, count, text_column
from console.widgets.controls import Label, column, row, split
from console.widgets.fields import AnyField, Choice, number_field, on_enter, seconds_field, settle, whole_field
from console.widgets.tables.table import Table
from emulator.model import commands as do
from emulator.model.instruments.symbols import date_name, parse_series, series_name
from emulator.model.measures.quote_widths import RULE, is_two_sided
from emulator.model.quote_terms import PROFILES, Profile, ProfileChoice, Terms
from emulator.model.top import NO_TOP, Top

Key = tuple[Profile, datetime.date | None]
_SIZE = "Contracts on each side."
_WIDTH = "A multiple of the market's usual width in each series. Prices are rounded outwards."
_LEAN = "From 0 to 1: how far a quote moves against a position of one quote's size, as a share of half its width."
TERMS_COLUMNS = (
    text_column("profile", "Profile", "▸ marks the one in force.", "▸ Opening"),
    text_column("scope", "For", "The whole class, or an expiry that has its own terms.", "Mar 19 '27"),
    Column("size", "Size", _SIZE, "0,000"),
    Column("width", "Width", _WIDTH, "00.00×"),
    Column("lean", "Lean", _LEAN, "0.00"),
    text_column("source", "Set by", "Terms that you have not set follow the normal ones.", "normal, doubled", 1),
)
PREVIEW_COLUMNS = (
    text_column("series", "Series", "The series of the expiry.", "Mar 19 '27 107.5 C", 1),
    Column("theo", "Theo", "The value by your volatility curve.", "000.00"),
    Column("now", "Your quote", "What you quote now.", "000.00 000.00"),
    Column(
        "would",
        "Would be",
        "On the terms in the fields. Green differs from your quote, and amber is too wide to count.",
        "000.00 000.00",
        ruled=True,
    ),
    Column("size", "Size", "The size that it would quote.", "0,000"),
)
_CHOICES: dict[ProfileChoice, str] = {"auto": "as the market calls for", **{one: f"always {one}" for one in PROFILES}}
_CHOICE_HELP = (
    "By itself: opening while the class is shut; fast in a fast market and for 10 s after a jump; else normal."
)
_UNSET = {"normal": "default", "opening": "as normal", "fast": "normal, doubled"}


class TermsPage(Page):
    title = "Terms"
    commands: ClassVar = {
        "terms_show": Action("Show the quotes that the terms would give", "Ctrl+W, W", NoForm.VIEW),
        "terms_send": Action(
            "Send the terms",
            "Ctrl+W, S",
            "set {symbol}'s {terms_profile} terms: size {terms_size}, width {terms_width}, lean {terms_lean}",
        ),
        "terms_clear": Action(
            "Clear these terms", "Ctrl+W, C", "clear {symbol}'s {terms_profile} terms for {terms_expiry}"
        ),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._editing: tuple[str, Key] | None = None
        self._shown: Terms | None = None
        self.state = Label(strong=True, name="quoter_state")
        self.use = Choice("quoter_use", "Profile in use", _CHOICE_HELP, _CHOICES)
        self.reenter_after = seconds_field(
            "quoter_reenter", "Re-entry", "Seconds after a removal. Blank: you re-enter."
        )
        self.use.activated.connect(lambda: panel.attempt(self._set_behaviour))
        on_enter([self.reenter_after.blank_means("never")], lambda: panel.attempt(self._set_behaviour))
        profiles = {each: each.title() for each in PROFILES}
        self.profile = Choice("terms_profile", "Profile", "The profile whose terms you are setting.", profiles)
        self.profile.choose("normal")
        self.expiry: Choice[datetime.date | None] = Choice("terms_expiry", "For", "The whole class, or one expiry.", {})
        self.qty = whole_field("terms_size", "Size", _SIZE)
        self.widening = number_field("terms_width", "Width", _WIDTH)
        self.lean = number_field("terms_lean", "Lean", _LEAN)
        self._fields: list[AnyField] = [self.qty, self.widening, self.lean]
        on_enter(self._fields, lambda: panel.attempt(self._show))
        self.profile.activated.connect(self.refresh)
        self.expiry.activated.connect(self.refresh)
        self.table = Table("terms", "Quoting terms", TERMS_COLUMNS, lambda key: key, self._terms_cells, "No terms.")
        self.table.chosen.connect(self._edit)
        empty = "“Show” lists the quotes that the terms below would give. Nothing is sent until “Send”."
        self.preview = Table(
            "terms_preview", "Quotes to be", PREVIEW_COLUMNS, lambda line: line[0], self._preview_cells, empty
        )
        show = panel.button("terms_show", "Show", self._show)
        send = panel.button("terms_send", "Send", self._send)
        clear = panel.button("terms_clear", "Clear", lambda: self._send(clear=True))
        both = split((self.table, 1), (self.preview, 1), spacing=8)
        top = row(
            self.state, None, "Profile", self.use, "Re-enter after a removal in", self.reenter_after, "s", margin=1
        )
        fields = row("Size", self.qty, "Width ×", self.widening, "Lean", self.lean)
        bottom = row(self.profile, self.expiry, fields, show, send, clear, self.note_place, margin=1)
        self.setLayout(column(top, both, bottom))

    @property
    def _key(self) -> Key:
        return self.profile.value(), self.expiry.optional()

    def refresh(self) -> None:
        each, state = self.option_class, self.option_class.auto_quote
        if not each.simulated:
            self.state.say(f"{each.symbol} has no simulated market, which the auto-quoter needs.", "dim")
        elif self.view.market_limit.out:
            self.state.say(f"{each.symbol}: the auto-quoter cannot quote until the exchange reinstates you.", "bad")
        elif each.pricing.stopped:
            self.state.say(f"{each.symbol}: a guard has stopped the auto-quoter. F4 resumes it.", "bad")
        elif each.auto_quoting and each.pricing.frozen:
            self.state.say(f"{each.symbol}: the auto-quoter is on, but its feed is frozen.", "bad")
        elif each.pricing.tripped:
            self.state.say(f"{each.symbol}: the auto-quoter is on, and holds some quotes back.", "warn")
        elif state is not None and state.on:
            self.state.say(f"{each.symbol}: the auto-quoter is on, with its {state.in_force} terms.", "good")
        else:
            self.state.say(f"{each.symbol}: the auto-quoter is off. F4 switches it on.", "warn")
        self.use.follow(state.profile if state else "auto")
        self.reenter_after.follow((state.reenter_after or None) if state else None)
        self.expiry.offer({None: "Whole class", **{day: date_name(day) for day in each.expiries}})
        if self._editing != (each.symbol, self._key):
            self._editing, self._shown = (each.symbol, self._key), None
            settle(self._fields)
        terms = each.pricing.terms_in(*self._key)
        self.qty.follow(terms.size)
        self.widening.follow(terms.width)
        self.lean.follow(terms.lean)
        scopes = (None, *each.expiries)
        keys = ((one, day) for one in PROFILES for day in scopes if not day or (one, day) in each.pricing.terms)
        self.table.show_rows(keys)
        self.preview.show_rows(self._would_be(self._shown).items() if self._shown else ())

    def _would_be(self, terms: Terms) -> dict[str, Top]:
        selected = self.desk.selection.series
        expiry = self.expiry.optional() or (parse_series(selected).expiry if selected else None)
        strikes = self.option_class.expiries[expiry] if expiry else []
        return self.desk.previews.quotes(self.symbol, terms, listed_series(strikes), self._previewed)

    @property
    def _previewed(self) -> Profile:
        """Normal terms are shown as they would open a class that is shut, unless it has opening terms of its own."""
        each, (profile, expiry) = self.option_class, self._key
        has_its_own = any(("opening", scope) in each.pricing.terms for scope in (None, expiry))
        return "opening" if profile == "normal" and each.phase != "open" and not has_its_own else profile

    def _width_fault(self, series: str, quote: Top) -> str:
        if quote.ask and not is_two_sided(quote.bid, quote.ask):
            return "So wide that it has no bid"
        return width_fault(self.view, series, quote, opening=self._previewed == "opening")

    def _say(self, outcome: str, tone: str, quotes: dict[str, Top]) -> None:
        """Say what became of the terms, and how many of their quotes would be too wide to count."""
        faults = [fault for line in quotes.items() if (fault := self._width_fault(*line))]
        warning = f" {len(faults):,} of {len(quotes):,} too wide to count [{RULE}]." if faults else ""
        self.panel.note.say(outcome + warning, "warn" if faults else tone)

    def _terms_cells(self, key: Key) -> list[Cell]:
        each, (profile, expiry) = self.option_class, key
        terms, is_set = each.pricing.terms_in(*key), key in each.pricing.terms
        in_force = each.auto_quote is not None and each.auto_quote.on and each.auto_quote.in_force == profile
        tone = "" if is_set else "dim"
        return [
            Cell(f"▸ {profile.title()}", "good") if in_force else Cell(profile.title()),
            Cell(date_name(expiry) if expiry else "Class"),
            count(terms.size, tone),
            Cell(f"{terms.width:.2f}×", tone, terms.width),
            Cell(f"{terms.lean:.2f}", tone, terms.lean),
            Cell("you" if is_set else _UNSET[profile], "dim"),
        ]

    def _preview_cells(self, line: tuple[str, Top]) -> list[Cell]:
        series, would = line
        now, theo = self.view.series[series].quotes.get(self.view.user, NO_TOP), valuation.theo(self.view, series)
        fault, quote = self._width_fault(series, would), pair_cell(would, "" if would.prices == now.prices else "good")
        return [
            Cell(series_name(series, root=False), value=series),
            theo_cell(self.view, series, theo),
            pair_cell(now, ""),
            quote._replace(tone="warn", tip=fault) if fault else quote,
            count(would.ask_size, "" if would.ask_size == now.ask_size else "good"),
        ]

    def _edit(self, key: Key) -> None:
        self.profile.choose(key[0])
        self.expiry.choose(key[1])
        self.refresh()

    def _entered(self) -> Terms:
        return Terms(self.qty.value(), self.widening.value(), self.lean.value())

    def _show(self) -> None:
        quotes = self._would_be(terms := self._entered())
        self._shown = terms
        self._say("Shown, not sent.", "warn", quotes)
        self.refresh()

    def _send(self, *, clear: bool = False) -> None:
        terms = Terms() if clear else self._entered()
        command = do.QuoteTerms(self.view.user, self.symbol, terms.size, terms.width, terms.lean, *self._key, clear)
        self.panel.send(command, "The terms are cleared." if clear else "")
        if not clear:
            self._say("The terms are sent.", "dim", self._would_be(terms))
        self._editing = None
        self.refresh()

    def _set_behaviour(self) -> None:
        each, after = self.option_class, self.reenter_after.optional() or 0
        profile = self.use.value()
        self.use.settle()
        self.panel.send(do.AutoQuote(self.view.user, each.symbol, profile=profile, reenter_after=after))
        self.reenter_after.settle()
