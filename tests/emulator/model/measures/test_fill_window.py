"""The measures of 804(g) where rounding, signs or symbols could mislead."""

import pytest

from emulator.model.commands import Risk
from emulator.model.measures.fill_window import Fill, FillWindow

BOUGHT, SOLD = 1, -1


def window_of(*fills):
    """Each is a series, a sign, the contracts and the size left."""
    window = FillWindow()
    for number, (series, sign, qty, left) in enumerate(fills):
        window.add(Fill.of_series(number, number, series, sign, qty), left)
    return window


def limit(percent, basis):
    return Risk("PMM", "F", 100, 999, percent, 999, 999, basis)


@pytest.mark.parametrize("root", ["F", "GOOGL"])
def test_selling_calls_and_buying_puts_is_short_delta_whatever_the_symbol(root):
    window = window_of((f"{root}270115C00050000", SOLD, 7, 3), (f"{root}270115P00050000", BOUGHT, 2, 8))
    assert (window.vega, window.delta) == (-5, -9)
    assert window.measures("class", 11) == {"volume": 9, "percent": 45, "vega": 5, "delta": 9}


def test_a_percentage_exactly_at_its_limit_does_not_exceed_it():
    """All of one quote bought, less a third and a sixth of two others sold, is a half."""
    window = window_of(
        ("F270115C00050000", BOUGHT, 4, 0), ("F270115C00055000", SOLD, 2, 4), ("F270115C00060000", SOLD, 3, 15)
    )
    assert window.exceeded(limit(50, "series"), 19) == ()
    assert window.exceeded(limit(49.99999999999, "series"), 19) == ("percent",)


@pytest.mark.parametrize(("basis", "quoted"), [("class", 14), ("series", 99)])
def test_a_third_is_not_rounded(basis, quoted):
    window = window_of(("F270115C00050000", SOLD, 7, 14))
    assert window.exceeded(limit(33.33333333333, basis), quoted) == ("percent",)
    assert window.exceeded(limit(33.33333333334, basis), quoted) == ()


@pytest.mark.parametrize("basis", ["class", "series"])
def test_fills_that_have_aged_leave_nothing_behind(basis):
    window = window_of(("F270115C00050000", SOLD, 7, 14))
    window.age(now=100, period=100)
    assert window.measures(basis, 0) == {"volume": 0, "percent": 0, "vega": 0, "delta": 0}
    assert window.exceeded(limit(0.00001, basis), 0) == ()
    assert not window.shares
