"""The four measures of 804(g), against a recomputation from every fill."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator.exchange import Exchange
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.settings import Listing
from emulator.model.units import OPPOSITE, SECOND, SIDES, SIGN
from tests.support.properties import examples

CALLS = ("XYZ270115C00050000", "XYZ270115C00055000")
PUTS = ("XYZ270115P00050000", "XYZ270115P00055000")
SIZE = 20
PRICE = {"buy": 100, "sell": 110}

limits = st.integers(5, 50) | st.just(9999)
parameters = st.builds(
    do.Risk,
    st.just("PMM"),
    st.just("XYZ"),
    period=st.sampled_from([SECOND, 3 * SECOND, 60 * SECOND]),
    volume=limits,
    percent=st.sampled_from([10, 12.5, 25, 50, 100, 150, 999]),
    vega=limits,
    delta=limits,
    percent_basis=st.sampled_from(["class", "series"]),
)
hits = st.tuples(
    st.sampled_from([0, SECOND - 1, SECOND]), st.sampled_from(CALLS + PUTS), st.sampled_from(SIDES), st.integers(1, 12)
)


def measures(fills, quoted, basis):
    """`fills` are (series, the quote's side, contracts, size left after it), oldest first."""

    def net(group):
        return sum(SIGN[side] * qty for series, side, qty, _ in fills if series in group)

    def share(series, side):
        own = [(qty, left) for *key, qty, left in fills if key == [series, side]]
        traded = sum(qty for qty, _ in own)
        return Fraction(100 * traded, traded + own[-1][1]) if own else 0

    volume = sum(qty for _, _, qty, _ in fills)
    if basis == "class":
        percent = Fraction(100 * volume, volume + quoted)
    else:
        percent = sum(abs(sum(share(each, "buy") - share(each, "sell") for each in group)) for group in (CALLS, PUTS))
    return {"volume": volume, "percent": percent, "vega": abs(net(CALLS + PUTS)), "delta": abs(net(CALLS) - net(PUTS))}


def quote_everything(exchange):
    exchange.send(do.Reenter("PMM", "XYZ"))
    for series in CALLS + PUTS:
        exchange.send(do.Quote("PMM", series, PRICE["buy"], SIZE, PRICE["sell"], SIZE))
    return {(series, side): SIZE for series in CALLS + PUTS for side in SIDES}


@examples(200)
@given(parameters, st.lists(hits, min_size=5, max_size=25))
def test_quotes_go_exactly_when_a_recomputed_measure_exceeds_its_limit(risk, hits):
    exchange = Exchange([Listing(symbol="XYZ", pmm="PMM", series=CALLS + PUTS)])
    exchange.send(risk)
    left, history = quote_everything(exchange), []
    exchange.send(do.UnderlyingOpen("XYZ"))
    exchange.send(do.Rotate("PMM", "XYZ"))
    for number, (pause, series, side, qty) in enumerate(hits):
        exchange.advance_to(exchange.now + pause)
        if not left[series, side]:
            left = quote_everything(exchange)
        qty = min(qty, left[series, side])
        events = exchange.send(do.Order(str(number), "EAM", "firm", series, OPPOSITE[side], qty, PRICE[side]))
        left[series, side] -= qty
        history.append((exchange.now, (series, side, qty, left[series, side])))

        fills = [fill for at, fill in history if exchange.now - at < risk.period]
        expected = measures(fills, sum(left.values()), risk.percent_basis)
        exceeded = tuple(name for name, value in expected.items() if value > Fraction(getattr(risk, name)))
        removals = [event for event in events if isinstance(event, ev.QuotesRemoved)]
        assert [removal.limits for removal in removals] == ([exceeded] if exceeded else [])
        for removal in removals:
            for name, value in expected.items():
                assert getattr(removal, name) == pytest.approx(float(value), abs=1e-5)
            assert {exchange.top(each) for each in CALLS + PUTS} == {(None, 0, None, 0)}
            left, history = quote_everything(exchange), []
