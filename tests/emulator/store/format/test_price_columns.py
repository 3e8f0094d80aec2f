from random import Random

import pytest

from emulator import Market
from emulator.model import events as ev
from emulator.store.format import codec
from tests.bench.truths.markets import invented

SCENARIO = invented("index at 2,400", 2)
SERIES = SCENARIO.classes[0].series


def test_a_simulated_markets_events_come_back_whole_however_they_are_cut():
    events, packer, draw = Market(SCENARIO).advance_to(SCENARIO.start + 40_000_000), codec.Batches(SCENARIO), Random(1)
    start, packed_size = 0, 0
    while batch := events[start : start + draw.choice((1, 7, 9, 300))]:
        stored = packer.pack(batch)
        assert packer.unpack(*stored) == batch
        start, packed_size = start + len(batch), packed_size + len(stored[0]) + len(stored[1] or b"")
    assert packed_size < len(codec.pack_events(events))


@pytest.mark.parametrize(
    "odd",
    [
        lambda **at: ev.Quoted("PMM", SERIES[1], None, 0, 5, 999_999, **at),
        lambda **at: ev.Quoted("PMM", SERIES[1], 5, 1, 10, 1, automated=False, **at),
        lambda **at: ev.AwayQuoted(SERIES[1], "PMM", 0, 0, None, 0, **at),
        lambda **at: ev.AwayQuoted(SERIES[1], 'Ga\n"ël', 9_999_999, 1, None, 0, **at),
        lambda **at: ev.Bbo(SERIES[-1], 10, 1, 5, 1, rule="804", **at),
        lambda **at: ev.Valued(SERIES[1], 0, **at),
        lambda **at: ev.Valued(SERIES[1], 10**12, **at),
        lambda **at: ev.Valued("xyz 2027-01-15 50 c", 1, **at),
    ],
)
def test_an_odd_one_among_them_is_kept_as_it_is(odd):
    events = [ev.Quoted("PMM", SERIES[0], 5, 1, 10, 1, seq=seq, at=seq * 10**11) for seq in range(1, 20)]
    events[9] = odd(seq=10, at=10**12)
    packer = codec.Batches(SCENARIO)
    assert packer.unpack(*packer.pack(events)) == events


def test_columns_that_do_not_belong_to_their_batch_are_refused():
    packer = codec.Batches(SCENARIO)
    _, prices = packer.pack(Market(SCENARIO).advance_to(SCENARIO.start + 1_000_000))
    with pytest.raises(ValueError, match="do not fit together"):
        packer.unpack(codec.pack_events([]), prices)
