"""Paired differences and their intervals."""

from random import Random

import pytest

from console.review.tune import wording
from console.review.tune.intervals import paired, student_t


@pytest.mark.parametrize(("freedom", "t"), [(1, 12.706), (2, 4.303), (3, 3.182), (7, 2.365), (30, 2.042), (999, 1.962)])
def test_students_t_is_as_in_the_tables(freedom, t):
    assert student_t(freedom) == pytest.approx(t, abs=0.001)


def test_pairing_takes_out_the_luck_that_two_runs_share():
    gain = paired([100_900, -49_000, 1_100], [100_000, -50_000, 0])
    assert gain == pytest.approx((1000, 4.303 * 100 / 3**0.5), abs=0.1)
    assert (wording.money(gain), wording.verdict(gain)) == ("+10 ± 2", "better")


def test_noise_is_called_a_difference_one_time_in_twenty():
    draw = Random(1)
    called = sum(bool(paired([draw.gauss() for _ in range(8)], [0] * 8).sign) for _ in range(2000))
    assert 70 < called < 130


def test_one_run_tells_nothing():
    assert [wording.verdict(paired([each], [0])) for each in (10**9, 0)] == ["cannot tell"] * 2
