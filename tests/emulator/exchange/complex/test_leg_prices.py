"""The legs' prices in a complex trade, against a search of every combination."""

from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from emulator.exchange import Exchange
from emulator.exchange.complex.leg_prices import split
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.strategies import Leg
from emulator.model.settings import Listing
from emulator.model.units import SECOND, SIGN
from tests.support.properties import examples

weights = st.sampled_from([-7, -5, -3, -2, -1, 1, 2, 3, 5, 7])


@st.composite
def markets(draw, widest=6):
    bid = draw(st.integers(0, 300))
    return draw(weights), bid or None, bid + draw(st.integers(1, widest))


def net_of(legs, prices):
    return sum(weight * price for (weight, _, _), price in zip(legs, prices, strict=True))


def check(legs, net, prices):
    assert net_of(legs, prices) == net
    assert all((bid or 1) <= price <= (ask or price) for (_, bid, ask), price in zip(legs, prices, strict=True))


@examples(150)
@given(st.lists(markets(), min_size=2, max_size=4))
def test_prices_are_found_exactly_when_there_are_any(legs):
    possible = {net_of(legs, prices) for prices in product(*(range(bid or 1, ask + 1) for _, bid, ask in legs))}
    for net in range(min(possible) - 2, max(possible) + 3):
        prices = split(net, legs)
        assert (prices is not None) == (net in possible)
        if prices is not None:
            check(legs, net, prices)


@examples(200)
@given(st.lists(markets(widest=5000), min_size=2, max_size=8), st.data())
def test_prices_are_found_in_wide_and_one_sided_markets(legs, data):
    net = net_of(legs, [data.draw(st.integers(bid or 1, ask)) for _, bid, ask in legs])
    legs = [(weight, bid, ask if data.draw(st.booleans()) else None) for weight, bid, ask in legs]
    check(legs, net, split(net, legs))


@examples(150)
@given(st.lists(st.tuples(st.sampled_from([-2, -1, 1, 2]), st.integers(1, 280)), min_size=2, max_size=6), st.data())
def test_a_complex_trade_prints_whole_units_within_the_legs_markets(others, data):
    """Each leg is quoted ten cents wide, and the strategy trades strictly inside the market that they imply."""
    quoted = {f"XYZ270115C000{50 + number}000": leg for number, leg in enumerate([(1, 100), *others])}
    exchange = Exchange([Listing(symbol="XYZ", pmm="PMM", series=tuple(quoted))])
    exchange.send(do.Risk("PMM", "XYZ", SECOND, 9999, 999, 9999, 9999))
    for series, (_, bid) in quoted.items():
        exchange.send(do.Quote("PMM", series, bid, 10, bid + 10, 10))
    exchange.send(do.UnderlyingOpen("XYZ"))
    exchange.send(do.Rotate("PMM", "XYZ"))
    legs = tuple(Leg(series, "buy" if weight > 0 else "sell", abs(weight)) for series, (weight, _) in quoted.items())
    net = sum(weight * (bid + data.draw(st.integers(1, 9))) for weight, bid in quoted.values())

    exchange.send(do.Order("s", "EAM2", "firm", None, "sell", 3, net, legs=legs))
    events = exchange.send(do.Order("b", "EAM1", "firm", None, "buy", 3, net, legs=legs))

    trades = {event.series: event for event in events if isinstance(event, ev.Trade)}
    assert sum(SIGN[leg.side] * leg.ratio * trades[leg.series].price for leg in legs) == net
    for series, (weight, bid) in quoted.items():
        assert bid <= trades[series].price <= bid + 10
        assert (trades[series].qty, trades[series].buyer) == (3 * abs(weight), "EAM1" if weight > 0 else "EAM2")
