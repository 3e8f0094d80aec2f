"""The exchange against a naive model of the complex book. `python -m tests.support.complex_model` is the long run."""

from collections import Counter

import pytest

from tests.support.complex_model.comparison import report


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_random_books_agree_with_the_model(first):
    seen = Counter()
    for seed in range(first, first + 40):
        account = report(seed, seen)
        assert account is None, account
    assert set(seen) == {"trade", "complex_trade", "cancelled", "rejected", "dropped", "stop_triggered"}
