"""This module puts differences into words, the same in the window and on the command line."""

from math import inf

from console.review.tune.intervals import Difference
from console.views import figures


def dollars(cents: Difference) -> str:
    """Write dollars for a sentence, as `$1,200 ± 300`."""
    return f"{'-' * (round(cents.mean / 100) < 0)}${abs(cents.mean) / 100:,.0f} ± {cents.margin / 100:,.0f}"


def business_lost(more: Difference) -> str:
    """Say in words how much business is lost, given the percentage of contracts gained."""
    if more.is_nil:
        return "no business"
    if more.mean > 0:
        return f"no business on the whole ({percent(more)})"
    return f"{abs(more.mean):.1f}% ± {more.margin:.1f} of ordinary business"


def money(cents: Difference) -> str:
    """Write dollars for a table, as `+1,200 ± 300`."""
    return _spelt(cents, 100, 0, "")


def percent(difference: Difference) -> str:
    return _spelt(difference, 1, 1, "%")


def _spelt(difference: Difference, unit: int, decimals: int, suffix: str) -> str:
    if difference.is_nil:
        return "same"
    mean, margin = difference.mean / unit, difference.margin / unit
    interval = f" ± {margin:,.{decimals}f}" if 0 < margin < inf else ""
    return figures.signed(mean, decimals) + suffix + interval


def verdict(difference: Difference) -> str:
    return "" if difference.is_nil else ("worse", "cannot tell", "better")[difference.sign + 1]
