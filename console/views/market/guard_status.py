"""These functions say what the user's guards are doing, and how old a frozen stock price is."""

from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model.sentences import guard_cause
from emulator.model.units import HOUR, MINUTE, SECOND, format_price, format_time


def feed_age(view: View, each: ClassView) -> str:
    """Return the age of a frozen feed, such as `12 s`, or nothing while the feed is live."""
    if each.pricing.frozen is None:
        return ""
    age = view.now - each.pricing.frozen.at
    unit, name = (SECOND, "s") if age < 2 * MINUTE else (MINUTE, "min") if age < 2 * HOUR else (HOUR, "h")
    return f"{age // unit:,} {name}"


def stale_note(view: View, each: ClassView) -> str:
    if (frozen := each.pricing.frozen) is None:
        return ""
    return f"Stale: your {each.symbol} feed has stood at {format_price(frozen.price)} for {feed_age(view, each)}."


def next_try(view: View, each: ClassView) -> str:
    """Say when an auto-quoter that a guard has stopped will try again."""
    resumes = each.pricing.stopped.resumes if each.pricing.stopped else None
    if resumes is None:
        return "It waits for you to resume"
    if each.phase == "closed" or resumes <= view.now:
        return "It tries again before the next opening"
    return f"It tries again in {-((view.now - resumes) // SECOND):,} s"


def guard_note(view: View, each: ClassView) -> str:
    """Say what a guard is doing to the auto-quoter, or nothing if no guard is acting."""
    if (tripped := each.pricing.tripped) is None:
        return ""
    if each.pricing.stopped:
        return f"Auto-quoter stopped. {next_try(view, each)}. Cause: {guard_cause(tripped)}."
    return f"Quotes that would cross the national market are held back, since {format_time(tripped.at, 0)}."
