"""The broadcast log is shown as rows. A large burst takes one row, with a sentence that sums it up."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from console.views.figures import some
from console.views.state.broadcasts import Broadcast, BroadcastLog, Burst

URGENT = frozenset(
    ("imbalance", "quotes_removed", "market_removed", "halted", "conduct_warning", "guard_tripped", "handed_to_pmm")
)
_FOLDS_FROM, _URGENT_FOLDS_FROM, _ONE_OPENING = 4, 6, 10
_MOST_NAMED = 6
_COUNTED = {
    "underlying_opened": "{n} stock{s} opened", "rotation_started": "{n} rotation{s} started",
    "class_opened": "{n} class{es} opened", "iteration": "{n} series took several iterations",
    "quote_side_dropped": "{n} of your bids and offers dropped", "imbalance": "Imbalances in {classes}",
    "rapid_blocked": "Rapid opening blocked in {classes}", "quotes_removed": "{n} removals of {whose} quotes",
    "reentered": "{n} re-entries of {whose} quotes", "quotes_pulled": "{n} pulls of {whose} quotes",
    "rejected": "{n} rejects", "cancelled": "{n} of your orders cancelled by a protection", "halted": "{n} halts",
    "class_closed": "{n} classes closed", "guard_tripped": "{n} guards tripped", "feed_frozen": "{n} changes of feed",
    "handed_to_pmm": "{n} orders handed to the PMM", "conduct_warning": "{n} conduct warnings",
    "exercised": "{n} exercises", "assigned": "{n} assignments", "cash_settled": "{n} cash settlements",
    "dividend_paid": "{n} dividends", "series_expired": "{n} expirations", "configured": "{n} changes of settings",
    "stock_gapped": "{n} stock gaps", "volatility_shocked": "{n} shocks to volatility",
    "review_requested": "{n} requests for a review", "trade_upheld": "{n} trades upheld",
    "trade_adjusted": "{n} trades adjusted", "trade_busted": "{n} trades busted",
}  # fmt: skip


class Group(NamedTuple):
    """A group fills one row of the log, with either a burst or a single broadcast."""

    rows: Sequence[Broadcast]
    """The latest broadcast comes first."""
    burst: Burst | None = None


def is_urgent(broadcast: Broadcast) -> bool:
    return broadcast.mine and broadcast.kind in URGENT


def _folds(burst: Burst, rows: Sequence[Broadcast]) -> bool:
    if burst.kind == "opening":
        return len(rows) > _ONE_OPENING or len({row.symbol for row in rows}) >= _FOLDS_FROM
    return len(rows) >= (_URGENT_FOLDS_FROM if is_urgent(rows[0]) else _FOLDS_FROM)


def groups(log: BroadcastLog, symbol: str | None = None, *, fold: bool = True) -> list[Group]:
    """Return the log's rows, the latest first. With a symbol, leave out other classes' broadcasts."""
    found = []
    for burst in log.bursts.values():
        rows = [row for row in reversed(burst.rows.values()) if symbol is None or row.symbol in (symbol, None)]
        if rows and fold and _folds(burst, rows):
            found.append(Group(rows, burst))
        else:
            found += [Group((row,)) for row in rows]
    return sorted(found, key=lambda group: -group.rows[0].turn)


def size(group: Group) -> int:
    """Count a group's broadcasts. A whole burst also counts the earlier ones that the log has dropped."""
    whole = group.burst is not None and len(group.rows) == len(group.burst.rows)
    return len(group.rows) + (group.burst.forgotten if whole and group.burst else 0)


def summary(group: Group) -> str:
    rows, unlisted = group.rows, size(group) - len(group.rows)
    counts = Counter(row.kind for row in reversed(rows))
    counts[rows[0].kind] += unlisted
    whose = "your" if rows[0].mine else "other members'"
    if rows[0].kind not in _COUNTED:
        return f"{size(group):,} broadcasts like this: {rows[0].text}"
    symbols = list(dict.fromkeys(row.symbol for row in rows if row.symbol))
    classes = f"{len(symbols):,} class{'es' * (len(symbols) != 1)}"
    what = ", ".join(
        words.format(n=f"{n:,}", s="s" * (n != 1), es="es" * (n != 1), whose=whose, classes=classes)
        for kind, words in _COUNTED.items()
        if (n := counts[kind])
    )
    where = f": {some(symbols, _MOST_NAMED)}" if symbols else ""
    return f"{what}{where}." + f" The latest {len(rows):,} are listed." * bool(unlisted)
