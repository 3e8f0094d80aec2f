"""Runs every check over a stream, and reports the first thing wrong with as few commands as still show it."""

from dataclasses import dataclass, replace
from itertools import groupby

from tests.support.day_auditor.conservation import Conservation
from tests.support.day_auditor.days import random_day
from tests.support.day_auditor.guarantees import Auctions, DirectedOrders
from tests.support.day_auditor.ledger import Ledger
from tests.support.day_auditor.prices import Prices
from tests.support.day_auditor.priority import Priority, RotationPriority
from tests.support.day_auditor.protections import ComplexPrices, Removals, SelfTrades
from tests.support.day_auditor.reviews import Reviews
from tests.support.day_auditor.waiting import AllOrNone, Exposures, Stops

CHECKS = (
    Conservation, Prices, Priority, RotationPriority, DirectedOrders, Auctions, AllOrNone, Exposures, Stops, Removals,
    SelfTrades, ComplexPrices, Reviews,
)  # fmt: skip


@dataclass
class Finding:
    rule: str
    why: str
    event: object


def audit(listings, stream):
    """The first finding, or None. `stream` is lists of events, after each of which the exchange was at rest."""
    ledger = Ledger(listings)
    checks = [each(ledger) for each in CHECKS]
    for batch in stream:
        for ledger.now, instant in groupby(batch, lambda event: event.at):
            ledger.ahead = list(instant)
            while ledger.ahead:
                event = ledger.ahead.pop(0)
                for check in checks:
                    for fault in check.see(event) or ():
                        return Finding(*fault, event)
                ledger.see(event)
            for check in checks:
                for fault in check.at_rest():
                    return Finding(*fault, event)
            ledger.come_to_rest()
    return None


def replay(day):
    try:
        stream = list(day.play())
    except Exception as error:
        return Finding("exception", repr(error), None)
    return audit(day.listings, stream)


def examine(seed):
    day, stream = random_day(seed)
    return day, audit(day.listings, stream) if stream else replay(day)


def shrink(day, finding):
    """Drops ever shorter runs of commands for as long as the same rule is broken."""
    if finding.event:
        late = [index for index, (at, _) in enumerate(day.steps) if at > finding.event.at]
        day = replace(day, steps=day.steps[: late[0] + 1] if late else day.steps)
    size = len(day.steps) // 2
    while size:
        before = len(day.steps)
        for start in reversed(range(0, before, size)):
            shorter = replace(day, steps=day.steps[:start] + day.steps[start + size :])
            if (again := replay(shorter)) and again.rule == finding.rule:
                day, finding = shorter, again
        size = size // 2 if size > 1 else int(len(day.steps) < before)
    return day, finding


def brief(struct):
    """The fields that are not at their defaults."""
    names, defaults = struct.__struct_fields__, struct.__struct_defaults__
    usual = dict(zip(reversed(names), reversed(defaults), strict=False))
    given = ((name, getattr(struct, name)) for name in names)
    fields = (f"{name}={value!r}" for name, value in given if name not in usual or value != usual[name])
    return f"{type(struct).__name__}({', '.join(fields)})"


def report(day, finding):
    day, finding = shrink(day, finding)
    lines = [f"seed {day.seed}: {finding.rule}: {finding.why}", f"at {finding.event}", brief(day.listings[0].settings)]
    return "\n  ".join(lines + [f"{at / 1e6:.3f} {brief(command)}" for at, command in day.steps])
