"""What each class needs from the user decides the board's order, its filters and its counts."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from console.views.figures import some
from console.views.market.class_status import LIVE, Holds, class_status, quote_status
from console.views.state.classes import ClassView
from console.views.state.risk_meters import WARNING_LEVEL
from console.views.view import View

Group = Literal["needs_you", "open", "waiting", "imbalance", "removed", "not_live", "near_limit", "inbox"]
GROUPS: dict[Group, tuple[str, str]] = {
    "needs_you": ("Needs you", "Classes that wait for something from you."),
    "open": ("Open", "Classes that are trading."),
    "waiting": ("Waiting", "Classes that have yet to open or are halted, other than by an imbalance."),
    "imbalance": ("Imbalance", "Classes that an imbalance keeps shut."),
    "removed": ("Removed", "Classes in which a risk limit has removed your single-series or complex quotes."),
    "not_live": ("Not live", "Other classes in which your quotes are missing, stopped or not following the market."),
    "near_limit": ("Near limit", "Classes in which you have used 80% of a risk limit."),
    "inbox": ("Inbox", "Exposures, auctions and orders that wait for your answer."),
}
"""Each filter has a title and a meaning."""
_MOST_NAMED = 6


class Need(NamedTuple):
    rank: int
    """The class with the lowest rank comes first on the board."""
    groups: frozenset[Group]


def need_of(view: View, each: ClassView, holds: Holds, *, in_inbox: bool) -> Need:
    state, quotes = class_status(view, each, holds), quote_status(view, each)
    meters = each.risk_meters.values() if each.role(view.user) else ()
    imbalance, shut = state.word == "IMBALANCE", each.phase in ("waiting", "halted")
    removed = bool(meters) and (view.market_limit.out or any(meter.removed for meter in meters))
    near = any(meter.counted and (nearest := meter.nearest()) and nearest.level >= WARNING_LEVEL for meter in meters)
    in_order = quotes.word.startswith(LIVE) or quotes.word in ("REMOVED", "OUT", "Coming", "Holding")
    adrift = (
        bool(meters) and each.risk_meters["complex"].quoted > 0 and quote_status(view, each, "complex").tone != "good"
    )
    not_live = bool(meters) and each.phase in ("open", "waiting") and (not in_order or adrift)
    yours_to_open = each.pmm == view.user and state.word in ("Waiting", "BLOCKED")
    # The Inbox's items last less than a second, so they move no row.
    urgent = (imbalance, removed, not_live and quotes.tone == "bad", near, yours_to_open, not_live)
    members: dict[Group, bool] = {
        "needs_you": any(urgent),
        "open": each.phase == "open",
        "waiting": shut and not imbalance,
        "imbalance": imbalance,
        "removed": removed,
        "not_live": not_live,
        "near_limit": near,
        "inbox": in_inbox,
    }
    return Need((*urgent, shut, True).index(True), frozenset(group for group, is_in in members.items() if is_in))


def who_needs_you(needs: Mapping[str, Need]) -> str:
    """Name the classes that need the user, the most urgent first, or return nothing if there are none."""
    waiting = sorted((need.rank, symbol) for symbol, need in needs.items() if "needs_you" in need.groups)
    names = [symbol + " (imbalance)" * ("imbalance" in needs[symbol].groups) for _, symbol in waiting]
    return f"Needs you: {some(names, _MOST_NAMED)}. The class board says why." if names else ""
