"""Changing many quotes at once: in the selected cells, the expiry or the class."""

from collections.abc import Callable
from functools import partial

from console.panels.base.panel import Panel
from console.views.state.books import NO_TOP, Top
from console.views.state.classes import Strike
from console.widgets.controls import row
from console.widgets.fields import Choice, on_enter, whole_field
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.instruments.ticks import Ticks

_SCOPES = {"selection": "Selection", "expiry": "Expiry", "class": "Class"}


def stepped(quote: Top, ticks: Ticks, bid_steps: int, ask_steps: int) -> Top:
    """A quote that would lock stays as it is. A bid that would fall below the lowest increment is withdrawn."""
    bid, bid_size, ask, ask_size = quote
    if bid is not None:
        bid = None if bid_steps < 0 and bid == ticks.lowest else ticks.step(bid, bid_steps)
    if ask is not None:
        ask = ticks.step(ask, ask_steps)
    if bid is not None and ask is not None and bid >= ask:
        return quote
    return bid, bid_size if bid else 0, ask, ask_size


class BulkQuoteTools:
    def __init__(self, panel: Panel, selected: Callable[[], list[str]], listed: Callable[[], list[Strike]]) -> None:
        self._panel, self._selected, self._listed = panel, selected, listed
        self._before: dict[str, Top] = {}
        """Each quote as it was before the first of these actions changed it."""
        self.scope = Choice(
            "bulk_scope",
            "Act on",
            "Which series the buttons beside it act on. Expiry means the rows listed, so a filter narrows it.",
            _SCOPES,
        )
        self.size = whole_field("bulk_size", "Size", "The size that Resize gives both sides.", 4).starting(20)
        on_enter([self.size], lambda: panel.attempt(self._resize))
        buttons = [
            panel.button(f"bulk_{name}", text, menu_text, keys, act)
            for name, text, menu_text, keys, act in (
                ("widen", "Widen", "Widen by an increment a side", "Alt+W", partial(self._step, "Widened", -1, 1)),
                (
                    "tighten",
                    "Tighten",
                    "Tighten by an increment a side",
                    "Alt+T",
                    partial(self._step, "Tightened", 1, -1),
                ),
                ("up", "▲", "Shift up an increment", "Alt+U", partial(self._step, "Raised", 1, 1)),
                ("down", "▼", "Shift down an increment", "Alt+D", partial(self._step, "Lowered", -1, -1)),
                ("resize", "Resize", "Resize", "Alt+S", self._resize),
                ("pull", "Pull", "Pull these quotes", "Alt+P", partial(self._change, "Pulled", lambda _: NO_TOP)),
                ("restore", "Restore", "Restore these quotes as they were", "Alt+R", self._restore),
            )
        ]
        panel.action("bulk_scope", "Act on the selection, the expiry or the class", "Alt+A", self.scope.choose_next)
        self.layout = row(self.scope, *buttons[:5], self.size, *buttons[5:])
        self.layout.setSpacing(2)

    def forget(self) -> None:
        self._before = {}

    def _series(self) -> list[str]:
        each, scope = self._panel.option_class, self.scope.value()
        if scope == "expiry":
            return [series for strike in self._listed() for series in (strike.call, strike.put) if series]
        return each.series if scope == "class" else self._selected()

    def _own(self, series: str) -> Top:
        return self._panel.view.series[series].quotes.get(self._panel.view.user, NO_TOP)

    def _mass_quote(self, quotes: dict[str, Top]) -> do.MassQuote:
        return do.MassQuote(self._panel.view.user, tuple(do.QuoteEntry(each, *quote) for each, quote in quotes.items()))

    def _change(self, verb: str, change: Callable[[Top], Top]) -> None:
        quoted = {series: quote for series in self._series() if (quote := self._own(series)) != NO_TOP}
        changed = {series: new for series, quote in quoted.items() if (new := change(quote)) != quote}
        if not changed:
            raise InputError("No quote would change." if quoted else "You have no quote in those series.")
        for series in changed:
            self._before.setdefault(series, quoted[series])
        same = f"; {len(quoted) - len(changed):,} stayed as they were" if len(changed) < len(quoted) else ""
        self._panel.send(self._mass_quote(changed), f"{verb} {len(changed):,} series{same}.")

    def _step(self, verb: str, bid_steps: int, ask_steps: int) -> None:
        self._change(verb, lambda quote: stepped(quote, self._panel.option_class.ticks, bid_steps, ask_steps))

    def _resize(self) -> None:
        size = self.size.value()
        self._change("Resized", lambda quote: (quote[0], size if quote[1] else 0, quote[2], size if quote[3] else 0))

    def _restore(self) -> None:
        """The auto-quoter, if it is on, takes them back at today's prices. Otherwise the old quotes are sent again."""
        view, scope = self._panel.view, self._series()
        if automatic := self._panel.option_class.auto_quoting:
            restored = [series for series in scope if view.series[series].typed]
            commands: list[do.Command] = [do.ReleaseQuote(view.user, series) for series in restored]
        else:
            pulled = {series: view.series[series].pulled for series in scope if self._own(series) == NO_TOP}
            old = {
                series: quote
                for series in scope
                if (quote := self._before.get(series, pulled.get(series, NO_TOP))) != NO_TOP
            }
            restored, commands = list(old), [self._mass_quote(old)]
        later = (
            ": the auto-quoter quotes them once the clock runs"
            if automatic and not self._panel.desk.clock.running
            else ""
        )
        if not restored:
            raise InputError("There is nothing to restore in those series.")
        self._panel.send_all(commands, f"Restored {len(restored):,} series{later}.")
        for series in restored:
            self._before.pop(series, None)
