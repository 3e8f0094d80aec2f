import pytest

from console.desk.storage.replay import VIEW_PACKAGES
from emulator.model.top import NO_TOP, Top, as_top, best_of
from emulator.store.state import snapshot
from tests.bench.truths.markets import Played, invented

QUOTE = Top(100, 10, 110, 20)


def test_it_is_still_a_plain_tuple_to_those_who_compare_or_unpack_it():
    bid, bid_size, ask, ask_size = quick = as_top((100, 10, 110, 20))
    assert (bid, bid_size, ask, ask_size) == quick == QUOTE
    assert (quick.middle, quick.side("sell"), quick.total_size, quick.larger_size) == (105, (110, 20), 30, 20)


@pytest.mark.parametrize(
    ("side", "qty", "left"),
    [("buy", 4, (100, 6, 110, 20)), ("buy", 11, (None, 0, 110, 20)), ("sell", 20, (100, 10, None, 0))],
)
def test_a_side_goes_with_its_last_contract(side, qty, left):
    assert QUOTE.less(side, qty) == left


def test_the_reverse_strategy_has_the_sides_exchanged_and_negated():
    assert QUOTE.reversed() == (-110, 20, -100, 10)
    assert Top(0, 5).reversed() == (None, 0, 0, 5)


def test_the_best_prices_add_up_their_sizes():
    assert best_of([QUOTE, NO_TOP, Top(100, 1, 105, 2), Top(95, 7)]) == (100, 11, 105, 2)
    assert best_of([]) == NO_TOP


def test_checkpoints_keep_the_type():
    assert [type(each) for each in snapshot.load(snapshot.dump([QUOTE, tuple(QUOTE)]))] == [Top, tuple]
    played = Played(invented("$50 at 30%", 1))
    played.to(3)
    market, view = snapshot.load(snapshot.dump([played.market, played.view]), packages=VIEW_PACKAGES)
    away = [top for book in market.exchange._state.books.values() for top in book.away.values()]
    shown = [top for book in view.series.values() for top in (*book.quotes.values(), *book.away.values(), book.pulled)]
    assert set(map(type, away)) == set(map(type, shown)) == {Top}
