"""A market-wide shock, and a sweep of straddles."""

import pytest

from emulator.model import commands as do
from emulator.model import events as ev
from tests.bench.truths.markets import Played, invented

SYMBOLS = ("AAA", "BBB", "CCC")


def market(**more):
    played = Played(invented("$50 at 30%", 5, simulate="jumps = false", expiries="2027-01-15", **more))
    played.to(2)
    return played


def test_a_shock_moves_every_stock_by_its_own_beta_and_removes_quotes_everywhere():
    played = market(symbols=SYMBOLS, limits="volume = 9999, percent = 100, vega = 9999, delta = 100")
    before = {symbol: each.stock for symbol, each in played.view.classes.items()}
    assert isinstance(played.send(do.ShockMarket(-5, 8))[0], ev.MarketShocked)
    betas = {round((each.stock / before[symbol] - 1) / -0.05, 2) for symbol, each in played.view.classes.items()}
    assert len(betas) == 3
    assert all(0.59 < beta < 1.41 for beta in betas)
    assert [(event.symbol, event.points) for event in played.of(ev.VolatilityShocked)] == [(s, 8) for s in SYMBOLS]
    played.to(3)
    assert {event.symbol for event in played.removals()} == set(SYMBOLS)


@pytest.mark.parametrize(
    ("command", "kind"), [(do.ShockMarket(2), ev.StockGapped), (do.ShockMarket(0, 3), ev.VolatilityShocked)]
)
def test_a_shock_leaves_alone_what_it_does_not_name(command, kind):
    events = market().send(command)
    assert {type(event) for event in events} & {ev.StockGapped, ev.VolatilityShocked} == {kind}


def test_a_sweep_of_straddles_buys_calls_and_puts_of_the_same_strikes():
    played = market()
    played.send(do.Sweep("XYZ", "buy", "straddle", 30, 4))
    played.to(2.5)
    swept = {trade.series for trade in played.of(ev.Trade) if "#s" in (trade.buy_id or "")}
    calls, puts = ({series[-8:] for series in swept if series[-9] == right} for right in "CP")
    assert (len(calls), calls) == (2, puts)
