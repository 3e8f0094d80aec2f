"""These functions make the commands that adjust the auto-quoter's quotes, and give each adjustment a short name."""

from collections.abc import Mapping

from msgspec.structs import asdict

from emulator.model import commands as do
from emulator.model.quote_terms import Adjustment


def adjust_commands(member: str, symbol: str, wanted: Mapping[str, Adjustment]) -> list[do.AdjustQuotes]:
    """Return one command for each distinct adjustment in `wanted`, which is keyed by series."""
    groups: dict[Adjustment, list[str]] = {}
    for series, adjustment in wanted.items():
        groups.setdefault(adjustment, []).append(series)
    return [do.AdjustQuotes(member, symbol, tuple(series), **asdict(each)) for each, series in groups.items()]


def short_name(adjustment: Adjustment) -> str:
    """Name an adjustment, such as `wider 2` for two increments a side. A + means that it has further parts."""
    if adjustment.pulled:
        return "pulled"
    wider, higher = (adjustment.ask_ticks - adjustment.bid_ticks) / 2, (adjustment.ask_ticks + adjustment.bid_ticks) / 2
    parts = [("wider" if wider > 0 else "tighter", wider), ("up" if higher > 0 else "down", higher)]
    names = [f"{word} {abs(figure):,g}" for word, figure in (*parts, ("size", adjustment.size)) if figure]
    return names[0] + " +" * (len(names) > 1)
