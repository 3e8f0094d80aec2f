"""A side of a book, against a plain list, as it grows deep enough to be indexed and empties again."""

from random import Random

import pytest

from emulator.exchange.core.book import Interest, SeriesBook
from emulator.model.units import SIDES, SIGN


@pytest.mark.parametrize("side", SIDES)
def test_a_side_keeps_price_and_arrival_order(side):
    book, draw, resting, indexed = SeriesBook("XYZ270115C00050000", "XYZ"), Random(0), [], set()
    ladder = book.sides[side]
    for arrival in range(2000):
        price, size, growing = draw.randint(100, 130), draw.randint(1, 9), arrival // 100 % 2 == 0
        if not resting or draw.random() < (0.6 if growing else 0.1):
            resting.append(Interest(None, "PMM", "firm", book, side, price, size, arrival, size, shown=size))
            ladder.add(resting[-1])
        elif draw.random() < 0.3:
            ladder.move_quote(draw.choice(resting), price, size, arrival)
        else:
            ladder.remove(resting.pop(draw.randrange(len(resting))))

        resting.sort(key=lambda each: (-SIGN[side] * each.price, each.arrival))
        best = resting[0].price if resting else None
        assert list(ladder) == resting
        assert ladder.best() == (best, sum(each.shown for each in resting if each.price == best))
        indexed.add(ladder.index is not None)
    assert indexed == {True, False}
