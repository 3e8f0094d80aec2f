"""These tools change many quotes at once: in the selected cells, the expiry or the class."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from console.panels.base.panel import Panel
from console.views.fat_finger_checks import far_through
from console.views.market.adjustments import adjust_commands
from console.views.market.old_quote import OldQuote
from console.views.market.usual_size import usual_size
from console.views.positions import valuation
from console.views.state.classes import Strike, listed_series
from console.widgets.controls import row
from console.widgets.fields import Choice, on_enter, whole_field
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import series_name
from emulator.model.instruments.ticks import Ticks
from emulator.model.quote_terms import UNADJUSTED, Adjustment
from emulator.model.top import NO_TOP, Top
from emulator.model.units import MAX_SIZE, SIDES

_SCOPES = {"selection": "Selection", "expiry": "Expiry", "class": "Class"}
_NOTHING_TO_RESTORE = "There is nothing to restore in those series."


def stepped(quote: Top, ticks: Ticks, bid_steps: int, ask_steps: int) -> Top:
    """Move each side by so many increments, unless the quote would lock. A bid below the lowest is withdrawn."""
    bid, bid_size, ask, ask_size = quote
    if bid is not None:
        bid = None if bid_steps < 0 and bid == ticks.lowest else ticks.step(bid, bid_steps)
    if ask is not None:
        ask = ticks.step(ask, ask_steps)
    if bid is not None and ask is not None and bid >= ask:
        return quote
    return Top(bid, bid_size if bid else 0, ask, ask_size)


class BulkQuoteTools:
    def __init__(self, panel: Panel, selected: Callable[[], list[str]], listed: Callable[[], list[Strike]]) -> None:
        self._panel, self._selected, self._listed = panel, selected, listed
        self._before: dict[str, OldQuote] = {}
        """This keeps each typed quote as it was before the first of these tools changed it."""
        hint = "Which series the buttons beside it act on. Expiry means the rows listed, so a filter narrows it."
        self.scope = Choice("bulk_scope", "Act on", hint, _SCOPES)
        self.size = whole_field("bulk_size", "Size", "The size that Resize gives both sides.", 4)
        on_enter([self.size], lambda: panel.attempt(self._resize))
        buttons = [
            panel.button("bulk_widen", "Widen", partial(self._step, "Widened", -1, 1)),
            panel.button("bulk_tighten", "Tighten", partial(self._step, "Tightened", 1, -1)),
            panel.button("bulk_up", "▲", partial(self._step, "Raised", 1, 1)),
            panel.button("bulk_down", "▼", partial(self._step, "Lowered", -1, -1)),
            panel.button("bulk_resize", "Resize", self._resize),
            panel.button("bulk_pull", "Pull", self._pull),
            panel.button("bulk_restore", "Restore", self._restore),
        ]
        panel.repeating(*buttons[:4])
        panel.for_the_class(self.size)
        panel.bind("bulk_scope", self.scope.choose_next)
        self.layout = row(self.scope, *buttons[:5], self.size, *buttons[5:], spacing=2)

    def forget(self) -> None:
        self._before = {}

    def refresh(self) -> None:
        self.size.follow(usual_size(self._panel.view, self._panel.option_class))

    def _series(self) -> list[str]:
        each, scope = self._panel.option_class, self.scope.value()
        if scope == "expiry":
            return listed_series(self._listed())
        return each.series if scope == "class" else self._selected()

    def _own(self, series: str) -> Top:
        return self._panel.view.series[series].quotes.get(self._panel.view.user, NO_TOP)

    def _mass_quote(self, quotes: dict[str, Top]) -> list[do.Command]:
        entries = tuple(do.QuoteEntry(each, *quote) for each, quote in quotes.items())
        return [do.MassQuote(self._panel.view.user, entries)] if entries else []

    def _change(self, verb: str, change: Callable[[Top], Top], adjust: Callable[[Adjustment], Adjustment]) -> None:
        """An auto-quoted series gets a standing adjustment, and any other a new quote."""
        view, each, stayed = self._panel.view, self._panel.option_class, 0
        quotes: dict[str, Top] = {}
        adjustments: dict[str, Adjustment] = {}
        for series in self._series():
            quote, before = self._own(series), each.pricing.adjustments.get(series, UNADJUSTED)
            automatic = each.auto_quoting and not view.series[series].typed and not each.cannot_value(series)
            if before.pulled if automatic else quote == NO_TOP:
                continue
            if automatic and adjust(before) != before and (quote == NO_TOP or change(quote) != quote):
                adjustments[series] = adjust(before)
            elif not automatic and change(quote) != quote:
                quotes[series] = change(quote)
            else:
                stayed += 1
        if not (quotes or adjustments):
            raise InputError("No quote would change." if stayed else "You have no quote in those series.")
        for series in quotes:
            self._before.setdefault(series, OldQuote.standing(view, view.series[series]))
        same = f"; {stayed:,} stayed as they were" if stayed else ""
        self._panel.send_all(
            [*adjust_commands(view.user, each.symbol, adjustments), *self._mass_quote(quotes)],
            f"{verb} {len(quotes) + len(adjustments):,} series{same}.",
        )

    def _step(self, verb: str, bid_steps: int, ask_steps: int) -> None:
        self._change(
            verb,
            lambda quote: stepped(quote, self._panel.option_class.ticks, bid_steps, ask_steps),
            lambda old: replace(old, bid_ticks=old.bid_ticks + bid_steps, ask_ticks=old.ask_ticks + ask_steps),
        )

    def _pull(self) -> None:
        self._change("Pulled", lambda _: NO_TOP, lambda old: replace(old, pulled=True))

    def _resize(self) -> None:
        size = self.size.value()
        if not 0 < size <= MAX_SIZE:
            raise InputError(f"Size: it must be from 1 to {MAX_SIZE:,}.")
        self._change(
            "Resized",
            lambda quote: Top(quote.bid, size if quote.bid_size else 0, quote.ask, size if quote.ask_size else 0),
            lambda old: replace(old, size=size),
        )

    def release(self) -> None:
        if not self._panel.option_class.auto_quoting:
            raise InputError(f"The auto-quoter is off in {self._panel.option_class.symbol}: switch it on first.")
        self._hand_back("Released", "None of those series is typed or adjusted.")

    def _restore(self) -> None:
        if self._panel.option_class.auto_quoting:
            self._hand_back("Restored", _NOTHING_TO_RESTORE)
        else:
            self._quote_again()

    def _hand_back(self, verb: str, refusal: str) -> None:
        """Give the series back to the auto-quoter, with no typed quote and no adjustment."""
        view, each, scope = self._panel.view, self._panel.option_class, self._series()
        typed = [series for series in scope if view.series[series].typed]
        cleared = {series: UNADJUSTED for series in scope if series in each.pricing.adjustments}
        if not (freed := {*typed, *cleared}):
            raise InputError(refusal)
        later = ": the auto-quoter quotes them once the clock runs" * bool(typed and not self._panel.desk.clock.running)
        self._panel.send_all(
            [*adjust_commands(view.user, each.symbol, cleared), *(do.ReleaseQuote(view.user, one) for one in typed)],
            f"{verb} {len(freed):,} series{later}.",
        )
        if later:
            self._panel.notes.rests_on(lambda: view.now)
        for series in freed:
            self._before.pop(series, None)

    def _quote_again(self) -> None:
        """Send again the quotes from before a bulk change, a pull or a removal, moved as far as the market has."""
        view, old = self._panel.view, {}
        for series in self._series():
            if series in self._before:
                old[series] = self._before[series]
            elif self._own(series) == NO_TOP and view.series[series].pulled != NO_TOP:
                old[series] = OldQuote.pulled(view.series[series])
        if not old:
            raise InputError(_NOTHING_TO_RESTORE)
        quotes = {series: then.restored(view, view.series[series]) for series, then in old.items()}

        def doubt() -> str:
            doubts = {series: words for series in old if (words := self._doubt(series, old[series], quotes[series]))}
            if not doubts:
                return ""
            (series, words), more = next(iter(doubts.items())), len(doubts) - 1
            return f"{series_name(series, root=False)}{f' and {more:,} more' if more else ''}: {words}"

        self._panel.ask((self._panel.option_class.stock, list(old)), doubt, "Restore again to send it.")
        moved = sum(quotes[series] != then.quote for series, then in old.items())
        how = f", {moved:,} repriced to the market" if moved else ""
        self._panel.send_confirmed(self._mass_quote(quotes), f"Restored {len(quotes):,} series{how}.")
        for series in quotes:
            self._before.pop(series, None)

    def _doubt(self, series: str, old: OldQuote, quote: Top) -> str:
        view = self._panel.view
        if old.move(view, view.series[series]) is None:
            return "The stock has moved, and there is no market to reprice your old quote by."
        values = (valuation.theo(view, series), view.series[series].worth(view.user))
        doubts = (far_through(side, quote.price(side), value) for value in values for side in SIDES)
        return next(filter(None, doubts), "")
