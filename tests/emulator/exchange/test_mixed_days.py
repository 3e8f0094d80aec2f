"""Random mixed days hold up under an auditor that knows only the rules' text, and that auditor can fail."""

from functools import cache

import pytest
from msgspec.structs import replace

from emulator import events
from tests.support.day_auditor import __main__ as long_run
from tests.support.day_auditor import auditor
from tests.support.day_auditor.auditor import audit, replay, report
from tests.support.day_auditor.days import random_day

SEEDS = (*range(24), 1606, 1801, 1902)  # The last three are days on which a long run once found something.
played = cache(random_day)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mixed_day_follows_the_rules(seed):
    day, stream = played(seed)
    finding = audit(day.listings, stream) if stream else replay(day)
    assert finding is None, report(day, finding)


def test_a_day_replays_exactly():
    day, stream = played(0)
    assert list(day.play()) == stream


def test_the_days_are_mixed():
    happened = [event for seed in SEEDS for batch in played(seed)[1] for event in batch]
    assert {type(event) for event in happened} >= {
        events.ComplexTrade, events.DirectedBroadcast, events.Halted, events.HandedToPmm, events.Legging,
        events.MarketRemoved, events.Reentered, events.Routed, events.StopTriggered, events.Withheld,
        events.TradeAdjusted, events.TradeBusted, events.TradeUpheld,
    }  # fmt: skip
    bases = {
        basis for each in happened if isinstance(each, events.Trade) for basis in (each.buy_basis, each.sell_basis)
    }
    assert bases >= {"all_or_none", "contra", "entitlement", "guarantee", "last", "legging", "small_order"}
    assert len({event.kind for event in happened if isinstance(event, events.AuctionEnded) and event.qty}) == 4


def changed(**fields):
    return lambda event: [replace(event, **fields)]


FORGERIES = {
    "conservation": (events.Trade, lambda trade: [replace(trade, qty=trade.qty + 1000)]),
    "limit": (events.Trade, lambda trade: [replace(trade, price=trade.price + 100)]),
    "bbo": (events.Bbo, lambda bbo: [replace(bbo, bid_size=bbo.bid_size + 1)]),
    "customer priority": (events.Accepted, changed(capacity="priority")),
    "allocation": (events.Accepted, changed(capacity="professional")),
    "trade-through away": (events.Accepted, changed(iso=False)),
    "all or none": (events.Accepted, changed(aon=True)),
    "stop woke": (events.Accepted, lambda order: [replace(order, stop=order.stop and order.stop + 500)]),
    "guarantee": (events.Directed, changed(guarantee_price=None)),
    "40%": (events.AuctionStarted, lambda auction: [replace(auction, qty=auction.qty * 2)]),
    "exposure": (events.AwayQuoted, lambda away: []),
    "removal": (events.QuotesRemoved, lambda removal: []),
    "720": (events.TradeBusted, lambda bust: [bust] if bust.side else []),
    "market-wide limit": (events.MarketRemoved, lambda removal: []),
}


@pytest.mark.parametrize("rule", FORGERIES)
def test_a_doctored_stream_is_caught(rule):
    kind, forge = FORGERIES[rule]

    def broken(seed):
        day, stream = played(seed)
        forged = [[new for old in batch for new in (forge(old) if type(old) is kind else [old])] for batch in stream]
        finding = audit(day.listings, forged)
        return finding and finding.rule

    assert rule in map(broken, SEEDS)


def test_the_long_run_reports_a_finding_in_few_commands(monkeypatch, capsys):
    def objects_to_quotes(listings, stream):
        quotes = [event for batch in stream for event in batch if isinstance(event, events.Quoted)]
        return auditor.Finding("no quoting", "a quote", quotes[0]) if quotes else None

    monkeypatch.setattr(auditor, "audit", objects_to_quotes)
    assert long_run.main(["1", "--first", "7"]) == 1
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "seed 7: no quoting: a quote"
    assert lines[1].startswith("  at Quoted(")
    assert [line.split()[1].partition("(")[0] for line in lines[3:-2]] == ["Risk", "Quote"]
