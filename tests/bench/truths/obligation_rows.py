"""This row checks that the quoting obligation cannot be met with a stub. Rows are as in `price_rows`."""

from console.review.debrief.results import Debrief
from emulator.model import commands as do
from tests.bench.truths.markets import INVENTED, Played, invented


def time_quoted(kind, seed, seconds, *, stub):
    """Return the share of the time that the debrief counts, with the auto-quoter's quotes or a stub in every series."""
    scenario = invented(kind, seed)
    played = Played(scenario)
    played.to(-1)
    if stub:
        each = played.view.classes[played.symbol]
        entries = tuple(do.QuoteEntry(series, each.ticks.lowest, 10, 99900, 10) for series in each.series)
        played.send(do.MassQuote("PMM", entries))
    played.to(seconds)
    debrief = Debrief(scenario)
    debrief.apply(played.events)
    [obligation] = debrief.finish(played.market.now).obligations
    return obligation.share


def stub_quote(seed):
    for kind in INVENTED:
        stub, usual = (time_quoted(kind, seed, 60, stub=each) for each in (True, False))
        yield kind, f"{stub:.0%} of a minute, against {usual:.0%} for the auto-quoter", stub == 0 and usual >= 0.9


ROWS = (("A stub is no quote", "time quoted at 0.01 bid, 999.00 offered is 0%", stub_quote),)
