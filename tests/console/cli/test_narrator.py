"""What `openbell run` says of a run."""

from pathlib import Path

import pytest

from tests.support.shell import call

CASES = Path(__file__).parents[2] / "cases"


@pytest.mark.parametrize(("case", "total"), [("error-busted", "0, for 0"), ("error-adjusted", "1, for 10")])
def test_the_summary_counts_only_the_trades_that_stand(capfd, case, total):
    assert f"Trades: {total} contracts." in call(capfd, "run", CASES / f"{case}.toml").out
