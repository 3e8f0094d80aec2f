"""Twins: one view folds every event, and the other takes the shortcuts of a seek."""

import datetime
from random import Random

import pytest
from msgspec.structs import replace

from console.desk.storage.fast_forward import apply_batches
from console.desk.storage.replay import VIEW_PACKAGES
from console.drills.judging import judged_view
from console.views.folds.apply import apply_events
from emulator import Market
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.units import DAY, OPENING_BELL, SECOND
from emulator.store.format import codec
from emulator.store.format.price_columns import PriceRows
from emulator.store.state import snapshot
from tests.bench.truths.markets import invented
from tests.support import flow
from tests.support.sessions import BUSY_SCENARIO

TIGHT = "volume = 60, percent = 100, vega = 999999, delta = 999999"


def check_twins(scenario, events, seed):
    """The quick one is also put through a checkpoint now and then, so that its series have yet to be read."""
    draw, packer = Random(seed), codec.Batches(scenario)
    slow, quick, done, in_rows = judged_view(scenario), judged_view(scenario), 0, 0
    while some := events[done : done + draw.choice((5, 40, 300, 1500))]:
        batch = packer.read(*packer.pack(some))
        apply_events(slow, some)
        apply_batches(quick, [batch])
        assert (quick.seq, quick.now) == (slow.seq, slow.now)
        if draw.random() < 0.2:
            assert snapshot.digest(quick) == snapshot.digest(slow)
            quick = snapshot.load(snapshot.dump(quick, scenario), scenario, VIEW_PACKAGES)
        done, in_rows = done + len(some), in_rows + isinstance(batch, PriceRows)
    assert snapshot.digest(quick) == snapshot.digest(slow)
    assert in_rows
    return slow


@pytest.mark.parametrize("seed", range(3))
def test_a_simulated_market_with_fills_removals_typed_quotes_and_a_night(seed):
    scenario = invented("$50 at 30%", seed, limits=TIGHT, symbols=("XYZ", "ABC"), simulate="orders_per_minute = 200")
    market, draw = Market(scenario), Random(seed)
    events = market.advance_to(OPENING_BELL + 5 * SECOND)
    for number in range(12):
        listing = draw.choice(scenario.classes)
        series = draw.choice(listing.series)
        for command in (
            do.Order(f"o{number}", "EAM1", "priority", series, "buy", draw.choice((5, 150))),
            do.Quote("PMM", series, None, 0, 5_000, 10),
            do.PullQuotes(draw.choice(("PMM", "CMM1")), listing.symbol),
            do.Reenter("PMM", listing.symbol),
        )[: draw.randint(1, 4)]:
            events += market.send(command)
            events += market.advance_to(market.now + draw.randrange(2 * SECOND))
    events += market.send(do.NextDay(scenario.date + datetime.timedelta(1)))
    events += market.advance_to(DAY + OPENING_BELL + 5 * SECOND)
    assert {ev.QuotesRemoved, ev.QuotesPulled, ev.DayStarted} <= set(map(type, events))
    assert len(check_twins(scenario, events, seed).account.samples) > 10


def test_edition_1():
    check_twins(BUSY_SCENARIO, Market(BUSY_SCENARIO).advance_to(BUSY_SCENARIO.until), 1)


@pytest.mark.parametrize("seed", range(3))
def test_series_with_no_value_keep_their_marks(seed):
    events = [event for _, caused in flow.play(Market(flow.SCENARIO), Random(seed), 500) for event in caused]
    events = [replace(each, automated=True) if type(each) in (ev.Quoted, ev.AwayQuoted) else each for each in events]
    assert any(book.last_mark for book in check_twins(flow.SCENARIO, events, seed).series.values())


def test_a_wide_quote_is_judged_again_whenever_the_others_quote():
    def widened(event):
        if type(event) not in (ev.Quoted, ev.AwayQuoted) or not event.ask:
            return event
        return replace(event, ask=event.ask + (700 if getattr(event, "member", "") == "PMM" else event.seq % 9 * 2000))

    scenario = invented("$50 at 30%", 1)
    events = list(map(widened, Market(scenario).advance_to(OPENING_BELL + 5 * SECOND)))
    duty = check_twins(scenario, events, 1).classes["XYZ"].obligations
    assert duty.quoted_since and duty.too_wide
