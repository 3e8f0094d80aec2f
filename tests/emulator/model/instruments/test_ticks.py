import pytest

from emulator.model.instruments.ticks import TICKS

GRIDS = {
    "penny": [*range(1, 300), *range(300, 500, 5)],
    "standard": [*range(5, 300, 5), *range(300, 500, 10)],
    "penny_all": [*range(1, 500)],
}


@pytest.mark.parametrize("scheme", GRIDS)
def test_valid_prices_and_rounding_follow_the_grid(scheme):
    ticks, grid = TICKS[scheme], GRIDS[scheme]
    assert list(filter(ticks.is_valid, range(-10, 500))) == grid
    for price in range(1, 400):
        assert ticks.floor(price) == max((valid for valid in grid if valid <= price), default=0)
        assert ticks.ceil(price) == min(valid for valid in grid if valid >= price)


@pytest.mark.parametrize(
    ("scheme", "price", "steps", "expected"),
    [
        ("penny", 299, 2, 305),
        ("penny", 305, -2, 299),
        ("penny", 302, 1, 305),
        ("penny", 302, -1, 300),
        ("penny", 2, -2, 1),
        ("standard", 295, 2, 310),
        ("standard", 300, -1, 295),
        ("standard", 107, 2, 115),
        ("standard", 3, -1, 5),
        ("penny_all", 300, 2, 302),
    ],
)
def test_a_step_goes_to_the_next_valid_price_and_never_below_the_lowest(scheme, price, steps, expected):
    assert TICKS[scheme].step(price, steps) == expected
