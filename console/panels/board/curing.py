"""Curing an imbalance takes two clicks: the first shows the quotes, and the second sends them if they still cure it."""

from PySide6.QtCore import QObject

from console.panels.base.panel import Panel
from console.views.market import cure as curing
from console.views.market.cure import Cure
from console.views.state.classes import ClassView
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.top import NO_TOP, Top


class Curing(QObject):
    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._panel, self._desk = panel, panel.desk
        self.symbol: str | None = None
        """This is the class whose cure is being shown."""
        self.text = ""
        self.ready = False
        """This is set when the next click will send the cure."""
        self._previewed: list[Cure] = []
        self._borrowed: dict[str, Top] = {}
        """These cures took series from the auto-quoter, which gets them back when their class opens."""
        self._desk.changed.connect(self._hand_back)

    def dismiss(self) -> None:
        self.symbol, self.text, self.ready, self._previewed = None, "", False, []

    def click(self, each: ClassView) -> None:
        previewed = self._previewed if self.symbol == each.symbol else []
        self.dismiss()
        cures = self._cures(each)
        if cures == previewed:
            self._send(each, cures)
        else:
            self._desk.selection.choose_series(cures[0].series)
            self.symbol, self._previewed = each.symbol, cures
            self._show(each, cures, changed=bool(previewed))

    def refresh(self) -> None:
        """A cure that has changed is shown as it is now, and needs its two clicks again."""
        if self.symbol is not None:
            each = self._desk.view.classes[self.symbol]
            try:
                cures = self._cures(each)
            except InputError:
                self.dismiss()
                return
            if cures != self._previewed:
                self._previewed = []
            self._show(each, cures, changed=not self._previewed)

    def _cures(self, each: ClassView) -> list[Cure]:
        if (market := self._desk.market) is None or not self._desk.live:
            raise InputError("A cure needs the live market.")
        imbalances = market.exchange.imbalances(each.symbol) if each.phase != "open" else []
        return curing.cures_for(self._desk.view, each, imbalances, market.exchange.preview_with_quote)

    def _auto_quoted(self, cures: list[Cure]) -> set[str]:
        view = self._desk.view
        return {one.series for one in cures if curing.goes_back(view, one.series) or one.series in self._borrowed}

    def _show(self, each: ClassView, cures: list[Cure], *, changed: bool) -> None:
        self.ready = bool(self._previewed)
        described = curing.describe(self._desk.view, each, cures, self._auto_quoted(cures))
        then = "Click Send to send it." if self.ready else "Click Cure, then Send."
        self.text = "The cure has changed.\n" * changed + f"{described}\n{then}"

    def _send(self, each: ClassView, cures: list[Cure]) -> None:
        view, borrowed = self._desk.view, self._auto_quoted(cures)
        entries = tuple(do.QuoteEntry(one.series, *one.quote) for one in cures)
        self._panel.send_confirmed([do.MassQuote(view.user, entries)])
        self._borrowed.update((one.series, one.quote) for one in cures if one.series in borrowed)
        self._hand_back()
        if each.risk_meters["simple"].removed:
            self._panel.note.say(f"{each.symbol} opened, and its fills removed your quotes.", "warn")
        else:
            yours = each.pmm == view.user and each.underlying_open and each.phase == "waiting"
            state = "cured, and opened" if each.phase == "open" else "cured: Rotate opens it" if yours else "cured"
            tone = "dim" if len(borrowed) == len(cures) else "warn"
            self._panel.note.say(f"{each.symbol} {state}. {curing.aftermath(each, cures, borrowed)}".rstrip(), tone)

    def _hand_back(self) -> None:
        """Give cured series back to the auto-quoter once their class opens, unless the user has repriced them."""
        view, releases = self._desk.view, []
        for series, (bid, _, ask, _) in list(self._borrowed.items()) if self._desk.live else ():
            each, book = view.class_of(series), view.series[series]
            now = book.quotes.get(view.user, NO_TOP)
            if not (book.typed and each.auto_quoting and now.bid in (bid, None) and now.ask in (ask, None)):
                del self._borrowed[series]
            elif each.phase == "open":
                del self._borrowed[series]
                releases.append(do.ReleaseQuote(view.user, series))
        if releases:
            self._desk.gateway.follow_up(*releases)
