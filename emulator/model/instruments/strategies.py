"""A complex strategy has a symbol, and often a name that traders give it.

A strategy's symbol lists its legs with their signed ratios: `+1xXYZ270115C00050000 -1xXYZ270115C00055000`. However the
legs are written, they have one symbol, which faces the way that a trader would buy it.
"""

import datetime
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import gcd

from msgspec import Struct

from emulator.model.errors import InputError
from emulator.model.instruments.symbols import Contract, date_name, parse_series, series_name
from emulator.model.units import SIGN, Series, Side

MAX_LEGS = 8
MAX_RATIO = 999

Weights = tuple[tuple[str, int], ...]
"""Weights give each leg's series, and the contracts bought (or, if negative, sold) by buying one unit."""


class Leg(Struct, frozen=True, gc=False):
    series: Series
    side: Side
    ratio: int = 1


def fault(legs: Sequence[Leg]) -> str | None:
    """Say why these legs are no strategy under Rule 722(a), or return None if they are one."""
    ratios = [leg.ratio for leg in legs]
    if not 2 <= len(legs) <= MAX_LEGS:
        return f"A strategy has 2 to {MAX_LEGS} legs, not {len(legs)}."
    if len({leg.series for leg in legs}) < len(legs):
        return "Each leg must be a different series."
    if min(ratios) < 1 or max(ratios) > MAX_RATIO:
        return f"A ratio must be from 1 to {MAX_RATIO}."
    if gcd(*ratios) > 1:
        return f"Write the ratios in lowest terms: divide them by {gcd(*ratios)}."
    return "The largest ratio may be at most three times the smallest." if max(ratios) > 3 * min(ratios) else None


def identify(legs: Iterable[Leg]) -> tuple[str, int]:
    """Return the strategy's symbol, with 1 if buying the legs as written buys it, or -1 if that sells it."""
    weights = tuple(sorted((leg.series, SIGN[leg.side] * leg.ratio) for leg in legs))
    facing = next((sign for sign in (1, -1) if _kind(_times(weights, sign))), 1 if weights[0][1] > 0 else -1)
    return " ".join(f"{weight:+d}x{series}" for series, weight in _times(weights, facing)), facing


def _times(weights: Weights, sign: int) -> Weights:
    return tuple((series, sign * weight) for series, weight in weights)


def is_strategy(symbol: str) -> bool:
    return symbol.startswith(("+", "-"))


@lru_cache(maxsize=1 << 12)
def weights_of(symbol: str) -> Weights:
    try:
        return tuple(
            (parse_series(series).symbol, int(weight))
            for weight, series in (leg.split("x", 1) for leg in symbol.split())
        )
    except ValueError:
        raise InputError(f"{symbol[:60]!r} is not a strategy's symbol") from None


def legs_with(weights: Iterable[tuple[str, int]]) -> tuple[Leg, ...]:
    return tuple(Leg(series, "buy" if weight > 0 else "sell", abs(weight)) for series, weight in weights)


def legs_of(symbol: str, sign: int = 1) -> tuple[Leg, ...]:
    return legs_with(_times(weights_of(symbol), sign))


def first_series(symbol: str) -> str:
    """Return a strategy's first leg, or the series itself."""
    return weights_of(symbol)[0][0] if is_strategy(symbol) else symbol


def first_expiry(symbol: str) -> datetime.date:
    return min(parse_series(series).expiry for series in series_in(symbol))


def weights_in(symbol: str) -> Weights:
    """Return a strategy's weights, or the series itself with a weight of one."""
    return weights_of(symbol) if is_strategy(symbol) else ((symbol, 1),)


def series_in(symbol: str) -> list[str]:
    """Return a strategy's legs, or the series itself."""
    return [series for series, _ in weights_of(symbol)] if is_strategy(symbol) else [symbol]


@lru_cache(maxsize=1 << 12)
def vertical_width(symbol: str) -> int | None:
    """Return the difference of a vertical's strikes in whole cents, which is the most that it can be worth."""
    weights = weights_of(symbol)
    if _kind(weights) not in ("call vertical", "put vertical"):
        return None
    (low, _), (high, _) = _in_order(weights)
    return (high.strike - low.strike) // 10


@lru_cache(maxsize=1 << 14)
def instrument_name(symbol: str, *, root: bool = True) -> str:
    """Name a series or a strategy as a trader would, such as `XYZ Jan 15 '27 50/55 call vertical`."""
    if not is_strategy(symbol):
        return series_name(symbol, root=root)
    weights = weights_of(symbol)
    contracts = [contract for contract, _ in _in_order(weights)]
    if kind := _kind(weights):
        expiries = "/".join(dict.fromkeys(date_name(contract.expiry) for contract in contracts))
        name = f"{expiries} {'/'.join(dict.fromkeys(contract.strike_text for contract in contracts))} {kind}"
    else:
        name = ", ".join(f"{weight:+d} {series_name(series, root=False)}" for series, weight in weights)
    return f"{contracts[0].root} {name}" if root else name


def _in_order(weights: Weights) -> list[tuple[Contract, int]]:
    """Sort the legs by expiry and then by strike, with puts first."""
    legs = [(parse_series(series), weight) for series, weight in weights]
    return sorted(legs, key=lambda leg: (leg[0].expiry, leg[0].strike, leg[0].right == "C"))


def _kind(weights: Weights) -> str | None:
    """Return the usual name of the position that these legs are long of, if any. Its reverse then has no name."""
    legs = _in_order(weights)
    shape, rights = tuple(weight for _, weight in legs), "".join(contract.right for contract, _ in legs)
    strikes = [contract.strike for contract, _ in legs]
    right = {"C": "call", "P": "put"}[rights[0]] if len(set(rights)) == 1 else None
    if len({contract.root for contract, _ in legs}) > 1:
        return None
    if len({contract.expiry for contract, _ in legs}) > 1:
        return (
            f"{right} {'calendar' if strikes[0] == strikes[1] else 'diagonal'}" if right and shape == (-1, 1) else None
        )
    if right is not None:
        return _of_one_right(right, shape, strikes)
    if shape == (1, 1):
        return "straddle" if strikes[0] == strikes[1] else "strangle"
    if (rights, shape) in (("PC", (-1, 1)), ("CP", (1, -1))):
        return "synthetic" if strikes[0] == strikes[1] else "risk reversal"
    if (rights, shape) == ("PCPC", (-1, 1, 1, -1)) and strikes[0] == strikes[1] and strikes[2] == strikes[3]:
        return "box"
    if (rights, shape) == ("PPCC", (-1, 1, 1, -1)):
        return "iron butterfly" if strikes[1] == strikes[2] else "iron condor"
    return None


def _of_one_right(right: str, shape: tuple[int, ...], strikes: list[int]) -> str | None:
    if shape == ((1, -1) if right == "call" else (-1, 1)):
        return f"{right} vertical"
    if len(shape) == 2 and 0 < max(shape) < -min(shape):
        nearer_bought = (shape[0] > 0) == (right == "call")
        unusual = "" if nearer_bought else f" (long {strikes[shape[0] < 0] / 1000:g})"
        return f"{max(shape)}×{-min(shape)} {right} ratio{unusual}"
    if shape == (1, -2, 1):
        return f"{right} {'' if 2 * strikes[1] == strikes[0] + strikes[2] else 'broken-wing '}butterfly"
    return f"{right} condor" if shape == (1, -1, -1, 1) else None
