"""Arbitrage among a surface's values, found by trying every spread."""

from collections import defaultdict

import numpy as np

from emulator.model.instruments.symbols import parse_series
from emulator.pricing import clock


def credits(surface, stock, now):
    """The most that a vertical, a butterfly and a calendar can each be bought for a credit, in cents, with a leg."""
    first_day, contracts = surface.terms.first_day, {each: parse_series(each) for each in surface.series}
    ends = {each: clock.settles_at(first_day, contracts[each]) for each in contracts if surface.can_value(each)}
    live = tuple(each for each, end in ends.items() if end > now)
    ladders, calendars = defaultdict(list), defaultdict(list)
    for series, value in zip(live, surface.values(live, stock, now), strict=True):
        contract = contracts[series]
        ladders[contract.root, contract.expiry, contract.right].append((contract.strike / 10, value, series))
        # With interest or a yield, a European option in the money may rightly be worth less for having longer to run.
        if surface.terms.american or not contract.intrinsic(round(stock)):
            calendars[contract.strike, contract.right].append((ends[series], value, series))
    worst = dict.fromkeys(("vertical", "butterfly", "calendar"), (0.0, ""))

    def note(kind, found, names):
        if len(found):
            worst[kind] = max(worst[kind], (float(found.max()), names[found.argmax()]))

    for (_, _, right), ladder in ladders.items():
        strikes, values, names = zip(*sorted(ladder, reverse=right == "P"), strict=True)
        strikes, values = np.array(strikes), np.array(values)
        note("vertical", np.maximum(np.diff(values), -np.diff(values) - np.abs(np.diff(strikes))), names)
        for gap in (1, 2, 4, 8):
            share = (strikes[2 * gap :] - strikes[gap:-gap]) / (strikes[2 * gap :] - strikes[: -2 * gap])
            wings = share * values[: -2 * gap] + (1 - share) * values[2 * gap :]
            note("butterfly", values[gap:-gap] - wings, names[gap:])
    for ladder in calendars.values():
        _, values, names = zip(*sorted(ladder), strict=True)
        note("calendar", np.maximum.accumulate(values) - values, names)
    return worst
