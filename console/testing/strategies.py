"""A test gives a strategy by its legs, and gets back what names it in later calls."""

from collections.abc import Mapping, Sequence

from emulator.files import conversion
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import Leg
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import SIGN

Legs = Mapping[str, int] | Sequence[Mapping[str, object] | Leg]


class Strategy(str):
    """The text is the Complex panel's description of the legs that were picked."""

    name: str
    """The Complex panel lists the strategy under this name. It is empty if the legs make no strategy."""
    legs: dict[str, int]


def ratios_of(legs: Legs) -> dict[str, int]:
    """Return how many of each series are bought or, if negative, sold."""
    if isinstance(legs, str) or not isinstance(legs, Mapping | Sequence):
        raise TypeError(f"legs are {{series: ratio}}, or a list as a scenario writes it, not {legs!r:.80}")
    if isinstance(legs, Mapping):
        ratios = list(legs.items())
    else:
        read = (_leg(number, each) for number, each in enumerate(legs, 1))
        ratios = [(leg.series, SIGN[leg.side] * leg.ratio) for leg in read]
    for series, ratio in ratios:
        if not (isinstance(series, str) and hasattr(ratio, "__index__")):
            raise TypeError(f"legs pair each series with a whole ratio, not {series!r} with {ratio!r}")
    if len({parse_series(series) for series, _ in ratios}) < len(ratios):
        raise InputError("each leg must be a different series")
    return dict(ratios)


def _leg(number: int, written: Mapping[str, object] | Leg) -> Leg:
    try:
        leg: Leg = written if isinstance(written, Leg) else conversion.convert(Leg, written)
    except InputError as error:
        raise InputError(f"leg {number}: {error}") from None
    if leg.ratio < 1:
        raise InputError(f"leg {number}: its ratio must be 1 or more, since its side says whether it is sold")
    return leg
