"""These functions tell the class board why a class is not open, and whether the user is in its market."""

from collections.abc import Sequence
from typing import NamedTuple

from console.views.market.guard_status import guard_note, stale_note
from console.views.market.held_curves import expiries_named, off_the_market
from console.views.market.left_behind import standing
from console.views.market.wide_quotes import width_fault
from console.views.state.classes import ClassView
from console.views.state.obligations import REQUIRED_SHARE
from console.views.view import View
from emulator.model import events as ev
from emulator.model.commands import Book
from emulator.model.instruments.symbols import series_name
from emulator.model.instruments.underlyings import why_not_valued
from emulator.model.quote_terms import UNADJUSTED
from emulator.model.sentences import imbalance_cause, rapid_cause
from emulator.model.units import DAY, SECOND, format_time

_MARKETS = {"first": "", "listing": " on its listing market", "volume": " on its busiest market"}
_OPENED_BY = {"request": "on request", "auto_open": "by auto-open", "rapid": "by the rapid opening"}

LIVE = ("Live", "Bot")
"""The status of quotes that follow the market begins with one of these words."""


class Status(NamedTuple):
    word: str
    tone: str
    why: str = ""


class Holds(NamedTuple):
    """Imbalances, or a blocked rapid opening, keep shut a class that has tried to open."""

    imbalances: Sequence[ev.Imbalance]
    blocked: ev.RapidBlocked | None


def class_status(view: View, each: ClassView, holds: Holds | None = None) -> Status:
    """Say whether the class is open, and if not, why. By default `holds` are what the exchange last announced."""
    imbalances, blocked = holds or Holds(each.imbalances, each.blocked)
    if each.phase == "open":
        if each.limit_state:
            return Status(
                "LIMIT",
                "warn",
                "Open, but the stock is in a limit state: market orders are refused, and stop orders wait.",
            )
        assert each.started is not None
        how = _OPENED_BY.get(each.started.by, "at the exchange's direction")
        return Status("Open", "good", f"Opened {how} at {format_time(each.started.at, 0)}.")
    if each.directed_for is not None and each.directed_for > view.now:
        return Status("Rotation", "warn", f"The exchange runs its own rotation {_in(each.directed_for, view.now)}.")
    if imbalances and not each.delayed:
        more = f" (and {len(imbalances) - 1:,} more)" if len(imbalances) > 1 else ""
        return Status("IMBALANCE", "bad", f"{imbalance_cause(imbalances[0], root=False)}{more}.")
    if each.phase == "closed":
        return Status("Closed", "dim", "Closed for the day. Market control starts the next one.")
    if each.phase == "halted":
        return Status("HALTED", "bad", "Halted until the stock reopens; then it rotates again.")
    if each.delayed:
        return Status("DELAYED", "warn", "The exchange has delayed the opening.")
    if not each.underlying_open:
        due = f", at {format_time(each.opens_at, 0)}" if each.opens_at and view.now % DAY < each.opens_at else ""
        return Status("Pre-open", "dim", f"The stock has yet to open{_MARKETS[each.settings.underlying_market]}{due}.")
    if not (each.settings.is_standard or each.risk_meters["simple"].quoted):
        return Status("Waiting", "warn", f"Multiplier {each.settings.multiplier:,}: not valued, so type any quotes.")
    if blocked is not None:
        return Status("BLOCKED", "warn", f"Rapid opening ({blocked.condition}): {rapid_cause(blocked)}.")
    due_at = each.next_rapid_try(view.now)
    rapid = "" if due_at is None else f" Rapid opening {_in(due_at, view.now)}."
    if each.pmm != view.user:
        return Status("Waiting", "warn", f"Waiting for its PMM, {each.pmm}.{rapid}")
    if view.market_limit.out:
        return Status("Waiting", "warn", f"You need reinstating.{rapid}")
    if not each.risk_meters["simple"].quoted:
        return Status(
            "Waiting", "warn", f"It needs a quote from you{'' if each.auto_open else ', then Rotate'}.{rapid}"
        )
    cleared = "The imbalance has cleared. " * bool(each.imbalances)
    return Status("Waiting", "warn", f"{cleared}Waiting for your Rotate.{rapid}")


def _in(time: int, now: int) -> str:
    return f"in {-((now - time) // SECOND):,} s"


def quote_status(view: View, each: ClassView, book: Book = "simple") -> Status:
    meter = each.risk_meters[book]
    if each.role(view.user) is None:
        return Status("–", "dim", "You are not appointed to this class.")
    if view.market_limit.out:
        then = " You must then re-enter here too." * meter.removed
        return Status("OUT", "bad", f"You passed your market-wide limit: the exchange must reinstate you.{then}")
    if meter.removed:
        return Status("REMOVED", "bad", "A risk limit removed your quotes. Re-enter to quote again.")
    if meter.parameters is None:
        return Status("No limits", "warn" if book == "simple" else "dim", "Set risk parameters before you quote.")
    if each.pricing.stopped and book == "simple":
        return Status("STOPPED", "bad", guard_note(view, each))
    if each.pricing.frozen and meter.quoted:
        return Status("STALE", "bad", f"{stale_note(view, each)} Your quotes do not follow the stock.")
    if book == "complex":
        return _complex_status(view, each)
    if not meter.quoted and each.auto_quoting and each.phase in ("open", "waiting"):
        if not each.settings.is_standard:
            return Status("None", "warn", why_not_valued(each.settings.multiplier).capitalize())
        if all(_is_withheld(each, series) for series in each.series):
            return Status(
                "None", "warn", "You have pulled every series on the chain. Release gives them back to the auto-quoter."
            )
        return Status(
            "Coming", "warn", "The auto-quoter quotes a moment after the clock runs, unless you typed over it."
        )
    if not meter.quoted:
        return Status("None", "dim" if each.phase == "closed" else "warn", "You have no quote in this class.")
    if each.pricing.tripped:
        return Status("Holding", "warn", guard_note(view, each))
    return _standing_status(view, each)


def _is_withheld(each: ClassView, series: str) -> bool:
    """Say whether the auto-quoter leaves this series unquoted."""
    return each.pricing.adjustments.get(series, UNADJUSTED).pulled or each.cannot_value(series)


def _standing_status(view: View, each: ClassView) -> Status:
    """Quotes are live if they meet the obligation and follow the market. A scripted market moves only by script."""
    found, duty = standing(view, each), each.obligations
    quoted, listed, behind = len(duty.quoted_since), len(each.series), len(found.left_behind)
    if behind:
        return Status(f"Behind {behind:,}", "bad", f"The market has left {behind:,} of your quotes behind.")
    if each.auto_quoting and (off := off_the_market(each)):
        return Status("Off curve", "bad", f"Your held curve is off the market in {expiries_named(off)}. Fit it again.")
    if not each.auto_quoting and (lost := view.disconnection) and lost.purge is not None and view.now < lost.purge:
        return Status("CUT OFF", "bad", "The bot is disconnected. Your quotes stay until the exchange purges them.")
    too_wide, both = _too_wide(view, each), quoted + len(duty.too_wide)
    if too_wide and quoted < REQUIRED_SHARE * listed:
        return Status(f"Wide {len(duty.too_wide):,}", "warn", too_wide)
    if view.has_a_bot and not each.auto_quoting and quoted:
        why = f"With a bot attached, you quote both sides of {both:,} of {listed:,} series. {too_wide}".strip()
        word = "Bot" if quoted == listed else f"Bot {100 * quoted // listed}%"
        return Status(word, "good" if quoted >= REQUIRED_SHARE * listed else "warn", why)
    if each.simulated and not each.auto_quoting and not view.has_a_bot:
        return Status("Fixed", "warn", "The auto-quoter is off: your quotes do not follow the stock.")
    if not quoted:
        return Status("1-sided", "warn", "You quote no series on both sides.")
    fixed = sum(series in duty.quoted_since for series in found.fixed) if each.simulated else 0
    if fixed == quoted:
        return Status("Fixed", "warn", "Your quotes are typed: they do not follow the stock until you release them.")
    following = quoted - fixed
    why = f"You quote both sides of {both:,} of {listed:,} series. {too_wide}".strip()
    if following < quoted:
        why = f"{fixed:,} typed {'quote does' if fixed == 1 else 'quotes do'} not follow the stock. {why}"
    if not (percent := 100 * following // listed):
        return Status("Under 1%", "warn", why)
    word = "Live" if following == listed else f"Live {percent}%"
    if each.pricing.following and (held := [one for one in each.expiries if each.pricing.is_held(one)]):
        word = "Live, held" if following == listed else word
        why = f"Your curve is held in {expiries_named(held)}: it follows the stock, but not volatility. {why}"
    return Status(word, "good" if following >= REQUIRED_SHARE * listed else "warn", why)


def _too_wide(view: View, each: ClassView) -> str:
    """Name the first quote that is too wide to count, and count the others. Return nothing if there is none."""
    if not (wide := each.obligations.too_wide):
        return ""
    first, more = min(wide), f" {len(wide) - 1:,} more: see Obligations." * (len(wide) > 1)
    return f"{series_name(first, root=False)} does not count: {width_fault(view, first)}.{more}"


def _complex_status(view: View, each: ClassView) -> Status:
    books = [book for book in view.strategies.books.get(each.symbol, {}).values() if view.user in book.quotes]
    why = f"Strategies that you quote: {len(books):,}."
    if not books:
        listed = view.strategies.books.get(each.symbol, {}).values()
        wanted = each.auto_quoting_strategies and (each.pinned or (listed and each.most_strategies != 0))
        if wanted and each.phase == "open" and not any(book.typed for book in listed):
            return Status("Coming", "dim", "The auto-quoter quotes strategies a moment after the clock runs.")
        return Status("None", "dim", why)
    fixed = sum(book.typed or not each.auto_quoting_strategies for book in books)
    if fixed and each.simulated and not view.has_a_bot:
        if fixed == len(books):
            return Status("Fixed", "warn", f"Your complex quotes do not follow the stock. {why}")
        typed = f"{fixed:,} typed complex {'quote does' if fixed == 1 else 'quotes do'} not follow the stock."
        return Status(f"Live {100 * (len(books) - fixed) // len(books)}%", "warn", f"{typed} {why}")
    return Status("Live", "good", why)
