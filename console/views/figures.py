"""These functions print figures as the desk shows them."""

from collections.abc import Sequence

from emulator.model.units import SECOND, format_price


def price(cents: int | None) -> str:
    return "" if cents is None else format_price(cents)


def signed(value: float, decimals: int = 0) -> str:
    text = f"{value:+,.{decimals}f}"
    return text if text.strip("+-0.") else text[1:]


def money(cents: float) -> str:
    """Print signed dollars, with cents only where there are some."""
    return signed(cents / 100, 2 if round(cents) % 100 else 0)


def headline_money(cents: float) -> str:
    """Print a total that is read at a glance, in whole dollars from $1,000 up."""
    return signed(cents / 100) if abs(cents) >= 100_000 else money(cents)


def some(names: Sequence[str], most: int = 3) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")


def share(fraction: float | None) -> str:
    """Print a percentage rounded down, so that 89.99% is not shown as the 90% that it misses."""
    return "" if fraction is None else f"{int(fraction * 1000 + 1e-9) / 10:.1f}%"


def duration(micros: float) -> str:
    """Print a length of time as `4.2 s`, `3 min 05 s` or `1 h 12 min`."""
    if round(micros / SECOND, 1) < 60:
        return f"{micros / SECOND:.{3 if 0 < micros < SECOND / 10 else 1}f} s"
    minutes, seconds = divmod(round(micros / SECOND), 60)
    return f"{minutes} min {seconds:02d} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02d} min"
