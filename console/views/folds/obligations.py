"""These functions keep each class's obligations up to date with the user's quotes. Other folds call them."""

from console.views.market.wide_quotes import others_width, width_fault
from console.views.state.books import SeriesView
from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model import events as ev
from emulator.model.measures.quote_widths import is_over_the_limit, is_two_sided
from emulator.model.top import NO_TOP


def judge(view: View, book: SeriesView) -> None:
    """Count the user's quote in the series, or stop counting it. Only one over the limit costs a look at the market."""
    each = view.classes[book.symbol]
    duty, series = each.obligations, book.series
    bid, _, ask, _ = book.quotes.get(view.user, NO_TOP)
    counts, over = is_two_sided(bid, ask), is_over_the_limit(bid, ask, each.phase != "open")
    if over or book.over_limit:
        book.over_limit, too_wide = over, width_fault(view, series)
        matched = over and others_width(view, book) >= (ask or 0) - (bid or 0)
        (duty.too_wide.add if too_wide else duty.too_wide.discard)(series)
        (duty.matched.add if matched else duty.matched.discard)(series)
        counts &= not too_wide
        if too_wide and each.phase == "open":
            duty.faults_today.setdefault(series, too_wide)
    if counts != (series in duty.quoted_since):
        (duty.start_counting if counts else duty.stop_counting)(series, view.now)


def follow(view: View, each: ClassView, event: ev.Event) -> None:
    """Apply an event to the class. Its phase sets the limit, and its stock decides what is in the money."""
    duty, was_open = each.obligations, each.phase == "open"
    each.follow(event)
    changed = duty.matched if was_open == (each.phase == "open") else (*duty.quoted_since, *duty.too_wide)
    for series in sorted(changed):
        judge(view, view.series[series])
