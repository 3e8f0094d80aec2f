"""What holds for the exemptions of any position (413(a))."""

from hypothesis import given
from hypothesis import strategies as st

from emulator.model.measures.position_limits import BOX_MULTIPLE, Holding, measure
from emulator.model.settings import Settings
from tests.support.properties import examples

LIMIT = 10
SERIES = [f"XYZ{expiry}{right}000{strike}000" for expiry in (270115, 270219) for right in "CP" for strike in (50, 55)]


def report(options, shares=0, deltas=None, delta_neutral=False):
    holding = Holding("XYZ", Settings(position_limit=LIMIT), options, shares, 5000, deltas or {})
    return measure("PMM", holding, [holding], delta_neutral)


@examples(300)
@given(st.dictionaries(st.sampled_from(SERIES), st.integers(-60, 60), min_size=3), st.integers(-9000, 9000))
def test_no_contract_or_share_is_used_twice(options, shares):
    found = report(options, shares)
    assert found.bullish + found.bearish == sum(map(abs, options.values()))
    assert 0 <= found.counted_bullish <= found.bullish
    assert 0 <= found.counted_bearish <= found.bearish
    assert found.boxes <= BOX_MULTIPLE * LIMIT
    assert (found.conversions + found.reversals + found.collars) // 2 + found.covered <= abs(shares) // 100
    unhedged = (found.bullish, found.counted_bullish) if shares >= 0 else (found.bearish, found.counted_bearish)
    assert unhedged[0] - found.boxes == unhedged[1]


def test_legs_of_different_expiries_make_no_box_and_no_conversion():
    near_call, far_put = "XYZ270115C00050000", "XYZ270219P00050000"
    found = report({near_call: -8, far_put: 8, "XYZ270115C00055000": 8, "XYZ270115P00055000": -8}, 500)
    assert (found.boxes, found.conversions, found.collars, found.covered) == (0, 0, 0, 5)


def test_the_contract_equivalent_is_the_net_delta_in_hundreds_of_shares():
    call, put = "XYZ270115C00050000", "XYZ270115P00050000"
    found = report({call: -100, put: 50}, 6000, {call: 0.5, put: -0.4}, delta_neutral=True)
    assert (found.net_delta, found.equivalent, found.counted_bearish, found.over) == (-1000, 10, 10, False)
