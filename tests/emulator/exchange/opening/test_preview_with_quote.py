"""A rotation previewed with another quote is the one that sending that quote would give."""

from random import Random

from emulator.exchange.exchange import Exchange
from emulator.model import commands as do
from emulator.model.settings import Listing

CALL = "XYZ270115C00050000"


def random_quote(draw):
    bid = draw.randrange(90, 120, 5)
    sides = (bid, draw.randint(1, 30)), (bid + draw.randrange(5, 25, 5), draw.randint(1, 30))
    return tuple(part for side in sides for part in (side if draw.random() < 0.7 else (None, 0)))


def test_it_agrees_with_sending_the_quote_and_changes_nothing():
    for draw in map(Random, range(300)):
        exchange, makers = Exchange([Listing(symbol="XYZ", pmm="PMM", cmms=("CMM1",), series=(CALL,))]), ("PMM", "CMM1")
        for member in makers:
            exchange.send(do.Risk(member, "XYZ", 1_000_000, 999, 99, 999, 999))
            exchange.send(do.Quote(member, CALL, *random_quote(draw)))
        for number in range(draw.randint(1, 5)):
            terms = {"side": draw.choice(("buy", "sell")), "qty": draw.randint(1, 50)}
            price, capacity = draw.choice((None, 95, 105, 115, 130)), draw.choice(("priority", "firm"))
            exchange.send(
                do.Order(id=f"o{number}", member="EAM1", series=CALL, price=price, capacity=capacity, **terms)
            )
        before, member, quote = exchange.preview(CALL), draw.choice(makers), random_quote(draw)
        tried = exchange.preview_with_quote(CALL, member, quote)
        assert exchange.preview(CALL) == before
        exchange.send(do.Quote(member, CALL, *quote))
        assert exchange.preview(CALL) == tried
