import pytest

from tests.support.markets import CALL, SIMULATED, opened


@pytest.fixture
def trading(desk):
    """The call is worth 1.05, and the user quotes 50 a side."""
    desk.open(opened()).select_series(CALL)
    return desk


@pytest.fixture
def auto(desk):
    desk.open(SIMULATED).advance_to("09:30:01")
    desk.select_series(CALL)
    return desk
