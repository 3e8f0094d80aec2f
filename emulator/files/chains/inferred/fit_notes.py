"""This module words what the user must know of a fitted class: what it assumed, and where it misses the file."""

import datetime
from collections.abc import Iterator
from statistics import median

from emulator.files.chains.inferred.outcome import Outcome
from emulator.files.chains.inferred.parity import DRIFT, Forwards
from emulator.files.chains.inferred.volatilities import VolatilityCells, mostly_agree
from emulator.model.instruments.symbols import date_name
from emulator.model.instruments.underlyings import index_named, is_on_futures
from emulator.model.units import format_price

_FEE_WORTH_A_NOTE = 0.15


def fit_notes(
    symbol: str, outcome: Outcome, stated: int | None, cells: VolatilityCells, day: datetime.date, *, dated: bool
) -> Iterator[str]:
    """`stated` is the file's price for the stock. The prices are of `day`, which is a guess unless they are `dated`."""
    start, given = format_price(outcome.stock), format_price(stated or outcome.stock)
    moved = stated is not None and abs(outcome.stock - stated) > max(2.0, DRIFT * outcome.stock)
    if outcome.misses:
        also = f", and starts the stock at {start} in place of {given}" * moved
        yield (
            f"{symbol}: {outcome.outside:,} of {len(outcome.beyond):,} values are outside the file's quotes, so the "
            f"market differs from the file{also}. Check the columns, the date and the underlying's price, or leave out "
            "stale quotes."
        )
        return
    if moved:
        alike = len(outcome.forwards()) == 1 and outcome.stock < (stated or 0)
        also = " With one expiry, a dividend or a borrowing fee would look the same." * alike
        yield f"The market starts {symbol} at {start}, which fits its options better than the file's {given}.{also}"
    if not outcome.surface.terms.american and not index_named(symbol):
        yield f"{symbol}'s options are taken to be European, since their quotes do not allow for early exercise."
    yield from _on_forwards(symbol, outcome)
    if (readings := outcome.readings(cells)) and not mostly_agree(readings, day):
        first = next(each for each in readings if not each.agrees(day))
        yield (
            f"{symbol}: the prices of {date_name(first.expiry)} imply a volatility of {first.implied(day):.0%}, but "
            f"the file's own column has {first.stated:.0%}. The prices are used.{' Check the date.' * dated}"
        )


def _on_forwards(symbol: str, outcome: Outcome) -> Iterator[str]:
    simulation, fee = outcome.simulation, median(outcome.yields())
    if is_on_futures(symbol):
        parity = Forwards(symbol, list(simulation.prices), simulation.prices_date).parity
        if not (parity and parity.paired):
            yield (
                f"{symbol}'s options are priced on futures, which calls or puts alone show only roughly, so its "
                "volatilities and Greeks may be well off. Import both calls and puts."
            )
            return
    elif fee >= (DRIFT if simulation.own_forwards else _FEE_WORTH_A_NOTE) and not index_named(symbol):
        yield f"{symbol} is valued with the borrowing fee or dividends that its options imply: about {fee:.0%} a year."
        return
    if simulation.own_forwards:
        each = [f"{format_price(round(price))} for {date_name(day)}" for day, price in outcome.forwards().items()]
        shown = ", ".join(each) if len(each) <= 3 else f"from {each[0]} to {each[-1]}"
        yield f"Each expiry of {symbol} is valued on a forward of its own: {shown}."
