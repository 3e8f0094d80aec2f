"""This module picks, among the markets that a chain's class could describe, the one that its quotes bear out."""

import datetime
from collections.abc import Iterator
from math import exp, inf, log

from msgspec.structs import replace

from emulator.files.chains.inferred.outcome import Outcome
from emulator.files.chains.inferred.parity import DRIFT, Forwards
from emulator.model.instruments.underlyings import index_named, is_on_futures
from emulator.model.scenario import Simulation
from emulator.model.settings import Listing
from emulator.pricing.fitting.carry import MOST_YIELD

_INDEX_YIELD = 0.015
_FAR_OFF = 60
"""Before an expiry this many days away, interest and dividends put the forward well away from the stock."""
_ROUNDS, _SETTLED = 3, 0.001
_WORTH_ANOTHER_TRY = 0.05
_FURTHEST_FORWARD, _HIGHEST_FEE = 0.35, 4.0


def doubt(listing: Listing, simulation: Simulation) -> float:
    """Return how far the first forward is from the stock, in tolerances. It ranks classes without fitting them."""
    if is_on_futures(listing.symbol):
        return inf
    parity = Forwards(listing.symbol, list(simulation.prices), simulation.prices_date).parity
    return abs(simulation.price - parity.price) / parity.tolerance if parity else 0.0


def best_outcome(listing: Listing, simulation: Simulation, day: datetime.date, *, stated: bool) -> Outcome:
    """Fit the simulation as it is. If that is in doubt, try others, and take one that fits plainly better.

    The simulation's price is `stated`, or else was inferred from these same quotes.
    """
    best = Outcome.of(listing, simulation, day)
    if not best.quotes.series:
        return best
    if is_on_futures(listing.symbol):
        own, usual = best.with_(own_forwards=True), best.forwards()
        apart = max(abs(log(forward / usual[expiry])) for expiry, forward in own.forwards().items())
        return own if best.moved or apart > DRIFT or _plainly_better(own, best) else best
    first, best = best, best if stated else _behind_the_forward(best)
    others = _others(first, stated)
    while _in_doubt(best) and (other := next(others, None)):
        if _is_believable(other) and _plainly_better(other, best):
            best = other
    return best


def _in_doubt(outcome: Outcome) -> bool:
    strained = not outcome.simulation.own_forwards and abs(outcome.surface.carry()[1]) >= MOST_YIELD
    return outcome.misses or outcome.moved or strained or (outcome.beyond > 1.5).mean() > _WORTH_ANOTHER_TRY


def _plainly_better(outcome: Outcome, other: Outcome) -> bool:
    if outcome.misses != other.misses:
        return other.misses and outcome.error < other.error
    return outcome.error + 0.1 < other.error / 2


def _is_believable(outcome: Outcome) -> bool:
    """Forwards of their own would explain any mistake in the stock's price, so the first must be within reach of it."""
    expiry, forward = next(iter(outcome.forwards().items()))
    fee = _HIGHEST_FEE * outcome.days_to(expiry) / 365
    return -_FURTHEST_FORWARD - fee < log(forward / outcome.stock) < _FURTHEST_FORWARD


def _others(first: Outcome, stated: bool) -> Iterator[Outcome]:
    """Yield the simpler explanations first: another stock price, forwards of their own, and no early exercise."""
    listing, simulation = first.listing, first.simulation
    forwards = Forwards(listing.symbol, list(simulation.prices), simulation.prices_date)
    price = forwards.stock().price if stated else forwards.present_value
    if price and abs(price - simulation.price) > (DRIFT if stated else _SETTLED) * price:
        yield _behind_the_forward(first.with_(price=price))
    yield first.with_(own_forwards=True)
    if first.surface.terms.american and not stated:
        # An option that is due to be exercised shows the stock's price: a put for interest, a call for a borrowing fee.
        quotes = first.quotes
        shown = quotes.strike + quotes.sign * quotes.middle
        if (puts := shown[(quotes.sign < 0) & (quotes.bid > 0) & (shown >= 1)]).size:
            yield first.with_(price=round(puts.max()))
        if (calls := shown[(quotes.sign > 0) & (quotes.bid > 0)]).size:
            yield first.with_(price=round(calls.min()), own_forwards=True)
    paired = forwards.parity and forwards.parity.paired
    if first.surface.terms.american and (first.misses or first.moved) and paired and _denies_exercise(first):
        european = replace(listing, settings=listing.settings.changed({"exercise": "european"}))
        for own_forwards in (False, True):
            yield Outcome.of(european, replace(simulation, own_forwards=own_forwards), first.surface.terms.first_day)


def _denies_exercise(outcome: Outcome) -> bool:
    """Return whether some option is offered below what exercising it now would pay, which no American one is."""
    quotes = outcome.quotes
    return bool((quotes.ask < quotes.sign * (outcome.simulation.price - quotes.strike)).any())


def assumed_yield(outcome: Outcome) -> float | None:
    """Return the dividend yield that is assumed in going from a far-off forward to the stock, if one has to be."""
    first, *later = map(outcome.days_to, outcome.forwards())
    if first < _FAR_OFF or (later and later[-1] >= 1.5 * first):
        return None
    return _INDEX_YIELD if index_named(outcome.listing.symbol) else 0.0


def _behind_the_forward(outcome: Outcome) -> Outcome:
    """Parity gives the forward. If the first expiry is far off, go back from there to the stock, and fit again."""
    found = outcome
    for tolerance in (DRIFT, *[_SETTLED] * _ROUNDS):
        forwards = [(found.days_to(expiry), forward) for expiry, forward in found.forwards().items()]
        (days, forward), (last_days, last) = forwards[0], forwards[-1]
        if days < _FAR_OFF:
            break
        paid = assumed_yield(found)
        growth = log(last / forward) / (last_days - days) if paid is None else (found.surface.carry()[0] - paid) / 365
        if abs((price := max(1, round(forward * exp(-growth * days)))) - found.stock) <= tolerance * price:
            break
        found = found.with_(price=price)
    return outcome if _plainly_better(outcome, found) else found
