import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator.model.errors import InputError
from emulator.model.instruments.strategies import Leg, first_expiry, identify, instrument_name, legs_of, weights_of
from emulator.model.units import OPPOSITE
from tests.support.properties import examples


def legs(text):
    """`+1C50 -2C55`; a leg that ends in `f` is of the later expiry."""
    return [
        Leg(
            f"XYZ{'270219' if leg.endswith('f') else '270115'}{leg[2]}000{leg[3:5]}000",
            "buy" if leg[0] == "+" else "sell",
            int(leg[1]),
        )
        for leg in text.split()
    ]


def backwards(written):
    return [Leg(leg.series, OPPOSITE[leg.side], leg.ratio) for leg in written]


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("+1C50 -1C55", "50/55 call vertical"),
        ("-1P50 +1P55", "50/55 put vertical"),
        ("-1C50 +1C50f", "50 call calendar"),
        ("-1P50 +1P55f", "50/55 put diagonal"),
        ("+1C50 +1P50", "50 straddle"),
        ("+1C55 +1P50", "50/55 strangle"),
        ("+1C50 -1P50", "50 synthetic"),
        ("+1C55 -1P50", "50/55 risk reversal"),
        ("+1C50 -2C55", "50/55 1×2 call ratio"),
        ("+1C50 -2C55 +1C60", "50/55/60 call butterfly"),
        ("+1P50 -2P55 +1P65", "50/55/65 put broken-wing butterfly"),
        ("+1C45 -1C50 -1C55 +1C60", "45/50/55/60 call condor"),
        ("-1P45 +1P50 +1C55 -1C60", "45/50/55/60 iron condor"),
        ("+1C50 -1P50 -1C55 +1P55", "50/55 box"),
    ],
)
def test_a_strategy_faces_the_way_that_its_name_is_bought(written, name):
    symbol, facing = identify(legs(written))
    assert facing == 1
    assert instrument_name(symbol).endswith(f"'27 {name}")
    assert identify(backwards(legs(written))) == (symbol, -1)


@examples(200)
@given(
    st.dictionaries(
        st.sampled_from(
            [f"{right}{strike}{later}" for right in "CP" for strike in (45, 50, 55) for later in ("", "f")]
        ),
        st.sampled_from(["+1", "+1", "-1", "-1", "+2", "-2", "-3"]),
        min_size=2,
        max_size=5,
    ),
    st.randoms(),
)
def test_every_spelling_has_one_symbol(weights, draw):
    written = legs(" ".join(weight + series for series, weight in weights.items()))
    symbol, facing = identify(written)
    shuffled = draw.sample(written, len(written))
    assert identify(shuffled) == (symbol, facing)
    assert identify(backwards(shuffled)) == (symbol, -facing)
    assert set(legs_of(symbol, facing)) == set(written)


def test_a_strategy_expires_with_its_first_leg():
    assert str(first_expiry(identify(legs("+1C50f -1P55"))[0])) == "2027-01-15"


def test_what_is_no_symbol_is_unusable_input():
    with pytest.raises(InputError, match="not a strategy's symbol"):
        weights_of("+one leg")
