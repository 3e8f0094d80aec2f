import pytest

from emulator.model.units import DAY, OPENING_BELL, format_price, format_seconds, format_time, reaches, start_of_day


@pytest.mark.parametrize(("cents", "text"), [(0, "0.00"), (5, "0.05"), (-5, "-0.05"), (9_999_999, "99999.99")])
def test_a_price_has_two_decimals(cents, text):
    assert format_price(cents) == text


@pytest.mark.parametrize(("decimals", "text"), [(6, "09:30:00.999999"), (3, "09:30:00.999"), (0, "09:30:00")])
def test_a_time_is_of_its_own_day_and_is_cut_not_rounded(decimals, text):
    assert format_time(2 * DAY + OPENING_BELL + 999_999, decimals) == text


@pytest.mark.parametrize(("micros", "text"), [(0, "0"), (1, "0.000001"), (150_000, "0.15"), (600_000_000, "600")])
def test_a_duration_has_no_needless_digits(micros, text):
    assert format_seconds(micros) == text


def test_a_limit_accepts_its_price_or_better_and_a_market_order_anything():
    assert [reaches("buy", 100, price) for price in (99, 100, 101)] == [True, True, False]
    assert [reaches("sell", 100, price) for price in (99, 100, 101)] == [False, True, True]
    assert reaches("buy", None, 10**6) and reaches("sell", None, 1)


def test_a_day_starts_at_midnight():
    assert [start_of_day(time) for time in (DAY - 1, DAY, DAY + OPENING_BELL)] == [0, DAY, DAY]
