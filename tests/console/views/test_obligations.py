import pytest

from console.views.market.class_status import quote_status
from console.views.market.wide_quotes import width_fault
from emulator.files.scenarios.reader import read_scenario
from emulator.model import commands as do
from emulator.model import events as ev
from tests.bench.truths.markets import Played
from tests.bench.truths.obligation_rows import time_quoted
from tests.support.markets import CALL, PUT, opened


@pytest.fixture
def played():
    """The stock is at 49.50, so the 50 put is in the money and the 50 call is not."""
    played = Played(read_scenario(opened())[0])
    played.to(0)
    return played


def quote(played, series, bid, ask):
    played.send(do.Quote("PMM", series, bid, 10 if bid else 0, ask, 10))


def counts(played, series):
    duty = played.view.classes["XYZ"].obligations
    assert (series in duty.too_wide) == bool(width_fault(played.view, series))
    return series in duty.quoted_since


def test_a_stub_is_no_quote():
    assert time_quoted("$50 at 30%", 1, 2, stub=True) == 0
    assert time_quoted("$50 at 30%", 1, 2, stub=False) > 0.9


def test_time_counts_only_while_the_quote_is_narrow_enough(played):
    for second, ask in ((10, 605), (20, 600), (30, 99900)):
        played.to(second)
        quote(played, CALL, 100, ask)
    played.to(40)
    assert played.view.classes["XYZ"].obligations.series_share(CALL, played.view.now) == 0.5


@pytest.mark.parametrize(("bid", "width"), [(195, 25), (200, 40), (500, 40), (510, 50), (1010, 80), (2010, 100)])
def test_a_class_that_is_shut_has_the_widths_of_the_opening(played, bid, width):
    played.send(do.Halt("XYZ"))
    quote(played, CALL, bid, bid + width)
    assert counts(played, CALL)
    quote(played, CALL, bid, bid + width + 10)
    assert not counts(played, CALL)
    assert quote_status(played.view, played.view.classes["XYZ"]).word == "Wide 1"
    played.send(do.UnderlyingOpen("XYZ"))
    played.send(do.Rotate("PMM", "XYZ"))
    assert counts(played, CALL)


def test_a_series_in_the_money_may_be_as_wide_as_the_others_market(played):
    for series in (CALL, PUT):
        quote(played, series, 100, 800)
    assert not counts(played, PUT)
    for series in (CALL, PUT):
        played.send(do.Away(series, "AWAY", 100, 5, 800, 5))
    assert (counts(played, PUT), counts(played, CALL)) == (True, False)
    played.take([ev.StockPrice("XYZ", 5050, seq=played.view.seq, at=played.view.now)])
    assert (counts(played, PUT), counts(played, CALL)) == (False, True)
    played.send(do.Risk("CMM1", "XYZ", period=5_000_000, volume=99, percent=99, vega=99, delta=99))
    played.send(do.Quote("CMM1", CALL, 150, 5, 750, 5))
    assert width_fault(played.view, CALL) == "7.00 wide; 6.00 allowed, as the others quote [803(b)(4)]"
    assert not counts(played, CALL)
    played.send(do.PullQuotes("CMM1", "XYZ"))
    assert counts(played, CALL)
